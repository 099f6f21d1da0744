"""Signs that the model does not suit the series.

Each threshold is set so that a well-specified series crosses it about once in a thousand or less.
They need NumPy alone, because they run in every call of detect.
"""

import math

import numpy as np

from cpga._checks import MAX_LAG, MAX_SHARED, Chromosome
from cpga._objectives.builtin import ARMAObjective, rebuilt
from cpga._objectives.fit import Errors
from cpga._objectives.mean_model import MeanModel
from cpga._runtime import Watch

LAGS = 12
NEAR_ONE = 0.97
CYCLE_LENGTH = 2**14  # how much of a long series is searched for a cycle


def _wave_fits(model: MeanModel, counts: tuple[int, ...], period: float) -> bool:
    """An AR model swings too, and so do evenly spaced changes. Does a sine wave do better?"""
    x = model.filled[:CYCLE_LENGTH]
    steps = model.series.times[np.array(counts, dtype=int) - 1] + 1
    cuts, angle = tuple(steps[steps < len(x)].tolist()), 2 * np.pi * np.arange(len(x)) / period
    wave = np.c_[np.cos(angle), np.sin(angle)][:, : 1 + (period > 2.01)]
    lowest = []
    for exog in None, wave:
        scorer = ARMAObjective(x, exog=exog, ar=(0, 4))._scorer(Watch())
        lowest.append(min(scorer.evaluate(c, (p, 0)) for c in {cuts, ()} for p in range(5)))
    return lowest[1] < lowest[0] - 6 - math.log(len(x))  # the frequency was searched for


