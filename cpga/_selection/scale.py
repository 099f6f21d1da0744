"""The scale on which a series' noise has about the same size at every level."""

import math
from collections.abc import Sequence

import numpy as np

from cpga._models.data.stored import Stored
from cpga._models.families.counts import LARGEST
from cpga._selection.settings import Settings
from cpga._series.compiled import median


def looks_counted(y: np.ndarray, settings: Settings) -> bool:
    """Whether these are whole numbers that scatter as counts of events do.

    Small counts may be overdispersed. Large ones must be near a Poisson's variance, or else they
    are better treated as measurements.
    """
    if len(y) < 4 or y.min() < 0 or not 0 < y.max() < LARGEST or (y % 1).any():
        return False
    dispersion = np.mean(np.diff(y) ** 2) / 2 / y.mean()
    return bool(dispersion > 1 / 2 and (dispersion < 2 or y.mean() <= settings.count_mean))


def _laplace_deviance(z: np.ndarray, lags: Sequence[int]) -> float:
    """-2 log L under Laplace errors, for the differences that fit best."""
    sizes = [np.abs(z - median(z)).mean()]
    for lag in lags:
        d = z[lag:] - z[:-lag]
        sizes.append(np.abs(d - median(d)).mean())
        if lag > 1:
            sizes.append(np.abs(np.diff(d)).mean())
    return 2 * len(z) * math.log(min(sizes) + 1e-300)


def remove_regressors(values: np.ndarray, regressors: np.ndarray) -> np.ndarray:
    """The coefficients come from the differences, which a level shift hardly touches."""
    if not len(regressors):
        return values
    coefficients = np.linalg.lstsq(np.diff(regressors).T, np.diff(values), rcond=None)[0]
    return values - coefficients @ regressors


def choose_scale(
    y: np.ndarray, periods: Sequence[float], regressors: np.ndarray, settings: Settings
) -> str | None:
    """Returns "count", "root", "log" or None. The log is by Box and Cox's (1964) likelihood."""
    if looks_counted(y, settings):
        return "count"
    if y.min() < 0 or y.min() == y.max():
        return None
    if np.mean(y == 0) > settings.tied_share:  # Such data have no density for Box and Cox to use.
        return "root"
    y = y / y.max()
    lags = [1, *(round(p) for p in periods if 2 * p <= len(y))]
    logs = rescale(y, "log", settings)
    gain = (
        _laplace_deviance(remove_regressors(y, regressors), lags)
        - _laplace_deviance(remove_regressors(logs, regressors), lags)
        - 2 * logs.sum()
    )
    return "log" if gain > settings.scale_margin else None


def holidays_take_a_share(y: np.ndarray, data: Stored) -> bool:
    """Whether some holiday takes away more than a quiet day has, so that it cannot be additive."""
    if y.min() <= 0 or len(y) != len(data.series.observed):
        return False
    quiet = np.quantile(y, 0.1)
    for name in data.holiday_names:
        marked = data.exog[name][data.series.observed] > 0
        if not marked.all() and y[~marked].mean() - y[marked].mean() > quiet:
            return True
    return False


def rescale(y: np.ndarray, scale: str | None, settings: Settings) -> np.ndarray:
    if scale == "count":
        return np.sqrt(y + 3 / 8)  # Anscombe (1948)
    if scale == "root":  # Amounts that are often 0, such as rain, are far less skewed as roots.
        return np.sqrt(y)
    if scale != "log":
        return y
    return np.log(y if y.min() > 0 else y / y.max() + settings.log_offset * np.mean(y / y.max()))
