"""Mixtures of Student's t distributions, which is what the predictive model predicts."""

from dataclasses import dataclass

import numpy as np

BISECTIONS = 40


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

    def widened(self, factor: float) -> "Mixture":
        return Mixture(self.weights, self.centres, factor * self.scales, self.df)

    def pvalues(self, values: np.ndarray) -> np.ndarray:
        """Twice the smaller tail, so that they agree with the intervals."""
        from scipy.special import stdtr

        z = (values - self.centres) / self.scales
        return 2 * np.minimum(self.weights @ stdtr(self.df, z), self.weights @ stdtr(self.df, -z))

    def quantile(self, probability: float) -> np.ndarray:
        from scipy.special import stdtr, stdtrit

        own = self.centres + stdtrit(self.df, probability) * self.scales
        low, high = own.min(axis=0), own.max(axis=0)
        for _ in range(BISECTIONS if len(self.weights) > 1 else 0):
            middle = (low + high) / 2
            below = self.weights @ stdtr(self.df, (middle - self.centres) / self.scales)
            low = np.where(below < probability, middle, low)
            high = np.where(below < probability, high, middle)
        return (low + high) / 2

    def interval(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)
