"""The augmented Dickey-Fuller test with a constant. It agrees with statsmodels' `adfuller`.

That takes over a second to import, and fits a regression for each lag. Here one QR serves all lags.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cpga._series.units import standardise

LONG, LAGS_IF_LONG = 20_000, 12  # Beyond this length the lag is not chosen.
# MacKinnon's (1994) polynomials give the normal quantile of the p-value, from the constant term up.
LOWER_TAIL, UPPER_TAIL = (2.1659, 1.4412, 0.038269), (1.7339, 0.93202, -0.12745, -0.010368)
LOWEST, MIDDLE, HIGHEST = -18.83, -1.61, 2.74  # the ends of their ranges


def _triangle(y: np.ndarray, lags: int, level_last: bool) -> tuple[np.ndarray, int]:
    """The R factor of a constant, the level and the lagged steps, then the step; and the rows."""
    steps = sliding_window_view(np.diff(y), lags + 1)[:, ::-1]
    level, lagged = [y[lags:-1]], list(steps.T[1:])
    regressors = lagged + level if level_last else level + lagged
    columns = np.column_stack([np.ones(len(steps)), *regressors, steps[:, 0]])
    return np.asarray(np.linalg.qr(columns, mode="r")), len(steps)


def _lags_by_aic(y: np.ndarray) -> int:
    """Up to Schwert's (1989) bound, with every regression on the same rows."""
    most = min(math.ceil(12 * (len(y) / 100) ** 0.25), len(y) // 2 - 2)
    triangle, n = _triangle(y, most, False)
    squares = np.cumsum(triangle[::-1, -1] ** 2)[::-1][2:]
    return int(np.argmin(n * np.log(squares + 1e-300) + 2 * np.arange(len(squares))))


def dickey_fuller(values: np.ndarray) -> tuple[float, float]:
    """The statistic and its p-value. They are NaN if the values are too few, or follow a rule."""
    if len(values) < 4:
        return math.nan, math.nan
    y = standardise(values)[0]
    lags = LAGS_IF_LONG if len(y) > LONG else _lags_by_aic(y)
    triangle, n = _triangle(y, lags, True)
    if len(triangle) < lags + 3 or np.abs(np.diag(triangle)).min() < 1e-9:
        return math.nan, math.nan
    effect = triangle[-2, -1] * np.sign(triangle[-2, -2])
    statistic = float(effect / abs(triangle[-1, -1]) * math.sqrt(n - lags - 2))
    if not LOWEST <= statistic <= HIGHEST:
        return statistic, float(statistic > 0)
    coefficients = LOWER_TAIL if statistic <= MIDDLE else UPPER_TAIL
    return statistic, math.erfc(-np.polyval(coefficients[::-1], statistic) / math.sqrt(2)) / 2
