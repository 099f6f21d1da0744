"""The answers for many series, and the way to work them out on several cores."""

import math
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd

from cpga._batches.grid import Cells, Grid, Recomputed, Record, record_of, to_dataset
from cpga._checks import ChangepointWarning, progress_mode, whole
from cpga._inference.answer import Answer
from cpga._inference.fitting import search_model
from cpga._models.catalogue import build_model
from cpga._models.model import Model, Stored
from cpga._search.outcome import Outcome

MOST_NOTES = 12
ROUND = 256  # series handed out at once, where the back end cannot return them one by one
Solved = tuple[Stored, Outcome]  # plain data: small to keep, and quick to send between processes
Solver = Callable[[Any], tuple[Model, Outcome]]


@dataclass
class Batch:
    kind: str  # "each", "segment" or "homogenize"
    heading: list[str]  # what the keys are
    solved: Mapping[Hashable, Solved] = field(default_factory=dict)
    failures: dict[Hashable, str] = field(default_factory=dict)
    name: str | None = None
    frame: pd.DataFrame | None = None  # a network's records; a genome's bins
    ratios: bool = False  # A network's steps multiply its records.
    remarks: list[str] = field(default_factory=list)  # warnings about the batch as a whole
    grid: Grid | None = None
    # Of a grid: each cell's entry in the maps, and each warning with the cells that raised it.
    records: dict[Hashable, Record] | None = None
    raised: dict[str, list[Hashable]] | None = None

    def cell_records(self) -> dict[Hashable, Record]:
        if self.records is None:
            self.records = {key: record_of(answer) for key, answer in self.answers()}
        return self.records

    def counts(self) -> dict[Hashable, int]:
        """Each series' number of changes."""
        if self.records is not None:
            return {key: record[0] for key, record in self.records.items()}
        return {key: len(outcome.best.changepoints) for key, (_, outcome) in self.solved.items()}

    def maps(self) -> Any:
        """An xarray Dataset. Series that are no grid's cells lie along their keys."""
        keys = [*self.solved, *self.failures]
        parts = zip(*keys, strict=True) if self.heading[1:] else [keys]
        axes = {
            name: pd.Index(list(dict.fromkeys(part)), tupleize_cols=False)
            for name, part in zip(self.heading, parts, strict=False)
        }
        return to_dataset(self.grid or Grid(axes), self.cell_records())

    def answer(self, key: Hashable) -> Answer:
        stored, outcome = self.solved[key]
        model = build_model(stored)
        return Answer(model.n, model.ranges, model, outcome)

    def answers(self) -> Iterator[tuple[Hashable, Answer]]:
        return ((key, self.answer(key)) for key in self.solved)

    def tidy(self, table_of: Callable[[Answer], pd.DataFrame], every: bool = False) -> pd.DataFrame:
        """The table of each series that changes, or of `every` one, under its key."""
        changed = [key for key, count in self.counts().items() if count or every]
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
        raised = {message: list(keys) for message, keys in (self.raised or {}).items()}
        for key, (_, outcome) in self.solved.items() if self.raised is None else ():
            for message in outcome.warnings:
                raised.setdefault(message, []).append(key)
        for key, reason in self.failures.items():
            raised.setdefault(f"Skipped. {reason}", []).append(key)
        notes = self.remarks + [
            f"{self.named(keys)}: {message}" for message, keys in raised.items()
        ]
        return (
            notes
            if len(notes) <= MOST_NOTES
            else [
                *notes[:MOST_NOTES],
                f"{len(notes) - MOST_NOTES} more warnings are in the results.",
            ]
        )

    def named(self, keys: list[Hashable]) -> str:
        listed = f"{', '.join(self.heading)} {'; '.join(map(key_text, keys[:3]))}"
        return listed + (f" and {len(keys) - 3} more" if len(keys) > 3 else "")


def key_text(key: Hashable) -> str:
    return ", ".join(map(str, key)) if isinstance(key, tuple) else str(key)


