"""A long series as the means of about 160 blocks.

A real series' fine texture is seldom any low-order ARMA, and a likelihood of one-step errors mostly
measures how well a model mimics that texture. Block means keep the shape and lose the texture.
"""

import math
from dataclasses import dataclass

import numpy as np

from cpga._selection.preprocessing import Preprocessed
from cpga._selection.settings import SETTINGS
from cpga._series import Series
from cpga._series.compiled import median


@dataclass(frozen=True)
class Blocks:
    size: int  # about how many observed values a block has
    members: np.ndarray  # the block of each observed value
    weights: np.ndarray  # of each observed value
    totals: np.ndarray  # of those weights in each block; NaN where it is mostly a gap
    times: np.ndarray | None  # of each observed value, if the blocks are unevenly spaced

    @classmethod
    def of(cls, column: Preprocessed, multiple: float = 1, n_blocks: int | None = None) -> "Blocks":
        """Blocks of equal length, a `multiple` of steps; in a sparse series, of equal counts."""
        times, n = column.series.observed_times, len(column.values)
        spacing = (times[-1] + 1) / n if column.sparse else median(times[1:] - times[:-1])
        length = multiple * math.ceil(
            n * (spacing if multiple > 1 else 1) / (n_blocks or SETTINGS.n_blocks) / multiple
        )
        if multiple == 1 and 2 * n > SETTINGS.n_blocks:
            length = max(length, 2)  # A series that can spare them loses its finest texture too.
        size = max(1, round(length / spacing if multiple > 1 else length))
        if column.sparse:
            members = np.arange(n) // size
        else:
            members = (times // (length if multiple > 1 or size == 1 else length * spacing)).astype(
                np.intp
            )
        weights = np.ones(n) if column.weights is None else column.weights
        sizes, totals = np.bincount(members), np.bincount(members, weights)
        full = sizes >= median(sizes[sizes > 0]) / 2
        totals = np.where(full, totals, np.nan)[: full.nonzero()[0][-1] + 1]
        return cls(size, members, weights, totals, times if column.sparse else None)

    @property
    def reach(self) -> int:
        """A change within so many values of one found on these blocks is the same change."""
        return 2 * self.size + 1

    def average(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.members, self.weights * values)[: len(self.totals)] / self.totals

    def series(self, values: np.ndarray) -> Series:
        """The block means of these values."""
        clock = None if self.times is None else self.average(self.times)
        return Series(self.average(values), clock=None if clock is None else clock - clock[0])

    def count_before(self, blocks: np.ndarray) -> np.ndarray:
        """How many observed values come before each of these blocks."""
        return self.members.searchsorted(blocks)
