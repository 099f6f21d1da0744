"""Errors like a fit's, for simulating what a series would do with no change."""

import math

import numpy as np

from cpga._models.fits.fit import Residuals
from cpga._numerics.compiled import arma_series
from cpga._series.moments import excess_kurtosis

BURN_IN = 200
RESAMPLED = 50  # from this many innovations on, they stand for their own distribution
HEAVY = 0.3  # if their excess kurtosis is above this
WALK = 11  # n (1 - phi) below which a walk cannot be ruled out: Dickey and Fuller's 10% point
CAUTION = (60, 200), (2, 0.5)  # at these lengths, so many standard errors
ALWAYS_WALK = 25  # values, from which an autocorrelation says anything at all


class NullErrors:
    def __init__(self, fitted: Residuals, innovations: np.ndarray, d: int, slow: int) -> None:
        """A fitted mean biases AR coefficients down, and more memory gives more false changes."""
        n, self.d, self.ma = len(innovations), d, fitted.ma
        # A false change takes up the largest step, so light tails in what it leaves prove nothing.
        centred = innovations - innovations.mean()
        heavy = n >= RESAMPLED and excess_kurtosis(centred) > HEAVY
        self.innovations = centred if heavy else None
        self.ar = np.append(fitted.ar[0], [] if len(fitted.ar[0]) else 0)
        total, corrected = self.ar.sum(), self.ar.copy()
        # Kendall's bias is -(1 + 3 phi) / n, and (1 + phi) / n more for each `slow` column, such as
        # a slope. Standard errors are added: series that gain by chance have a low estimate.
        bias = (1 + 3 * total + slow * (1 + total)) / n
        bias += np.interp(n, *CAUTION) * math.sqrt(abs(1 - total**2) / n)
        reach = n * (1 - total) / max(0.1, 1 + self.ar @ np.arange(len(self.ar)))
        walk = not d and (n < ALWAYS_WALK or reach < WALK)
        corrected[0] += max(0, 1 - 1 / n - total if walk else min(bias, 1 - 1 / n - total))
        if np.abs(np.roots([1, *-corrected])).max(initial=0) < 1:
            self.ar = corrected
        memory = max(0.0, self.ar.sum())
        self.effective_size = n * (1 - memory) / (1 + memory)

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

    def at_times(self, rng: np.random.Generator, times: np.ndarray) -> np.ndarray:
        """Continuous-time errors. The AR coefficient is their correlation at the mean spacing."""
        spacings = np.diff(times) / np.diff(times).mean()
        values = self.shocks(rng, len(times))[BURN_IN:]
        if self.d:
            return np.cumsum(values * np.sqrt(np.append(1, spacings)))
        for i, rho in enumerate((max(0, self.ar[0]) ** spacings).tolist(), 1):
            values[i] = rho * values[i - 1] + math.sqrt(1 - rho**2) * values[i]
        return values
