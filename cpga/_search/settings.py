"""What a caller asks of a search. A result keeps it, with the defaults and the seed filled in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cpga._checks import MAX_POPULATION, jobs, real, seed_of, whole
from cpga._search.fields import Fields

# The least and the most of each count.
COUNTS = {
    "pop_size": (2, MAX_POPULATION),
    "n_islands": (1, 1_000),
    "migration_interval": (1, 2**30),
    "max_migrations": (1, 2**30),
    "max_generations": (1, 2**62),
    "patience": (1, 2**62),
}
# These may be None. They are checked against the problem.
LIMITS = "min_dist", "max_changepoints", "n_changepoints", "max_evaluations", "p_changepoint"


@dataclass(frozen=True)
class SearchSettings(Fields):
    """A field is at its default where the search has no such setting."""

    method: str = ""
    min_dist: int | None = None
    max_changepoints: int | None = None
    n_changepoints: int | None = None
    known: Sequence[int] = ()  # positions
    candidates: Sequence[int] = ()  # positions
    seed: int | None = None
    n_jobs: int = 0
    operators: str = ""
    pop_size: int = 0
    n_islands: int = 0
    migration_interval: int = 0
    max_migrations: int = 0
    max_generations: int = 0
    max_evaluations: int | None = None
    patience: int = 0
    tol: float | None = None
    p_crossover: float | None = None
    p_mutation: float | None = None
    p_changepoint: float | None = None
    suggestions: list[list[int]] | None = None

    @classmethod
    def of(cls, method: str, arguments: Mapping[str, Any]) -> "SearchSettings":
        """From those of a function's arguments that are numbers of a search."""
        given = {name: arguments[name] for name in LIMITS if name in arguments}
        for name in COUNTS.keys() & arguments.keys():
            given[name] = whole(name, arguments[name], *COUNTS[name])
        for name in arguments.keys() & {"p_crossover", "p_mutation"}:
            given[name] = real(name, arguments[name], 0, 1)
        if "tol" in arguments:
            given["tol"] = real("tol", arguments["tol"], 0)
        jobs(n_jobs := arguments.get("n_jobs", 1))
        settings = cls(method, seed=seed_of(arguments.get("seed", 0)), n_jobs=int(n_jobs), **given)
        if settings.pop_size < 2 * settings.n_islands:
            raise ValueError(
                f"pop_size={settings.pop_size} is too small for n_islands={settings.n_islands}: "
                "each island needs two members."
            )
        return settings

    @property
    def island_sizes(self) -> list[int]:
        count = self.n_islands or 1
        return [self.pop_size // count + (i < self.pop_size % count) for i in range(count)]
