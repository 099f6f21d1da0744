"""What either predictor gives: a mixture of Student's t distributions for each later value."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cpga._models.fits.linear import Exog

SECANT_STEPS = 6  # They give a quantile to about six digits.


class Later(NamedTuple):
    """Rows to predict. `exog` includes their "exposure", if the model has one."""

    times: np.ndarray
    steps: np.ndarray
    exog: Exog


@dataclass(frozen=True)
class Mixture:
    """`centres` and `scales` have a row for each component, and a column for each quantity."""

    weights: np.ndarray
    centres: np.ndarray
    scales: np.ndarray
    df: float

    @property
    def mean(self) -> np.ndarray:
        return self.weights @ self.centres

    @property
    def spread(self) -> np.ndarray:
        """The standard deviation, with each component taken as normal."""
        return np.sqrt(self.weights @ (self.scales**2 + (self.centres - self.mean) ** 2))

    def last(self) -> "Mixture":
        return Mixture(self.weights, self.centres[:, -1:], self.scales[:, -1:], self.df)

    def widened(self, factor: float) -> "Mixture":
        centres = self.mean + factor * (self.centres - self.mean)
        return Mixture(self.weights, centres, factor * self.scales, self.df)

    def _below(self, values: np.ndarray, sign: int = 1) -> np.ndarray:
        from scipy.special import stdtr

        with np.errstate(over="ignore"):
            return self.weights @ stdtr(
                self.df, sign * (values - self.centres) / (self.scales + 1e-300)
            )

    def pvalues(self, values: np.ndarray) -> np.ndarray:
        """Twice the smaller tail, so that they agree with the intervals."""
        return np.minimum(1, 2 * np.minimum(self._below(values), self._below(values, -1)))

    def quantile(self, probability: float) -> np.ndarray:
        """By the secant method on normal scores, in which the distribution is nearly straight."""
        from scipy.special import ndtri, stdtrit

        own = self.centres + stdtrit(self.df, probability) * self.scales
        if len(self.weights) == 1:
            return own[0]

        def miss(values: np.ndarray) -> np.ndarray:
            return ndtri(np.clip(self._below(values), 1e-15, 1 - 1e-15)) - ndtri(probability)

        old, new = self.mean, self.weights @ own
        old_miss = miss(old)
        for _ in range(SECANT_STEPS):
            new_miss = miss(new)
            rises = np.where(new_miss == old_miss, np.inf, new_miss - old_miss)
            old, old_miss, new = new, new_miss, new - new_miss * (new - old) / rises
            new = np.clip(new, own.min(axis=0), own.max(axis=0))
        return new

    def interval(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)


@dataclass(frozen=True)
class Prediction:
    values: Mixture  # on the scale of the fit
    logarithmic: bool  # That scale is the logarithm's.
    units: np.ndarray  # of each value: the fit's unit, times any exposure
    # For weights, the variance under each component of the values' weighted running sum.
    sum_variances: Callable[[np.ndarray], np.ndarray]
    floor: float  # 0, if the data are never negative
    counts: bool = False
    ranked: np.ndarray | None = None  # the data, if the scale is that of their normal scores

    def in_data_units(self, fitted: np.ndarray) -> np.ndarray:
        from scipy.special import ndtr

        if self.ranked is not None:
            return np.quantile(self.ranked, ndtr(fitted))
        with np.errstate(over="ignore"):
            return np.maximum(
                self.floor, self.units * (np.exp(fitted) if self.logarithmic else fitted)
            )

    @property
    def centres(self) -> np.ndarray:
        return self.in_data_units(self.values.mean)

    def bounds(self, level: float) -> list[np.ndarray]:
        """Of single values. Counts get the negative binomial of that mean and variance."""
        if not self.counts:
            return [self.in_data_units(bound) for bound in self.values.interval(level)]
        from scipy.stats import nbinom

        means = np.maximum(self.centres, 1e-9)
        variances = (self.values.spread * (means if self.logarithmic else self.units)) ** 2
        size = 1 / np.maximum((variances - means) / means**2, 1e-9)
        return [nbinom.ppf((1 + side * level) / 2, size, size / (size + means)) for side in (-1, 1)]


def require_finite(*arrays: np.ndarray) -> None:
    """An interval or an all-clear from a fit with NaN in it would be believed."""
    if any(np.isnan(array).any() for array in arrays):
        raise ValueError(
            "The fit has an estimate that is not a number, so it cannot predict. A regressor or a "
            "season may have too few values: leave it out, and fit again."
        )
