"""The scale on which a series is nearest to Gaussian."""

import dataclasses
import math

import numpy as np

from cpga._selection.regression import LAGS, Autoregression
from cpga._selection.tails import tail_gain
from cpga._series import Series
from cpga._series.units import standardise

SHORTEST = 15  # values from which a shape can be judged
LEAST_RANGE = 1.5  # largest over smallest: within less, the logarithm is nearly a straight line
LOG_MARGIN = 4  # in -2 log L: the data's own scale is easier to read
RANK_MARGIN = 20  # what a square root must gain, where zeros rule out the logarithm
SKEW = 0.3  # of the 5, 50 and 95% points; a Poisson of mean 2 has 0.2, an exponential 0.56
SKEW_ERRORS = 2.6  # over sqrt(n): a Gaussian series passes that about once in a hundred
ZIGZAG = -0.7  # an autocorrelation of the differences; independent noise has -0.5
LARGE_COUNT = 30  # a mean above which counts are near enough to Gaussian
LEAST_DISPERSION = 0.5  # variance over mean: with less, whole numbers are rounded readings
TIED = 0.5  # the share of one value that makes a series mostly that value, as rain is mostly 0
FLICKERS = 0.25  # of the other values, the least share that follow that one: they are no regime


def _skew(values: np.ndarray) -> float:
    low, middle, high = (
        np.sort(values)[np.round(np.array([0.05, 0.5, 0.95]) * (len(values) - 1)).astype(int)] / 2
    )
    return (high + low - 2 * middle) / (high - low) if high > low else 0.0


def _zigzags(y: np.ndarray) -> bool:
    """As under a strong cycle of up to four steps. More lags would follow it, even as it grows."""
    steps = np.diff(standardise(y)[0])
    return min(steps[1:] @ steps[:-1], steps[2:] @ steps[:-2]) < ZIGZAG * (steps @ steps)


def _judged(series: Series, exog: dict[str, np.ndarray], power: float) -> tuple[float, float]:
    """For a power of y, or its log at 0: -2 log L of a quick fit, and the skew of its errors."""
    y, slopes = series.values, np.ones(len(series.observed))
    lags = 1 if _zigzags(series.present) else LAGS
    if power < 1:
        y = y + (0 if power == 0 else 0.01 * series.present.max())  # so that 0 has a finite slope
        y, slopes = (y**power / power if power else np.log(y)), y[series.observed] ** (power - 1)
    quick = Autoregression(dataclasses.replace(series, values=y), exog, False, lags)
    resid = quick.solve([], []).resid
    spread = math.log(np.mean(resid**2) + 1e-18) + 2 * quick.units.log_scale
    jacobian = -2 * np.log(slopes[-quick.size :]).sum()
    return quick.size * spread + jacobian - tail_gain(resid), _skew(resid)


def _mostly_one_value(y: np.ndarray) -> bool:
    usual = y == np.median(y)
    return TIED < usual.mean() < 1 and np.sum(usual[:-1] > usual[1:]) > max(
        2, FLICKERS * np.sum(~usual)
    )


def choose_transform(series: Series, exog: dict[str, np.ndarray]) -> str | None:
    y = series.present
    if len(y) < SHORTEST:
        return None
    if _mostly_one_value(y):
        return "rank"
    # Ranks would bend a trend or a walk out of shape, so they need values that are skewed too.
    transform, (deviance, skew), values = None, _judged(series, exog, 1), y
    if 0 < y.min() < y.max() / LEAST_RANGE:
        log_deviance, log_skew = _judged(series, exog, 0)
        if log_deviance < deviance - LOG_MARGIN:
            transform, skew, values = "log", log_skew, np.log(y)
    elif (
        y.min() == 0
        and _skew(y) > SKEW / 2
        and _judged(series, exog, 0.5)[0] < deviance - RANK_MARGIN
    ):
        return "rank"
    lopsided = np.sign(skew) * _skew(values) > SKEW / 2
    return "rank" if lopsided and abs(skew) > max(SKEW, SKEW_ERRORS / len(y) ** 0.5) else transform


def looks_counted(y: np.ndarray) -> bool:
    """Small whole numbers, which scatter at least about as much as a Poisson's."""
    whole = y.min() >= 0 and y.mean() <= LARGE_COUNT and not (y % 1).any()
    return bool(whole and np.mean(np.diff(y) ** 2) / 2 > LEAST_DISPERSION * y.mean())
