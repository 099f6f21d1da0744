"""Hampel's outliers: values far from their neighbours' median, in units of a local scale."""

import math

import numpy as np

from cpga._series.compiled import median, moving_medians, row_medians

REACH = 3  # neighbours on each side: their median follows any regime of four values
MIN_REGIME = 3  # this many outliers in a row, on one side, are a regime too
MIN_LENGTH_FOR_OUTLIERS = 12  # values among which one can stand out
BLOCK = 40  # values that set the local scale, so that a rough stretch is not all outliers
# Beyond sqrt(2 log n), the usual largest of n normal values. Of Gaussian AR(1) series of 30 to
# 3000 values, about one in twenty then has a value set aside, which does no harm.
MARGIN = 1.1
SHORT_MARGIN = 40  # This over n is added, since a short series' scale is itself uncertain.
RARE = 0.2  # A regressor that is 0 but for this share of the values marks rare events.
MOST = 0.2  # of the values: with more than that, it is the scale that is wrong


def _deviations(y: np.ndarray) -> np.ndarray:
    """From the running median. The ends are carried on along their own slope."""
    steps = np.diff(y)
    ramp = 2 * np.arange(1, REACH + 1)
    head = y[1 : REACH + 1] - ramp * median(steps[: 2 * REACH + 1])
    tail = y[-2 : -REACH - 2 : -1] + ramp * median(steps[-2 * REACH - 1 :])
    return y - moving_medians(np.concatenate([head[::-1], y, tail]), 2 * REACH + 1)


def _scale(y: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """The noise's standard deviation near each value, from differences two steps apart."""
    steps = y[2:] - y[:-2]
    sizes = np.abs(steps - median(steps)) / np.hypot(1 / roots[2:], 1 / roots[:-2])
    overall = median(sizes) / 0.6745
    if np.mean(sizes <= 1e-9 * sizes.max()) > 0.25:  # ties, as in rain or counts
        return np.full(len(y), max(overall, math.sqrt(np.mean(sizes**2))))
    blocks = max(1, len(sizes) // BLOCK)
    local = row_medians(sizes[: len(sizes) // blocks * blocks].reshape(blocks, -1)) / 0.6745
    local = np.sort(local.take(np.arange(blocks)[:, None] + np.arange(-1, 2), mode="clip"))
    # A block's own scale is noisy, so it counts only where it is clearly the larger.
    local = np.maximum(overall, np.maximum(0.85 * local[:, 1], 0.65 * local[:, 2]))
    return local[np.minimum(np.arange(len(y)) // (len(sizes) // blocks), blocks - 1)]


def _out_and_back(y: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """Values between a large step and an opposite one. On a slope, a median lags and misses them.

    Two steps pass limit / sqrt(2) about as seldom as one passes the limit.
    """
    steps = np.diff(y)
    steps -= median(steps)
    side = np.sign(steps) * (np.abs(steps) > limit[1:] / math.sqrt(2))
    found = np.zeros(len(y), dtype=bool)
    for length in range(1, MIN_REGIME):
        starts = np.flatnonzero(side[:-length] * side[length:] < 0)
        side[starts] = side[starts + length] = 0
        found[starts[:, None] + 1 + np.arange(length)] = True
    return found


def hampel_outliers(
    y: np.ndarray, roots: np.ndarray | None = None, walk: bool = False
) -> np.ndarray:
    """A mask over y, which has no gaps. `roots` are those of its weights."""
    if len(y) < MIN_LENGTH_FOR_OUTLIERS:
        return np.zeros(len(y), dtype=bool)
    roots = np.ones(len(y)) if roots is None else roots / roots.max()
    deviations = _deviations(y) * roots
    n_deviations = math.sqrt(2 * math.log(len(y))) + MARGIN + SHORT_MARGIN / len(y)
    limit = n_deviations * _scale(y, roots) + 1e-9 * np.ptp(y)
    side = np.sign(deviations) * (np.abs(deviations) > limit)
    found = side != 0
    if found.any():
        runs = np.diff(np.flatnonzero(np.diff(side, prepend=2, append=2)))
        found &= np.repeat(runs < MIN_REGIME, runs)
    # The last two values have no later ones to be compared with, so they are judged together.
    end = y[-2 * REACH - 3 :] - median(np.diff(y)) * np.arange(2 * REACH + 3)
    last = (end[-2:] - median(end[:-2])) * roots[-2:]
    steps = np.abs(end[-2:] - end[-3]) * roots[-2:]
    if (
        abs(end[-1] - end[-2]) * roots[-1] < steps.min()
        and last[0] * last[1] > 0
        and np.abs(last).mean() > 0.85 * limit[-1]
        and steps.min() > limit[-1] / 2
    ):
        found[-2:] = True
    if walk:
        found |= _out_and_back(y, limit)
    return found & (found.mean() <= MOST)


def unexplained(positions: np.ndarray, exog: dict[str, np.ndarray]) -> np.ndarray:
    """The outliers at which no regressor marks a rare event, such as a holiday.

    Those few values are all that its coefficient rests on, so they are never set aside.
    """
    for column in exog.values():
        if np.mean(np.nan_to_num(column) != 0) <= RARE:
            positions = positions[column[positions] == 0]
    return positions
