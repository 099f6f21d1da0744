"""The paper's two searches, on chromosomes of integers."""

from collections.abc import Callable, Sequence
from typing import Any

from cpga._checks import MAX_POPULATION, whole
from cpga._objectives.base import problem_of
from cpga._result.result import Result, concluded
from cpga._search.genetic.evolution import Evolution
from cpga._search.genetic.user_operators import Operators


def cptga(
    objective: Any,
    *,
    operators: str | Operators = "refined",
    pop_size: int = 200,
    p_crossover: float = 0.95,
    p_mutation: float = 0.3,
    p_changepoint: float | None = None,
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    max_generations: int = 50_000,
    patience: int = 5_000,
    tol: float = 1e-5,
    suggestions: Sequence[Any] | None = None,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | str = "auto",
    callback: Callable[[Any], Any] | None = None,
) -> Result:
    """Minimise an objective with one population, in which each generation breeds one child.

    Parameters
    ----------
    objective : ARMAObjective, AR1Objective, CustomObjective or cpga.kernel.Kernel
    operators : {"refined", "paper", "amoc"} or Operators
        "refined" adds local moves and good starting members; "paper" behaves as the R package
        does; "amoc" looks for exactly one changepoint, in the middle 90% of the series.
    pop_size : int
    p_crossover, p_mutation : float
        The chance that a child comes from crossover, and that it then mutates.
    p_changepoint : float, optional
        The chance that a position is a changepoint in a random member: 10 / n, at most 0.25.
    min_dist : int, optional
        The least number of observed values in any regime. By default, the model's own least.
    max_changepoints : int, optional
        By default n // 2 - 1.
    max_generations, patience, tol
        Stop after `max_generations`, or after `patience` of them with no gain above `tol`.
    suggestions : list of lists of int, optional
        Changepoints to start from.
    seed : int or None
        One seed gives one result, whatever `n_jobs`. None draws a seed, and records it.
    n_jobs : int
        Worker processes for a slow `CustomObjective`; -1 for all cores.
    progress : "auto" or bool
        "auto" shows a bar on a terminal, after the first second.
    callback : callable, optional
        Called after each generation with the best member so far, whose attributes are
        `generation`, `score`, `changepoints` and `orders`. Returning True stops the search.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(500, changepoints=[200], shifts=[5], ar=[0.5], seed=1)
    >>> cpga.cptga(cpga.AR1Objective(y)).changepoints
    array([200])
    """
    settings = {
        "method": "cptga",
        "pop_size": whole("pop_size", pop_size, 2, MAX_POPULATION),
        "max_generations": whole("max_generations", max_generations, 1),
        "patience": whole("patience", patience, 1),
    }
    problem = problem_of(objective)
    evolution = Evolution(
        problem, settings, operators, p_crossover, p_mutation, p_changepoint,
        min_dist, max_changepoints, tol, suggestions, seed, n_jobs,
    )  # fmt: skip
    return concluded(problem, evolution.run(progress, callback))


def cptgaisl(
    objective: Any,
    *,
    n_islands: int = 5,
    migration_interval: int = 50,
    max_migrations: int = 1_000,
    patience: int = 100,
    operators: str | Operators = "refined",
    pop_size: int = 200,
    p_crossover: float = 0.95,
    p_mutation: float = 0.3,
    p_changepoint: float | None = None,
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    max_generations: int = 50_000,
    tol: float = 1e-5,
    suggestions: Sequence[Any] | None = None,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | str = "auto",
    callback: Callable[[Any], Any] | None = None,
) -> Result:
    """Minimise an objective with a population split into islands, which trade their best members.

    The parameters not listed here are those of `cptga`.

    Parameters
    ----------
    n_islands : int
        `pop_size` is divided among them.
    migration_interval : int
        After this many generations, each island's worst member gives way to another island's best.
    max_migrations, max_generations, patience
        Stop at the first migration that reaches either limit, or after `patience` migrations with
        no gain above `tol`.
    n_jobs : int
        Threads for the islands, or worker processes for a slow `CustomObjective`.
    callback : callable, optional
        As in `cptga`, but called after each migration.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(500, changepoints=[200], shifts=[5], ar=[0.5], seed=1)
    >>> result = cpga.cptgaisl(cpga.ARMAObjective(y, ar=(0, 2)))
    >>> result.changepoints, result.orders
    (array([200]), {'ar': 1, 'ma': 0})
    """
    size = whole("pop_size", pop_size, 2, MAX_POPULATION)
    count = whole("n_islands", n_islands, 1, 1_000)
    if size < 2 * count:
        raise ValueError(
            f"pop_size={size} is too small for n_islands={count}: each island needs two members."
        )
    settings = {
        "method": "cptgaisl",
        "pop_size": size,
        "n_islands": count,
        "migration_interval": whole("migration_interval", migration_interval, 1, 2**30),
        "max_migrations": whole("max_migrations", max_migrations, 1, 2**30),
        "max_generations": whole("max_generations", max_generations, 1),
        "patience": whole("patience", patience, 1),
    }
    problem = problem_of(objective)
    evolution = Evolution(
        problem, settings, operators, p_crossover, p_mutation, p_changepoint,
        min_dist, max_changepoints, tol, suggestions, seed, n_jobs,
    )  # fmt: skip
    return concluded(problem, evolution.run(progress, callback))
