"""Errors like a fit's, for simulating what a series would do with no change."""

import math

import numpy as np

from cpga._models.fit import Residuals
from cpga._numerics.compiled import arma_series

BURN_IN = 200
RESAMPLED = 50  # from this many innovations on, they stand for their own distribution
WALK = 11  # n (1 - phi) below which a walk cannot be ruled out: Dickey and Fuller's 10% point
ALWAYS_WALK = 25  # values, from which an autocorrelation says anything at all


class NullErrors:
    def __init__(self, fitted: Residuals, innovations: np.ndarray, d: int, sloped: bool) -> None:
        """A fitted mean biases AR coefficients down, and more memory gives more false changes."""
        n, self.d, self.ma = len(innovations), d, fitted.ma
        self.innovations = innovations - innovations.mean() if n >= RESAMPLED else None
        self.ar = np.append(fitted.ar[0], [] if len(fitted.ar[0]) else 0)
        total, corrected = self.ar.sum(), self.ar.copy()
        # Kendall's bias is -(1 + 3 phi) / n, or -(2 + 4 phi) / n with a slope. Half a standard
        # error is added, since series that gain by chance are those whose phi comes out low.
        bias = (1 + 3 * total + sloped * (1 + total)) / n + math.sqrt(abs(1 - total**2) / n) / 2
        reach = n * (1 - total) / max(0.1, 1 + self.ar @ np.arange(len(self.ar)))
        walk = not d and (n < ALWAYS_WALK or reach < WALK)
        corrected[0] += max(0, 1 - 1 / n - total if walk else min(bias, 1 - 1 / n - total))
        if np.abs(np.roots([1, *-corrected])).max(initial=0) < 1:
            self.ar = corrected
        memory = max(0.0, self.ar.sum())
        self.independent = n * (1 - memory) / (1 + memory)

    def shocks(self, rng: np.random.Generator, length: int) -> np.ndarray:
        """For errors of this length, with those that come before them."""
        size = BURN_IN + length
        return (
            rng.normal(size=size)
            if self.innovations is None
            else rng.choice(self.innovations, size)
        )

    def driven(self, shocks: np.ndarray) -> np.ndarray:
        errors = arma_series(shocks, self.ar, self.ma)[BURN_IN:]
        return np.cumsum(errors) if self.d else errors
