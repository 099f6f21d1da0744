"""The baseline: a genetic algorithm with one bit for each position."""

from collections.abc import Callable
from typing import Any

from cpga._checks import MAX_GENES
from cpga._docstrings import documented
from cpga._models.arguments.names import Auto
from cpga._objectives.base import problem_of
from cpga._result.result import Result, make_result
from cpga._search.binary.evolution import evolve_bits
from cpga._search.settings import SearchSettings
from cpga._search.supervisor import State


@documented()
def binary_ga(
    objective: Any,
    *,
    pop_size: int = 100,
    n_islands: int = 1,
    migration_interval: int = 50,
    p_crossover: float = 0.95,
    p_mutation: float = 0.3,
    max_generations: int = 50_000,
    patience: int = 1_000,
    tol: float = 1e-5,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | Auto = "auto",
    callback: Callable[[State], Any] | None = None,
) -> Result:
    """Minimise an objective as R's GA package would: the baseline that the paper compares with.

    Each bit starts set with probability 1/2. A generation replaces the whole population but its
    best distinct 5%, by one-point crossover and the flip of one bit. As in R, parents are
    drawn almost regardless of their rank. Every `migration_interval` generations, islands pass
    their best 10% round a ring. The encoding has no orders and no `min_dist`.

    $parameters

    $returns_result

    $raises

    $warns

    See Also
    --------
    cptga : Search with the integer encoding, which is far faster.

    References
    ----------
    $li_lu

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(200, changepoints=[80], shifts=[5], ar=[0.5], seed=1)
    >>> 80 in cpga.binary_ga(cpga.AR1Objective(y)).changepoints
    True
    """
    settings = SearchSettings.of("binary_ga", locals() | {"min_dist": 1})
    problem = problem_of(objective)
    for name, (low, high) in problem.ranges.items():
        if low < high:
            raise ValueError(f"binary_ga cannot search orders: fix {name!r}, or use cptga.")
    if problem.min_regime_length > 1:
        raise ValueError(
            "binary_ga has no min_dist, but this model needs regimes of "
            f"{problem.min_regime_length} values or more. Use cptga."
        )
    if settings.pop_size * problem.size > MAX_GENES:
        raise ValueError(f"pop_size times n is above the limit of {MAX_GENES:,}: lower pop_size.")
    return make_result(problem, evolve_bits(problem, settings, progress, callback))