def _cycle(model: MeanModel, errors: Errors, counts: tuple[int, ...]) -> int | None:
    """The period of a strong cycle. Differences hide the changes, which could mimic or mask one."""
    x = np.diff(model.filled[: CYCLE_LENGTH + 1])
    n = len(x)
    if n < 23:
        return None
    bound = 4 * np.partition(np.abs(x), n - n // 30 - 1)[n - n // 30 - 1]
    x = np.clip(x, -bound, bound)
    size = 1 << (2 * n - 1).bit_length()
    window = np.hanning(n + 2)[1:-1]
    power = np.abs(np.fft.rfft(window * x, size)) ** 2
    first = math.ceil(2.5 * size / n)
    power[1:] /= 4 * np.sin(np.pi * np.arange(1, len(power)) / size) ** 2  # undo the differences
    noise = np.mean((errors.resid[:CYCLE_LENGTH] / model.units.difference(1.0)) ** 2)
    strong = first + np.flatnonzero(2 * power[first:] / window.sum() ** 2 > 0.08 * noise)
    if len(strong) == 0:
        return None
    flat = power * np.sin(np.pi * np.arange(len(power)) / size) ** 2
    peak = strong[np.argmax(flat[strong])]
    reach = max(15, min(60, n // 8)) * size // n
    if flat[peak] < 12 * np.median(flat[max(1, peak - reach) : peak + reach]):
        return None
    below, at, above = np.log(flat[[peak - 1, peak, min(peak + 1, size - peak - 1)]] + 1e-300)
    period = size / (
        peak + np.clip((above - below) / max(4 * at - 2 * (above + below), 1e-9), -1, 1)
    )
    if not _wave_fits(model, counts, period):
        return None

    def bic(period: int) -> float:
        season = np.arange(n) % period
        left = x - (np.bincount(season, x) / np.bincount(season))[season]
        return n * math.log(left @ left + 1e-300) + period * math.log(n)

    # The peak may be a harmonic of the period.
    periods = {round(k * period) for k in range(1, 13)}
    return min((p for p in periods if 2 <= p <= n / 2), key=bic, default=None)


def _trend_left_out(objective: ARMAObjective, best: Chromosome, score: float) -> bool:
    """Whether a common slope would improve this fit clearly, or do better with no changes."""
    arguments = objective._arguments
    if arguments["change"] != "mean" or arguments["trend"] or objective._size < 20:
        return False
    try:
        sloped = rebuilt(
            ARMAObjective, objective._series, objective._exog, arguments | {"trend": True}
        )
    except ValueError:  # exog holds a trend already
        return False
    scorer, (counts, orders) = sloped._scorer(Watch()), best
    if any(order > high for order, (_, high) in zip(orders, sloped._ranges.values(), strict=True)):
        return False
    if scorer.attempt(counts, orders, score) < score - 8:
        return True
    simpler = max(sloped._ranges["ar"][0], min(1, orders[0])), orders[1]
    margin = 4 if counts else 8
    return any(scorer.attempt((), choice, score) < score - margin for choice in {orders, simpler})


def _largest_root(errors: Errors) -> float:
    """The largest inverse root of an AR polynomial."""
    return max(
        abs(ar[0]) if len(ar) == 1 else np.abs(np.roots([1, *-ar])).max(initial=0)
        for ar in errors.ar
    )


def _walk_fits(model: MeanModel, errors: Errors, m: int, n_orders: int) -> bool:
    """Whether a random walk with no changes has a better BIC, pricing changes as mBIC does."""
    spacings = np.diff(model.series.times)
    n = len(spacings) + 1
    variance = np.mean(np.diff(model.y) ** 2 / spacings)
    deviance = n * math.log(variance) + np.log(spacings).sum() + model.units.offset(n)
    return deviance < -2 * errors.loglik + (3 * m + n_orders) * math.log(n)


def _correlated(errors: Errors, fitted: int, m: int) -> bool:
    """Ljung and Box's test at 1 in 10,000, by Wilson and Hilferty's chi-square quantile."""
    e, n = errors.standardised, len(errors.standardised)
    lags = min(LAGS + fitted, n // 4)
    if lags <= fitted:
        return False
    products = np.array([np.einsum("i,i", e[k:], e[: n - k]) for k in range(lags + 1)])
    r = products[1:] / products[0]
    r = np.where(r > 0, r, np.minimum(0, r + 2 * m / n))  # each fitted regime biases them down
    statistic = n * (n + 2) * np.sum(r**2 / (n - np.arange(1, lags + 1)))
    spread = 2 / (9 * lags)
    return statistic > lags * (1 - spread + 3.72 * math.sqrt(spread)) ** 3


def _persistence(objective: ARMAObjective, errors: Errors, best: Chromosome) -> list[str]:
    model, (counts, orders) = objective._model, best
    remedy = "A random walk looks like level shifts: try the differences, np.diff(y)"
    remedy += ", or change='trend'." if objective._arguments["change"] == "mean" else "."
    doubts, root = [], _largest_root(errors)
    if root > NEAR_ONE:
        doubts.append(
            f"The fitted AR model has a root near 1 (inverse modulus {root:.3f}). {remedy}"
        )
    if _correlated(errors, sum(orders), len(counts)):
        most_ar = np.max(objective._arguments["ar"])
        higher = f"ar=(0, {min(MAX_LAG, max(3, 2 * most_ar))})"
        if isinstance(model, MeanModel) and most_ar and not orders[1]:
            higher += " or ma=(0, 2)"
        doubts.append(
            "The residuals are still correlated, which can add false changepoints. "
            f"Try higher orders, such as {higher}."
        )
    checkable = isinstance(model, MeanModel) and not doubts and objective._size >= 40
    if checkable and _walk_fits(model, errors, len(counts), sum(orders)):  # type: ignore[arg-type]
        doubts.append(f"A unit root with no changepoint fits the series as well. {remedy}")
    return doubts


def model_doubts(objective: ARMAObjective, best: Chromosome, score: float) -> list[str]:
    model, (counts, orders), n = objective._model, best, objective._size
    errors = model.errors(counts, orders)
    if errors.perfect:
        return []
    period = _cycle(model, errors, counts) if isinstance(model, MeanModel) else None
    if period is not None and period != objective._arguments["period"]:
        remedy = f"period={period}" if period <= MAX_SHARED else "its sine and cosine as exog"
        return [
            f"The series has a strong cycle of about {period} steps that the model leaves out, "
            f"which can hide changes or pass for them. Try {remedy}."
        ]
    doubts = []
    if _trend_left_out(objective, best, score):
        doubts.append(
            "The series shows a trend that the model leaves out, and a trend looks like a "
            "staircase of changes. Try trend=True, or change='trend'."
        )
    parameters = 2 * len(counts) + sum(orders) + 2
    if counts and parameters > max(4, n / 5) and n < 100 and isinstance(model, MeanModel):
        return [
            *doubts,
            f"The series is short for this many changes and orders ({n} values), and noise alone "
            "often gives such a fit. Try a larger min_dist, or lower orders such as ar=(0, 1).",
        ]
    return doubts + (_persistence(objective, errors, best) if n >= 10 else [])
