"""Centring and scaling that hold from the smallest float to the largest."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpga._series.compiled import centre_and_scale


def _times_power_of_two(values: Any, times: int) -> Any:
    """Exactly. A product is several times quicker, where the factor is itself a float."""
    return np.multiply(values, 2.0**times) if abs(times) < 1000 else np.ldexp(values, times)


@dataclass(frozen=True)
class Units:
    """A value is 2**exponent * (centre + scale * standardised)."""

    exponent: int
    centre: float
    scale: float

    @property
    def log_scale(self) -> float:
        return math.log(self.scale) + self.exponent * math.log(2)

    @property
    def floor(self) -> float:
        """The least standardised variance that is more than rounding error."""
        return max(64 * 2.0**-53 / self.scale, 1e-12) ** 2

    def offset(self, n: int) -> float:
        """-2 log L of n values, less n log(variance) + log det in standardised units."""
        return n * (1 + math.log(2 * math.pi) + 2 * self.log_scale)

    def difference(self, standardised: Any) -> Any:
        if abs(self.exponent) < 200:  # One product gives the same digits, far from overflow.
            return np.multiply(standardised, math.ldexp(self.scale, self.exponent))
        with np.errstate(over="ignore", under="ignore"):
            return _times_power_of_two(self.scale * standardised, self.exponent)

    def level(self, standardised: Any) -> Any:
        with np.errstate(over="ignore", under="ignore"):
            return _times_power_of_two(self.centre + self.scale * standardised, self.exponent)

    def variance(self, standardised: Any) -> Any:
        return self.difference(self.difference(standardised))


def standardise(values: np.ndarray, robust: bool = False) -> tuple[np.ndarray, Units]:
    """With `robust`, centre on the median, so that quiet regimes keep their digits."""
    z, exponent, centre, scale = centre_and_scale(values, robust)
    return z, Units(exponent, centre, scale)


def noise_of(steps: np.ndarray) -> float:
    """The standard deviation of independent noise, from its differences, whatever the changes."""
    return np.median(np.abs(steps)) / 0.954  # the median of |N(0, 2)|


def first_component(columns: np.ndarray) -> np.ndarray:
    """The first principal component of these rows, once standardised, with a variance of 1.

    A missing value counts as its row's mean. Where all are missing, so is the component.
    """
    table, present = np.zeros(columns.shape), ~np.isnan(columns)
    for row, values, seen in zip(table, columns, present, strict=True):
        row[seen] = standardise(values[seen])[0]
    loadings = np.linalg.eigh(table @ table.T)[1][:, -1]
    scores = np.copysign(1, loadings.sum()) * loadings @ table
    return np.where(present.any(axis=0), scores / (scores.std() or 1), np.nan)
