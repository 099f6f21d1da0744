"""Errors like a fit's, for simulating what a series would do with no change."""

import numpy as np

from cpga._models.fit import Residuals
from cpga._numerics.compiled import arma_series

BURN_IN = 200
RESAMPLED = 50  # from this many innovations on, they stand for their own distribution
STRONGEST = 0.98  # the sum of the AR coefficients, after their correction


class NullErrors:
    def __init__(self, fitted: Residuals, innovations: np.ndarray, d: int, columns: int) -> None:
        """`columns` were fitted for the mean, and each biases the AR coefficients down."""
        n, self.d, self.ma = len(innovations), d, fitted.ma
        self.innovations = innovations - innovations.mean() if n >= RESAMPLED else None
        self.ar = np.append(fitted.ar[0], [] if len(fitted.ar[0]) else 0)
        total = self.ar.sum()
        # Kendall's bias of an AR(1) coefficient is -(1 + 3 phi) / n about a mean.
        bias = (min(columns, 3) * (1 + total) + 2 * total) / n
        corrected = self.ar.copy()
        corrected[0] += max(0, min(bias, STRONGEST - total))
        if np.abs(np.roots([1, *-corrected])).max(initial=0) < 1:
            self.ar = corrected
        memory = max(0.0, self.ar.sum())
        self.independent = n * (1 - memory) / (1 + memory)

    def draw(self, rng: np.random.Generator, length: int) -> np.ndarray:
        size = BURN_IN + length
        shocks = (
            rng.normal(size=size)
            if self.innovations is None
            else rng.choice(self.innovations, size)
        )
        errors = arma_series(shocks, self.ar, self.ma)[BURN_IN:]
        return np.cumsum(errors) if self.d else errors
