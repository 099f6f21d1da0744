"""The answers for many series, and the way to work them out on several cores."""

import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from cpga._checks import ChangepointWarning, progress_mode, whole
from cpga._inference.answer import Answer
from cpga._inference.fitting import searched
from cpga._models.catalogue import restored
from cpga._models.model import Model, Stored
from cpga._search.outcome import Outcome

MOST_NOTES = 12
Solved = tuple[Stored, Outcome]  # plain data: small to keep, and quick to send between processes
Solver = Callable[[Any], tuple[Model, Outcome]]


@dataclass
class Batch:
    kind: str  # "each", "segment" or "homogenize"
    heading: list[str]  # what the keys are
    solved: dict[Hashable, Solved] = field(default_factory=dict)
    failures: dict[Hashable, str] = field(default_factory=dict)
    name: str | None = None
    frame: pd.DataFrame | None = None  # a network's records; a genome's bins

    def answer(self, key: Hashable) -> Answer:
        stored, outcome = self.solved[key]
        model = restored(stored)
        return Answer(model.n, model.ranges, model, outcome)

    def answers(self) -> Iterator[tuple[Hashable, Answer]]:
        return ((key, self.answer(key)) for key in self.solved)

    def tidy(self, table_of: Callable[[Answer], pd.DataFrame]) -> pd.DataFrame:
        """Each series' table under its key."""
        changed = [key for key, (_, outcome) in self.solved.items() if outcome.best[0]]
        tables = []
        for key in changed or list(self.solved)[:1]:
            tables.append(table_of(self.answer(key)))
            parts = key if len(self.heading) > 1 and isinstance(key, tuple) else (key,)
            for j, (name, part) in enumerate(zip(self.heading, parts, strict=True)):
                tables[-1].insert(j, name, [part] * len(tables[-1]), allow_duplicates=True)
        if not tables:
            return pd.DataFrame(columns=[*self.heading, "changepoint"])
        return pd.concat(tables, ignore_index=True)

    def notes(self) -> list[str]:
        """Each doubt once, with the series that raised it; and the failures likewise."""
        raised: dict[str, list[Hashable]] = {}
        for key, (_, outcome) in self.solved.items():
            for message in outcome.warnings:
                raised.setdefault(message, []).append(key)
        for key, reason in self.failures.items():
            raised.setdefault(f"Skipped. {reason}", []).append(key)
        notes = [f"{self.named(keys)}: {message}" for message, keys in raised.items()]
        return (
            notes
            if len(notes) <= MOST_NOTES
            else [*notes[:MOST_NOTES], f"{len(notes) - MOST_NOTES} more doubts are in the results."]
        )

    def named(self, keys: list[Hashable]) -> str:
        listed = f"{', '.join(self.heading)} {'; '.join(map(key_text, keys[:3]))}"
        return listed + (f" and {len(keys) - 3} more" if len(keys) > 3 else "")


def key_text(key: Hashable) -> str:
    return ", ".join(map(str, key)) if isinstance(key, tuple) else str(key)


def solve_stored(stored: Stored, limits: tuple[Any, Any, int]) -> tuple[Model, Outcome]:
    """`limits` are min_dist, max_changepoints and the seed."""
    return searched(restored(stored), *limits, 1, False)


def _attempt(solve: Solver, key: Hashable, task: Any) -> tuple[Hashable, Solved | str]:
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", ChangepointWarning)
        try:
            model, outcome = solve(task)
        except (ValueError, TypeError, ArithmeticError) as error:
            return key, str(error)
    doubts = (str(w.message) for w in raised if issubclass(w.category, ChangepointWarning))
    outcome.warnings = list(dict.fromkeys([*doubts, *outcome.warnings]))
    return key, (model.stored, outcome)


def solve_all(
    batch: Batch,
    solve: Solver,
    tasks: Iterable[tuple[Hashable, Any]],
    count: int,
    n_jobs: Any,
    progress: Any,
) -> Batch:
    """Tasks are made as they are needed. One that fails is listed, and stops no other."""
    from joblib import Parallel, delayed
    from tqdm import tqdm

    if whole("n_jobs", n_jobs, -1) == 0:
        raise ValueError("n_jobs must be positive, or -1 for all cores; not 0.")
    shown = progress_mode(progress) is True or (progress and sys.stderr and sys.stderr.isatty())
    done = Parallel(int(n_jobs), return_as="generator")(
        delayed(_attempt)(solve, key, task) for key, task in tasks
    )
    options = {"disable": not shown, "delay": progress == "auto", "leave": progress is True}
    for key, found in tqdm(done, "cpga", count, unit="series", **options):
        if isinstance(found, str):
            batch.failures[key] = found
        else:
            batch.solved[key] = found
    return batch
