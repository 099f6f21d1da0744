"""The paper's two searches, on chromosomes of integers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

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
from cpga._search.outcome import rescored
from cpga._search.settings import SearchSettings
from cpga._search.supervisor import State


class _DefaultCount(int):
    """Tells a number that the caller left out from the same number written down."""


DEFAULT_PATIENCE: int = _DefaultCount(Problem.patience)


def _members(suggestions: Any, most: int) -> Any:
    """A Result stands for its whole population, and one in a list for its answer."""
    if isinstance(suggestions, Result):
        answer = answer_of(suggestions)
        ranked = [member for member, _ in sorted(answer.population, key=lambda pair: pair[1])]
        return [
            (answer.positions(splits), dict(zip(answer.ranges, orders, strict=True)))
            for splits, orders in list(dict.fromkeys([answer.outcome.best, *ranked]))[:most]
        ]
    if isinstance(suggestions, list | tuple):
        return [_members(one, 1)[0] if isinstance(one, Result) else one for one in suggestions]
    return suggestions


def _evolved(method: str, arguments: dict[str, Any]) -> Result:
    """The search's result. Known changes are held by a discount, which the scores do not show."""
    problem, settings = problem_of(arguments["objective"]), SearchSettings.of(method, arguments)
    members = _members(arguments["suggestions"], settings.pop_size)
    search = settings, arguments["operators"], members, arguments["candidates"]
    progress, callback = arguments["progress"], arguments["callback"]
    known = known_positions(series_of(problem), arguments["known"])
    if not known:
        return make_result(problem, Evolution(problem, *search).run(progress, callback))
    held = WithKnownChanges(problem, known_splits(problem, known))
    waived = search_penalty(problem, held.required)

    def report(state: State) -> Any:
        return callback(
            replace(state, score=state.score + len(held.required) * held.discount - waived)
        )

    outcome = Evolution(held, *search).run(progress, report if callable(callback) else callback)
    if not set(held.required).issubset(outcome.best.changepoints):
        raise ValueError("The objective has no finite score with the known changes.")
    outcome = rescored(outcome, problem.scorer(Watch()).evaluate(*outcome.best) - waived)
    outcome.settings = replace(outcome.settings, known=known)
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
    return _evolved("cptga", locals())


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
    return _evolved("cptgaisl", locals())
