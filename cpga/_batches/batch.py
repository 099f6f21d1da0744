"""The answers for many series."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from cpga._grids.grid import Grid, Record, record_of, to_dataset
from cpga._inference.answer import Answer
from cpga._inference.numbers import Numbers
from cpga._models.catalogue import build_model
from cpga._models.data.stored import Stored
from cpga._search.outcome import Outcome
from cpga._storage.old_formats import upgraded

MOST_NOTES = 12
Solved = tuple[Stored, Outcome]  # plain data: small to keep, and quick to send between processes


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
    numbers: Mapping[Hashable, Numbers] = field(default_factory=dict)  # if it was stored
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
        numbers = self.numbers.get(key, Numbers())
        return upgraded(Answer(model.n, model.ranges, model, outcome, numbers=numbers))

    def answers(self) -> Iterator[tuple[Hashable, Answer]]:
        return ((key, self.answer(key)) for key in self.solved)

    def tidy(self, table_of: Callable[[Answer], pd.DataFrame], every: bool = False) -> pd.DataFrame:
        """The table of each series that changes, or of `every` one, under its key."""
        changed = [key for key, count in self.counts().items() if count or every]
        tables = []
        for key in changed or list(self.solved)[:1]:
            tables.append(table_of(self.answer(key)))
            parts = key_parts(key, self.heading)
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
        notes = self.remarks + [f"{self.named(keys)}: {text}" for text, keys in raised.items()]
        if len(notes) > MOST_NOTES:
            notes[MOST_NOTES:] = [f"{len(notes) - MOST_NOTES} more warnings are in the results."]
        return notes

    def named(self, keys: list[Hashable]) -> str:
        listed = f"{', '.join(self.heading)} {'; '.join(map(key_text, keys[:3]))}"
        return listed + (f" and {len(keys) - 3} more" if len(keys) > 3 else "")


def key_parts(key: Hashable, heading: list[str]) -> tuple[Any, ...]:
    return key if len(heading) > 1 and isinstance(key, tuple) else (key,)


def key_text(key: Hashable) -> str:
    return ", ".join(map(str, key)) if isinstance(key, tuple) else str(key)
