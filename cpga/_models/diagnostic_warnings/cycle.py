"""A strong cycle that the model leaves out."""

import math

import numpy as np

from cpga._models.diagnostic_warnings.subject import Subject
from cpga._models.fits.fit import Residuals
from cpga._runtime import Watch
from cpga._series import Series
from cpga._series.moments import power_spectrum

LONGEST = 2**14  # how much of a long series is searched
MIN_DIFFERENCES = 23  # differences: two years of months
MIN_CYCLES = 2.5  # a slower swing cannot be told from changes
MIN_SHARE = 0.08  # of the residual variance: a fainter cycle does not disturb the search
PROMINENCE = 12  # times the neighbours' median power; noise reaches that at 1 frequency in 4,000
WAVE_MARGIN = 6  # in the score, on top of log n for the search over frequencies
CLIP = 4  # times the size that 1 difference in 30 passes: larger ones are changes or spikes
HARMONICS = 12  # the peak may be up to this harmonic of the period


def _wave_fits(model: Subject, splits: tuple[int, ...], period: float) -> bool:
    """An AR model swings too, and so do evenly spaced changes. Does a sine wave do better?"""
    x = model.mean.columns[-1, :LONGEST]
    steps = model.mean.series.times[np.array(splits, dtype=int) - 1] + 1
    cuts, angle = tuple(steps[steps < len(x)].tolist()), 2 * np.pi * np.arange(len(x)) / period
    wave = {"cos": np.cos(angle)} | ({"sin": np.sin(angle)} if period > 2.01 else {})
    lowest = []
    for exog in None, wave:
        scorer = model.variant(Series(x), exog, ar=(0, 4)).scorer(Watch())
        lowest.append(min(scorer.evaluate(c, (p, 0)) for c in {cuts, ()} for p in range(5)))
    return lowest[1] < lowest[0] - WAVE_MARGIN - math.log(len(x))


def _peak(x: np.ndarray, noise: float) -> float | None:
    """The period of the strongest wave in a series whose differences are x, if it stands out."""
    n = len(x)
    window = np.hanning(n + 2)[1:-1]
    power = power_spectrum(window * x, 2)
    size = 2 * (len(power) - 1)
    first = math.ceil(MIN_CYCLES * size / n)
    power[1:] /= 4 * np.sin(np.pi * np.arange(1, len(power)) / size) ** 2  # undo the differences
    strong = first + np.flatnonzero(2 * power[first:] / window.sum() ** 2 > MIN_SHARE * noise)
    if len(strong) == 0:
        return None
    flat = power * np.sin(np.pi * np.arange(len(power)) / size) ** 2
    peak = strong[np.argmax(flat[strong])]
    reach = max(15, min(60, n // 8)) * size // n
    if flat[peak] < PROMINENCE * np.median(flat[max(1, peak - reach) : peak + reach]):
        return None
    below, at, above = np.log(flat[[peak - 1, peak, min(peak + 1, size - peak - 1)]] + 1e-300)
    return size / (peak + np.clip((above - below) / max(4 * at - 2 * (above + below), 1e-9), -1, 1))


def cycle_left_out(model: Subject, residuals: Residuals, splits: tuple[int, ...]) -> int | None:
    """Its period. Differences hide the changes, which could mimic or mask a cycle."""
    x = np.diff(model.mean.columns[-1, : LONGEST + 1])
    n = len(x)
    if n < MIN_DIFFERENCES:
        return None
    bound = CLIP * np.partition(np.abs(x), n - n // 30 - 1)[n - n // 30 - 1]
    x = np.clip(x, -bound, bound)
    with np.errstate(over="ignore"):  # NumPy 1.26 reports one falsely, for a subnormal divisor
        resid = residuals.resid[:LONGEST] / model.mean.units.difference(1.0)
    period = _peak(x, np.mean((np.diff(resid) if model.spec.d else resid) ** 2))
    if period is None or not _wave_fits(model, splits, period):
        return None

    def bic(period: int) -> float:
        season = np.arange(n) % period
        left = x - (np.bincount(season, x) / np.bincount(season))[season]
        return n * math.log(left @ left + 1e-300) + period * math.log(n)

    periods = {round(k * period) for k in range(1, HARMONICS + 1)}
    return min((p for p in periods if 2 <= p <= n / 2), key=bic, default=None)