def solve_stored(stored: Stored, limits: tuple[Any, Any, int]) -> tuple[Model, Outcome]:
    """`limits` are min_dist, max_changepoints and the seed."""
    return search_model(build_model(stored), *limits, 1, False)


def attempt(solve: Solver, task: Any) -> tuple[Model, Outcome] | str:
    """The answer with its warnings, or else the reason that there is none."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", ChangepointWarning)
        try:
            model, outcome = solve(task)
        except (ValueError, TypeError, ArithmeticError) as error:
            return str(error)
    messages = (str(w.message) for w in raised if issubclass(w.category, ChangepointWarning))
    outcome.warnings = list(dict.fromkeys([*messages, *model.notices, *outcome.warnings]))
    return model, outcome


def _work(
    solve: Solver, key: Hashable, task: Any, keep: bool, mapped: bool
) -> tuple[Hashable, Any]:
    found = attempt(solve, task)
    if isinstance(found, str):
        return key, found
    model, outcome = found
    record = record_of(Answer(model.n, model.ranges, model, outcome)) if mapped else None
    return key, ((model.stored, outcome) if keep else None, record, outcome.warnings)


def _in_parallel(calls: Iterator[Any], n_jobs: int) -> Iterator[Any]:
    from joblib import Parallel

    try:
        workers = Parallel(n_jobs, return_as="generator")
    except ValueError:  # The back end, as multiprocessing's does, returns only whole lists.
        with Parallel(n_jobs) as workers:
            while some := list(islice(calls, ROUND)):
                yield from workers(some)
    else:
        yield from workers(calls)


def solve_all(
    batch: Batch,
    solve: Solver,
    tasks: Iterable[tuple[Hashable, Any]],
    count: int,
    n_jobs: Any,
    progress: Any,
    keep: bool = True,
) -> Batch:
    """Tasks are made as they are needed. One that fails is listed, and stops no other.

    A grid that is not to `keep` its answers keeps only each cell's record.
    """
    from joblib import delayed
    from tqdm import tqdm

    if whole("n_jobs", n_jobs, -1) == 0:
        raise ValueError("n_jobs must be positive, or -1 for all cores; not 0.")
    shown = progress_mode(progress) is True or (progress and sys.stderr and sys.stderr.isatty())
    calls = (delayed(_work)(solve, key, task, keep, batch.grid is not None) for key, task in tasks)
    options = {"disable": not shown, "delay": progress == "auto", "leave": progress is True}
    solved, records = {}, {}
    raised: dict[str, list[Hashable]] = {}
    for key, found in tqdm(
        _in_parallel(calls, int(n_jobs)), "cpga", count, unit="series", **options
    ):
        if isinstance(found, str):
            batch.failures[key] = found
            continue
        solved[key], records[key], messages = found
        for message in messages:
            raised.setdefault(message, []).append(key)
    batch.solved = solved
    if batch.grid is not None:
        batch.records, batch.raised = records, raised
    return batch


def _solve_cell(cells: Cells, solve: Solver, given: dict[str, Any], key: Hashable) -> Solved:
    found = attempt(solve, (cells[key], given))
    if isinstance(found, str):
        raise ValueError(f"The grid's values have changed since it was analysed. {found}")
    return found[0].stored, found[1]


def solve_grid(
    cells: Cells, solve: Solver, given: dict[str, Any], n_jobs: Any, progress: Any, keep: bool
) -> Batch:
    """Unless it is to `keep` them, a cell's answer is worked out again whenever it is asked for."""
    batch = Batch(
        "each",
        list(cells.grid.axes),
        name=cells.array.name and str(cells.array.name),
        grid=cells.grid,
    )
    tasks, count = ((key, (y, given)) for key, y in cells), math.prod(cells.array.shape[:-1])
    solve_all(batch, solve, tasks, count, n_jobs, progress, keep)
    if not keep:
        batch.solved = Recomputed(batch.cell_records(), partial(_solve_cell, cells, solve, given))
    return batch
