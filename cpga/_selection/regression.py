"""A quick stand-in for a model: least squares on the series' own past, a line and other columns."""

from dataclasses import dataclass

import numpy as np

from cpga._models.spikes import wild
from cpga._series import Series
from cpga._series.units import standardise

LAGS = 3  # as detect's highest order
VALUES_A_LAG = 15


@dataclass(frozen=True)
class Solution:
    deviances: np.ndarray  # with none of the added columns, the first, the first two, and so on
    beta: np.ndarray  # of the added columns
    last_error: float  # the standard error of the last of those
    resid: np.ndarray


class Autoregression:
    """Gaps are filled by interpolation for the lags, and have no equation of their own."""

    def __init__(
        self, series: Series, exog: dict[str, np.ndarray], tame: bool = True, lags: int = LAGS
    ) -> None:
        (y, self.units), times = standardise(series.present), series.times
        kept = ~wild(y) if tame else np.ones(len(y), dtype=bool)
        self.length, lags = int(times[-1]) + 1, min(lags, len(y) // VALUES_A_LAG + 1)
        self.filled = np.interp(np.arange(self.length), times[kept], y[kept])
        used = kept & (times >= lags)
        self.times, self.y, self.size = times[used], y[used], int(used.sum())
        self.base = [np.ones(self.size), self.times / self.length - 0.5]
        self.base += [self.filled[self.times - k] for k in range(1, lags + 1)]
        self.base += [standardise(column[series.observed][used])[0] for column in exog.values()]

    def steps(self, starts: np.ndarray) -> list[np.ndarray]:
        """The columns of level shifts at these times, as the lags leave them."""
        return [1.0 * column for t in starts for column in (self.times >= t, self.times == t)]

    def solve(self, known: list[np.ndarray], added: list[np.ndarray]) -> Solution:
        columns = np.array([*self.base, *known, *added, self.y])
        gram = columns @ columns.T
        gram[np.diag_indices_from(gram)] += 1e-9 * self.size  # repeated columns then add nothing
        root, first = np.linalg.cholesky(gram), len(gram) - 1 - len(added)
        squares = np.cumsum(root[-1, ::-1] ** 2)[::-1][first:]
        beta = np.linalg.solve(root[:-1, :-1].T, root[-1, :-1])
        # Counting the freedom that is left keeps many columns from fitting a short series.
        freedom = np.maximum(1, self.size - first - np.arange(len(squares)))
        return Solution(
            self.size * np.log(squares / freedom) - np.arange(len(squares)),
            beta[first:],
            float(np.sqrt(squares[-1] / freedom[-1]) / root[-2, -2]),
            self.y - beta @ columns[:-1],
        )
