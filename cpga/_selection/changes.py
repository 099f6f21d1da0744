"""A proposed change, and the merging of those that coincide."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpga._selection.sustained import LEVEL


@dataclass(frozen=True)
class Change:
    count: int  # of the observed values before it
    pvalue: float
    kind: str  # the value of detect's `change` that fits it
    reach: int = 2  # Another change within so many values is the same change.
    width: int = 1  # the number of values on each side whose average shows it
    sustained: bool = False  # It comes from the block means of the level.
    second_order: bool = False  # It comes from those of another statistic.
    sharp: bool = False  # Its own windows show it so surely that its date lies within them.

    @property
    def is_step(self) -> bool:
        return not (self.sustained or self.second_order)


def merge(changes: Sequence[Change]) -> list[Change]:
    """One of each group of changes that coincide: the most sharply located that passes the test."""
    kept: list[Change] = []
    counts = np.array([change.count for change in changes])
    reaches, taken = (
        np.array([change.reach for change in changes]),
        np.zeros(len(changes), dtype=bool),
    )
    for j in sorted(
        range(len(changes)),
        key=lambda j: (max(changes[j].pvalue, LEVEL), changes[j].reach, changes[j].pvalue),
    ):
        if not (taken & (np.abs(counts - counts[j]) <= np.maximum(reaches, reaches[j]))).any():
            taken[j] = True
            kept.append(changes[j])
    return sorted(kept, key=lambda change: change.count)
