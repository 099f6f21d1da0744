"""From a change between two blocks to its date in the full data."""

import dataclasses
import math

import numpy as np

from cpga._models.arguments.spec import Spec
from cpga._models.data.spikes import MIN_REGIME
from cpga._models.data.stored import Stored
from cpga._models.families.composite import Composite
from cpga._runtime import Watch
from cpga._selection.changes import Change
from cpga._series import Series

COARSE_PLACES = 16  # on each side, in one pass over a wide window
TIE = 1e-6
# From 0 up, each about half as large again as the last, until they reach past any window.
OFFSETS = np.unique(np.append(0, 1.5 ** np.arange(40)).astype(int))
RAMP_PENALTY = 2  # in absolute deviations, for each root of the values that give a level. Chosen.


def date_change(values: np.ndarray, guess: int, reach: int, kind: str) -> int:
    """The likeliest place, within `reach` of the guess, of one change under AR(1) errors."""
    first, last = max(MIN_REGIME, guess - reach), min(len(values) - MIN_REGIME, guess + reach)
    if first >= last or len(values) < 3 * MIN_REGIME:
        return guess
    spec = Spec(change=kind, ar=(1, 1), criterion="bic")
    scorer = Composite(Stored("ARMAObjective", Series(values), spec)).scorer(Watch())
    while reach > 0:
        stride = max(1, reach // COARSE_PLACES)
        places = range(max(first, guess - reach), min(last, guess + reach) + 1, stride)
        guess = min(places, key=lambda place: scorer.evaluate((place,), (1, 0)))
        reach = stride - 1
    return guess


def date_changes_of_noise(changes: list[Change], resid: np.ndarray) -> list[Change]:
    """The likelihood dates a change of the variance or dynamics more closely than a score test."""
    bounds, dated = [0, *(change.n_before for change in changes), len(resid)], []
    for j, change in enumerate(changes):
        if change.kind in ("variance", "all"):
            start, stop = bounds[j], bounds[j + 2]
            guess = change.n_before - start
            bounds[j + 1] = start + date_change(resid[start:stop], guess, change.reach, change.kind)
        dated.append(dataclasses.replace(change, n_before=bounds[j + 1]))
    return dated


def dated_shift(
    change: Change, values: np.ndarray, first: int, stop: int, outer: tuple[int, int]
) -> Change:
    """The step or the ramp with the least absolute deviations from values[first:stop].

    So many values at each end, as `outer` says, give the two levels. A step is simpler, so a ramp
    must fit clearly better.
    """
    near = values[first:stop]
    old, new = near[: outer[0]].mean(), near[-outer[1] :].mean()
    # Absolute deviations often tie, and the squared ones then decide.
    squares = (new - old) * (2 * near - old - new)
    losses = np.cumsum(np.abs(near - old) - np.abs(near - new) + TIE * squares)
    earliest = outer[0] // 2
    split = earliest + 1 + int(losses[earliest : len(near) - 1 - outer[1] // 2].argmin())
    starts = split - 1 - OFFSETS[split > OFFSETS]
    ends = split + OFFSETS[len(near) - split > OFFSETS]
    starts, ends = np.tile(starts, len(ends)), np.repeat(ends, len(starts))
    shapes = np.clip((np.arange(len(near))[:, None] - starts) / (ends - starts), 0, 1)
    losses = np.abs(near[:, None] - old - (new - old) * shapes).sum(axis=0)
    losses[0] -= losses.min() * RAMP_PENALTY * math.sqrt(min(outer)) / len(near)
    start, end = int(starts[losses.argmin()]), int(ends[losses.argmin()])
    return dataclasses.replace(
        change, n_before=first + (start + end + 1) // 2, duration=end - start - 1
    )
