"""A long series as the means of at most about a hundred blocks.

A real series' fine texture is seldom any low-order ARMA, and a likelihood of one-step errors mostly
measures how well a model mimics that texture. Block means keep the shape and lose the texture.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np


@dataclass(frozen=True)
class Blocks:
    size: int  # about how many observed values a block has
    edges: np.ndarray  # the number of observed values before each block
    weights: np.ndarray  # of each observed value

    @classmethod
    def of(cls, weights: np.ndarray, size: float, cuts: Sequence[int] = ()) -> "Blocks":
        """Blocks of about this size, with an edge at each of the cuts."""
        edges = []
        for start, stop in pairwise(sorted({0, *cuts, len(weights)})):
            count = max(1, round((stop - start) / size))
            edges.append(start + np.arange(count) * (stop - start) // count)
        return cls(max(1, round(size)), np.concatenate(edges), weights)

    def __len__(self) -> int:
        return len(self.edges)

    @property
    def totals(self) -> np.ndarray:
        """Each block's weight."""
        return np.add.reduceat(self.weights, self.edges)

    def average(self, values: np.ndarray) -> np.ndarray:
        """The weighted block means, along the last axis."""
        return np.add.reduceat(self.weights * values, self.edges, axis=-1) / self.totals

    def spread(self, by_block: np.ndarray) -> np.ndarray:
        """From one number for each block to one for each value."""
        return np.repeat(by_block, np.diff(self.edges, append=len(self.weights)))
