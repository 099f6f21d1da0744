"""The least-squares line with given turns, through a series' adjusted values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cpga._inference.level.adjustment import (
    adjusted_values,
    factors,
    is_multiplicative,
    per_exposure,
)
from cpga._inference.level.line import Line
from cpga._models.data.spikes import MIN_REGIME
from cpga._models.fits.fit import Fit
from cpga._models.model import Model
from cpga._series import Series

ROUNDING = 1e-9  # of the values' range: a phase that moves less is flat
POISSON_ROUNDS = 6  # More change no digit that is shown.


class Turn(NamedTuple):
    """Where a phase starts."""

    position: int
    jumps: bool  # or else the line is continuous there
    duration: int = 0  # So many values lie between the two levels of a jump.


@dataclass(frozen=True)
class Outline:
    """A line's shape, without its levels."""

    turns: Sequence[Turn]  # in order, with a value between each two
    slopes: Sequence[tuple[int, int]] = ()  # A phase whose middle lies in one has its own slope.
    trend: bool = False  # The other phases have a common slope, or else none.


def _straight_parts(valid: np.ndarray, turns: Sequence[Turn]) -> np.ndarray:
    """Each phase's first and last index among the `valid` rows, leaving out the ramps.

    Ramps that would leave a phase no value are cut short.
    """
    splits = valid.searchsorted([turn.position for turn in turns])
    firsts, lasts = np.append(0, splits), np.append(splits, len(valid)) - 1
    durations = np.array([turn.duration for turn in turns], dtype=int)
    heads = np.append(0, durations - durations // 2)
    tails = np.append(durations // 2, 0)
    room = lasts - firsts
    heads = np.minimum(heads, np.maximum(room // 2, room - tails))
    return np.column_stack([firsts + heads, lasts - np.minimum(tails, room - heads)])


def _least_squares(
    values: np.ndarray,
    weights: np.ndarray,
    regimes: np.ndarray,
    columns: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """An intercept for each regime, and the coefficients of these `columns`, which are rows."""
    totals = np.bincount(regimes, weights)
    means = np.array([np.bincount(regimes, weights * x) / totals for x in (*columns, values)])
    within = columns - means[:-1, regimes]
    products = within * weights @ within.T
    coefficients = np.linalg.lstsq(products, within * weights @ values, rcond=1e-12)[0]
    return means[-1] - coefficients @ means[:-1], coefficients


def _log_linear(
    values: np.ndarray, weights: np.ndarray, regimes: np.ndarray, columns: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A factor for each regime, and the coefficients of the log of the mean.

    Each regime's curve has the mean of its values. Positive values are fitted as logarithms, and
    counts with zeros by Poisson regression, with iteratively reweighted least squares.
    """
    totals, has_zeros = np.bincount(regimes, weights * values), values.min() == 0
    working, shares = np.log(values + has_zeros * (values.mean() or 1)), weights
    for _ in range(POISSON_ROUNDS if has_zeros and len(columns) else 1):
        coefficients = _least_squares(working, shares, regimes, columns)[1]
        curve = np.exp(coefficients @ columns)
        heights = totals / np.bincount(regimes, weights * curve)
        means = np.maximum(heights[regimes] * curve, 1e-9)
        working, shares = np.log(means) + values / means - 1, weights * means
    return heights, coefficients


def fit_line(
    series: Series, adjusted: np.ndarray, weights: np.ndarray, outline: Outline, logarithmic: bool
) -> Line:
    """Between two jumps the line is continuous, and has the mean of the values.

    The values on a ramp are left out, and it joins the levels on its two sides.
    """
    valid, turns = np.flatnonzero(~np.isnan(adjusted)), outline.turns
    starts = np.array([0, *(turn.position for turn in turns)])
    jumps = np.array([False, *(turn.jumps for turn in turns)])
    parts = _straight_parts(valid, turns)
    ends = valid[parts]
    abrupt = np.flatnonzero(parts[1:, 0] == parts[:-1, 1] + 1)
    ends[abrupt, 1], ends[abrupt + 1, 0] = starts[abrupt + 1] - 1, starts[abrupt + 1]
    ends[0, 0], ends[-1, 1] = series.observed[[0, -1]]

    phases = starts.searchsorted(valid, "right") - 1
    straight = (ends[phases, 0] <= valid) & (valid <= ends[phases, 1])
    rows, regime_of_phase = valid[straight], jumps.cumsum()
    regimes, weights = regime_of_phase[phases[straight]], weights[rows]
    unit = np.abs(adjusted[rows]).max() or 1
    values, times = adjusted[rows] / unit, series.elapsed.astype(float)
    spans = [times[[0, -1]]] if outline.trend else []
    for j, (first, last) in enumerate(ends):
        if first < last and any(a <= (first + last) / 2 <= b for a, b in outline.slopes):
            spans.append(times[[first if j == 0 or jumps[j] else first - 1, last]])

    def columns(at: np.ndarray) -> np.ndarray:
        return np.reshape([np.interp(times[at], span, [0, 1]) for span in spans], (-1, len(at)))

    solve = _log_linear if logarithmic else _least_squares
    own, coefficients = solve(values, weights, regimes, columns(rows))
    heights = own[regime_of_phase, None]
    rises = (coefficients @ columns(ends.ravel())).reshape(-1, 2)
    levels = heights * np.exp(rises) if logarithmic else heights + rises
    flat = np.abs(levels[:, 1] - levels[:, 0]) <= ROUNDING * np.ptp(values) + 1e-14
    levels[flat, 1] = levels[flat, 0]
    return Line(starts, jumps, ends, unit * levels, logarithmic)


def _inside_the_data(line: Line, values: np.ndarray) -> Line:
    """No level leaves the range of these values, and a phase of one repeated value has that one."""
    levels = np.clip(line.levels, np.nanmin(values), np.nanmax(values))
    for j, (first, last) in enumerate(line.ends):
        own = values[first : last + 1][~np.isnan(values[first : last + 1])]
        if len(own) >= MIN_REGIME and own.min() == own.max():
            levels[j] = own[0]
    return replace(line, levels=levels)


def _with_outages(line: Line, model: Model, values: np.ndarray, adjusted: np.ndarray) -> Line:
    """An additive cycle does not go on through an outage, so subtracting it misstates that level.

    So a flat phase within one turn, whose values are under half of the usual ones at that time,
    gets their median share of the usual level.
    """
    typical, levels = np.nanmedian(adjusted), line.levels.copy()
    usual = values - adjusted + typical
    shares = np.divide(values, usual, out=np.full(len(usual), np.nan), where=usual > 0)
    brief = np.diff(model.stored.series.elapsed[line.ends])[:, 0] < max(model.spec.periods)
    for j in np.flatnonzero(brief & ~line.sloped):
        own = shares[line.ends[j, 0] : line.ends[j, 1] + 1]
        if len(own := own[~np.isnan(own)]) and own.mean() < 1 / 2:
            levels[j] = typical * np.median(own)
    return replace(line, levels=levels)


def line_through(model: Model, fit: Fit, outline: Outline) -> Line:
    """The line of this shape, for the model's series. A frame's is of its principal component."""
    series, adjusted = model.stored.series, adjusted_values(model, fit)
    if fit.columns:
        return fit_line(series, adjusted, np.ones(model.n), outline, False)
    weights = np.ones(model.n) if model.stored.weights is None else model.stored.weights
    if model.spec.family == "count":
        weights = factors(fit)
    line = fit_line(series, adjusted, weights, outline, is_multiplicative(model))
    values = np.where(np.isnan(adjusted), np.nan, per_exposure(model, series.values))
    if model.spec.periods and not line.logarithmic and np.nanmin(values) >= 0:
        line = _with_outages(line, model, values, adjusted)
    return _inside_the_data(line, values)


def outline_of_fit(model: Model, changepoints: np.ndarray) -> Outline:
    """That which the model's own arguments give its changes. A walk's phases may all slope."""
    kind = model.spec.change
    turns = [
        Turn(position, kind not in ("slope", "variance")) for position in changepoints.tolist()
    ]
    sloped = kind in ("slope", "trend") or model.spec.d > 0
    return Outline(turns, [(0, model.n)] if sloped else [], model.spec.trend)
