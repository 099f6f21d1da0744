"""The shared columns in a basis that suits the kernels, and the way back to their coefficients."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Shared:
    """The columns as given, and an orthogonal basis of their centred span."""

    columns: np.ndarray  # a row for each position
    means: np.ndarray
    origin: np.ndarray  # the values of the columns at which the basis is 0
    basis: np.ndarray  # (columns - origin) @ weights at the observed rows; mean square 1
    weights: np.ndarray
    names: list[str]  # of the coefficients that are reported
    reported: np.ndarray  # those, as combinations of the columns' coefficients

    @property
    def indicators(self) -> dict[str, Any]:
        """What a Design needs to know of the columns that `basis` leaves out."""
        return {}

    def explain(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        """Least squares for a centred y: the basis' coefficients, residuals, and a constant."""
        explained = np.einsum("i,ij", y, self.basis) / len(y)
        return explained, y - np.einsum("ij,j", self.basis, explained), 0.0

    def part(self, at: slice, slopes: np.ndarray) -> np.ndarray:
        return self.columns[:, at] @ slopes[at]


@dataclass(frozen=True)
class Seasons:
    """Seasonal means with no columns: their products are counts and sums by season."""

    period: int
    seen: np.ndarray  # the seasons that have a value
    of_rows: np.ndarray
    observed: np.ndarray  # the seasons of the observed values
    at: slice  # among the shared coefficients

    def means(self, values: np.ndarray) -> np.ndarray:
        """Of one number for each observed value, by season."""
        counts = np.bincount(self.observed, minlength=self.period)
        return np.bincount(self.observed, values, self.period) / np.maximum(1, counts)


@dataclass(frozen=True)
class SeasonalShared(Shared):
    """`columns` and `basis` lack the seasons, and the basis has a mean of 0 in each season.

    The kernels put an indicator for each season but the last in front of it.
    """

    seasons: Seasons

    @classmethod
    def around(cls, rest: Shared, by_season: np.ndarray, seasons: Seasons) -> "SeasonalShared":
        """`by_season` has the means of the other columns, which were taken out for `rest`."""
        k, first, last = len(seasons.seen) - 1, seasons.at.start, by_season[seasons.seen[-1]]
        coding = np.eye(k) - 1 / (k + 1)  # indicators, from columns that sum to zero
        crossed = -coding @ (by_season[seasons.seen[:-1]] - last) @ rest.weights
        others = np.hstack([np.zeros((len(last), k)), rest.weights])
        weights = np.vstack([others[:first], np.hstack([coding, crossed]), others[first:]])
        shares = np.bincount(seasons.observed)[seasons.seen] / len(seasons.observed)
        means = np.insert(shares @ by_season[seasons.seen], first, shares[:-1] - shares[-1])
        origin = np.insert(last, first, np.full(k, -1.0))
        return cls(
            rest.columns, means, origin, rest.basis, weights, rest.names, rest.reported, seasons
        )

    @property
    def indicators(self) -> dict[str, Any]:
        period, seen = self.seasons.period, self.seasons.seen
        return {"period": period, "phases": (seen[:-1] - self.seasons.observed[0]) % period}

    def explain(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        means = self.seasons.means(y)
        explained, left, _ = super().explain(y - means[self.seasons.observed])
        *others, last = means[self.seasons.seen]
        return np.append(np.array(others) - last, explained), left, last

    def part(self, at: slice, slopes: np.ndarray) -> np.ndarray:
        seasons = self.seasons
        if at == seasons.at:
            effects = np.zeros(seasons.period)
            effects[seasons.seen] = np.append(slopes[at], -slopes[at].sum())
            return effects[seasons.of_rows]
        skipped = (at.start >= seasons.at.stop) * (len(seasons.seen) - 1)
        return self.columns[:, at.start - skipped : at.stop - skipped] @ slopes[at]
