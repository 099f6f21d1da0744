"""All the warnings about one answer.

Each threshold is set so that a well-specified series crosses it about once in a thousand or less.
The checks need NumPy alone, because they run in every call of detect.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from cpga._checks import Chromosome
from cpga._models.data.cycle_finder import CycleSettings, HarmonicRegression, strongest_cycle
from cpga._models.diagnostic_warnings.persistence import persistence
from cpga._models.diagnostic_warnings.tails import far_from_gaussian
from cpga._models.fits.fit import Residuals
from cpga._runtime import Watch
from cpga._series import Series
from cpga._series.units import standardise
from cpga._spelling import analyze_name, named, passed

if TYPE_CHECKING:
    from cpga._models.families.composite import Composite

MIN_LENGTH_FOR_ACF = 10  # values from which an autocorrelation can be judged at all
MIN_LENGTH_FOR_TREND = 20  # and a slope told from a step
CLEARLY = 8  # a gain in the score that noise gives a slope less than once in a thousand
NARROWLY = 4  # enough where the slope also does away with the changes
# With more values or more shared columns a fit is slow, so a look at block means comes first.
LONG, MANY_COLUMNS = 20_000, 100
MAX_BLOCK, MIN_BLOCKS = 64, 100
FAINTLY = 3  # the gain that it must show
SHORT = 100  # below this length the criteria admit false changes: see docs/models.md
VALUES_A_PARAMETER = 5  # with fewer, such a fit is mostly noise
TINY = 30  # below this length over 10% of white-noise series get a change, whatever the orders
FEW_CYCLES = 10  # values a shared column, below which those columns bias the errors' fit
MIN_LENGTH_FOR_CYCLE, MAX_LENGTH_FOR_CYCLE = 24, 2**14  # The rest of a longer one is not searched.


def _cycle_left_out(model: "Composite", splits: tuple[int, ...]) -> int | None:
    """The period of a cycle that analyze would find in the series less its shared terms.

    An AR model swings too, and so do evenly spaced changes, so the cycle must do better.
    """
    x = model.mean.columns[-1, :MAX_LENGTH_FOR_CYCLE]
    if len(x) < MIN_LENGTH_FOR_CYCLE:
        return None
    # Only a strong cycle is warned of, so a peak must reach log n, as the highest of noise does.
    settings = CycleSettings(peak_ratio=math.inf)
    cycle = strongest_cycle(HarmonicRegression(x, np.arange(len(x)), settings))
    if cycle is None:
        return None
    steps = model.mean.series.times[np.array(splits, dtype=int) - 1] + 1
    cuts, lowest = tuple(steps[steps < len(x)].tolist()), []
    for exog in None, {"wave": cycle.wave}:
        scorer = model.variant(Series(x), exog, ar=(0, 4)).scorer(Watch())
        lowest.append(min(scorer.evaluate(c, (p, 0)) for c in {cuts, ()} for p in range(5)))
    cost = CLEARLY + 2 * cycle.harmonics * math.log(len(x))
    return round(cycle.period) if lowest[1] < lowest[0] - cost else None


def _may_slope(model: "Composite", splits: tuple[int, ...], residuals: Residuals) -> bool:
    """Whether the regimes' residuals slope at all, by the scatter of their blocks' means."""
    block = max(1, min(MAX_BLOCK, model.size // MIN_BLOCKS))
    ends = np.array([0, *splits, model.size]) // block
    if len(splits) * block * 10 > model.size:
        return True
    means = residuals.resid[: ends[-1] * block].reshape(-1, block).mean(axis=1)
    t = np.arange(ends[-1]) - np.repeat((ends[1:] + ends[:-1] - 1) / 2, np.diff(ends))
    means = standardise(means)[0]
    return (t @ means) ** 2 > FAINTLY * (t @ t)


def _trend_left_out(
    model: "Composite", best: Chromosome, score: float, residuals: Residuals
) -> bool:
    """Whether a common slope would improve this fit clearly, or do better with no changes."""
    if model.spec.change != "mean" or model.spec.trend or model.size < MIN_LENGTH_FOR_TREND:
        return False
    slow = model.size > LONG or model.mean.terms.count > MANY_COLUMNS
    if slow and not _may_slope(model, best.changepoints, residuals):
        return False
    try:
        sloped = model.variant(trend=True)
    except ValueError:  # exog holds a trend already
        return False
    scorer, (splits, orders) = sloped.scorer(Watch()), best
    if any(order > high for order, (_, high) in zip(orders, sloped.ranges.values(), strict=True)):
        return False
    if scorer.attempt(splits, orders, score) < score - CLEARLY:
        return True
    simpler = max(sloped.ranges["ar"][0], min(1, orders[0])), orders[1]
    margin = NARROWLY if splits else CLEARLY
    return any(scorer.attempt((), choice, score) < score - margin for choice in {orders, simpler})


def _shortage(model: "Composite", best: Chromosome) -> str | None:
    """Too few values for what was fitted."""
    (splits, orders), n, shared = best, model.size, model.mean.terms.count
    crowded = 2 * len(splits) + sum(orders) + 2 + shared > max(4, n / VALUES_A_PARAMETER)
    if splits and crowded and shared > max(2, n / FEW_CYCLES):
        return (
            f"The series is short for its {shared} shared columns ({n} values), as with few cycles "
            "of a long period, and noise alone often gives such a fit. Try "
            f"{passed('harmonics', 2)}, fewer columns, or {analyze_name()}."
        )
    if splits and (n < TINY or (crowded and n < SHORT and not model.errors.by_regime)):
        return (
            f"The series is short for this many changes and orders ({n} values), and noise alone "
            f"often gives such a fit. Try a larger {named('min_dist')}, or {analyze_name()}."
        )
    return None


def diagnostic_warnings(model: "Composite", best: Chromosome, score: float) -> list[str]:
    (splits, orders), n, stationary = best, model.size, not model.errors.by_regime
    residuals = model.errors.estimate(splits, orders).residuals
    if residuals.perfect:
        return []
    period = _cycle_left_out(model, splits) if stationary else None
    if period is not None and all(abs(period - known) > 0.5 for known in model.spec.periods):
        return [
            f"The series has a strong cycle of about {period} steps that the model leaves out, "
            f"which can hide changes or pass for them. Try {passed('period', period)}, or "
            f"{analyze_name()}."
        ]
    found = []
    if _trend_left_out(model, best, score, residuals):
        found.append(
            "The series shows a trend that the model leaves out, and a trend looks like a "
            f"staircase of changes. Try {passed('trend', True)}, {passed('change', 'slope')}, or "
            f"{analyze_name()}."
        )
    remedied = model.spec.outliers or model.spec.transform == "rank"
    if not remedied and far_from_gaussian(residuals, model.mean.y, splits):
        found.append(
            "The errors are far from Gaussian: outliers and skew pass for changes. Try "
            f"{passed('outliers', True)} for spikes and heavy tails, {passed('transform', 'rank')} "
            f"for skew, or {analyze_name()}."
        )
    shortage = _shortage(model, best)
    if shortage:
        return [*found, shortage]
    return found + (persistence(model, residuals, best) if n >= MIN_LENGTH_FOR_ACF else [])
