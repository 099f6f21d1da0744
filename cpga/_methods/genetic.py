"""The paper's two searches, on chromosomes of integers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from cpga._checks import MAX_POPULATION, whole
from cpga._contract.problem import Problem
from cpga._docstrings import documented
from cpga._inference.fitting.known import (
    WithKnownChanges,
    known_positions,
    known_splits,
    search_penalty,
    series_of,
)
from cpga._models.arguments.names import Auto
from cpga._objectives.base import problem_of
from cpga._result.result import Result, answer_of, make_result
from cpga._runtime import Watch
from cpga._search.genetic.evolution import Evolution
from cpga._search.genetic.user_operators import Operators
from cpga._search.outcome import rescored, unpacked
from cpga._search.supervisor import State


class _DefaultCount(int):
    """Tells a number that the caller left out from the same number written down."""


DEFAULT_PATIENCE: int = _DefaultCount(Problem.patience)


def _members(suggestions: Any, settings: dict[str, Any]) -> Any:
    """A Result stands for its whole population, and one in a list for its answer."""
    if isinstance(suggestions, Result):
        answer = answer_of(suggestions)
        members = [
            one for island in unpacked(answer.outcome.islands, len(answer.ranges)) for one in island
        ]
        ranked = [members[i] for i in np.argsort(suggestions.population_scores, kind="stable")]
        chosen = list(dict.fromkeys([answer.outcome.best, *ranked]))[: settings["pop_size"]]
        return [
            (answer.positions(splits), dict(zip(answer.ranges, orders, strict=True)))
            for splits, orders in chosen
        ]
    if isinstance(suggestions, list | tuple):
        return [
            _members(one, {"pop_size": 1})[0] if isinstance(one, Result) else one
            for one in suggestions
        ]
    return suggestions


def _evolved(
    objective: Any,
    known: Any,
    prepare: Callable[[Problem], Evolution],
    progress: Any,
    callback: Any,
) -> Result:
    """The search's result. Known changes are held by a discount, which the scores do not show."""
    problem = problem_of(objective)
    positions = known_positions(series_of(problem), known) if known is not None else ()
    if not positions:
        return make_result(problem, prepare(problem).run(progress, callback))
    held = WithKnownChanges(problem, known_splits(problem, positions))
    waived = search_penalty(problem, held.required)

    def report(state: State) -> Any:
        return callback(replace(state, score=state.score + len(positions) * held.discount - waived))

    outcome = prepare(held).run(progress, report if callable(callback) else callback)
    if not set(held.required).issubset(outcome.best.changepoints):
        raise ValueError("The objective has no finite score with the known changes.")
    outcome = rescored(outcome, problem.scorer(Watch()).evaluate(*outcome.best) - waived)
    outcome.settings["known"] = list(positions)
    return make_result(problem, outcome)


@documented(
    patience=(
        "int",
        "Stop after this many generations with no gain above `tol`. Unless it is given, it is 500 "
        "for a `RegimeObjective`. The `patience` of `cptgaisl` counts migrations instead.",
    )
)
def cptga(
    objective: Any,
    *,
    operators: Literal["refined", "paper", "amoc"] | Operators = "refined",
    pop_size: int = 200,
    p_crossover: float = 0.95,
    p_mutation: float = 0.3,
    p_changepoint: float | None = None,
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    n_changepoints: int | None = None,
    candidates: Any = None,
    known: Any = None,
    max_evaluations: int | None = None,
    max_generations: int = 50_000,
    patience: int = DEFAULT_PATIENCE,
    tol: float = 1e-5,
    suggestions: Result | Sequence[Any] | None = None,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | Auto = "auto",
    callback: Callable[[State], Any] | None = None,
) -> Result:
    """Minimise an objective with one population, in which each generation breeds one child.

    $parameters

    $returns_result

    $raises

    $warns

    See Also
    --------
    cptgaisl : Search on islands.
    detect : Search with no settings.

    References
    ----------
    $li_lu

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(500, changepoints=[200], shifts=[5], ar=[0.5], seed=1)
    >>> cpga.cptga(cpga.AR1Objective(y)).changepoints
    array([200])
    """
    if patience is DEFAULT_PATIENCE:
        patience = problem_of(objective).patience
    settings = {
        "method": "cptga",
        "pop_size": whole("pop_size", pop_size, 2, MAX_POPULATION),
        "max_generations": whole("max_generations", max_generations, 1),
        "patience": whole("patience", patience, 1),
    }

    def prepare(problem: Problem) -> Evolution:
        return Evolution(
            problem, settings, operators, p_crossover, p_mutation, p_changepoint,
            min_dist, max_changepoints, tol, _members(suggestions, settings), seed, n_jobs,
            n_changepoints, candidates, max_evaluations,
        )  # fmt: skip

    return _evolved(objective, known, prepare, progress, callback)


@documented(
    patience=(
        "int",
        "Stop after this many migrations with no gain above `tol`, as in the R package. The "
        "`patience` of `cptga` and `binary_ga` counts generations instead.",
    )
)
def cptgaisl(
    objective: Any,
    *,
    n_islands: int = 5,
    migration_interval: int = 50,
    max_migrations: int = 1_000,
    patience: int = 100,
    operators: Literal["refined", "paper", "amoc"] | Operators = "refined",
    pop_size: int = 200,
    p_crossover: float = 0.95,
    p_mutation: float = 0.3,
    p_changepoint: float | None = None,
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    n_changepoints: int | None = None,
    candidates: Any = None,
    known: Any = None,
    max_evaluations: int | None = None,
    max_generations: int = 50_000,
    tol: float = 1e-5,
    suggestions: Result | Sequence[Any] | None = None,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | Auto = "auto",
    callback: Callable[[State], Any] | None = None,
) -> Result:
    """Minimise an objective with a population split into islands, which trade their best members.

    At each migration, an island's worst member gives way to another island's best.

    $parameters

    $returns_result

    $raises

    $warns

    See Also
    --------
    cptga : Search with one population.

    References
    ----------
    $li_lu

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

    def prepare(problem: Problem) -> Evolution:
        return Evolution(
            problem, settings, operators, p_crossover, p_mutation, p_changepoint,
            min_dist, max_changepoints, tol, _members(suggestions, settings), seed, n_jobs,
            n_changepoints, candidates, max_evaluations,
        )  # fmt: skip

    return _evolved(objective, known, prepare, progress, callback)
