"""From a change between two blocks to its date in the full data."""

import dataclasses

import numpy as np

from cpga._models.arguments.spec import Spec
from cpga._models.data.spikes import MIN_REGIME
from cpga._models.data.stored import Stored
from cpga._models.families.composite import Composite
from cpga._runtime import Watch
from cpga._selection.changes import Change
from cpga._series import Series

COARSE_PLACES = 16  # on each side, in one pass over a wide window


def date_change(values: np.ndarray, guess: int, reach: int, kind: str, trend: bool) -> int:
    """The likeliest place, within `reach` of the guess, of one change under AR(1) errors."""
    first, last = max(MIN_REGIME, guess - reach), min(len(values) - MIN_REGIME, guess + reach)
    if first >= last or len(values) < 3 * MIN_REGIME:
        return guess
    spec = Spec(change=kind, trend=trend, ar=(1, 1), criterion="bic")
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
            bounds[j + 1] = start + date_change(
                resid[start:stop], guess, change.reach, change.kind, False
            )
        dated.append(dataclasses.replace(change, n_before=bounds[j + 1]))
    return dated


def with_fitted_duration(change: Change, values: np.ndarray) -> Change:
    """A change that may be gradual is a ramp only if that fits the values near it best."""
    if change.duration == 0:
        return change
    rows = np.arange(
        max(0, change.n_before - change.duration),
        min(len(values), change.n_before + change.duration),
    )
    near = values[rows] - values[rows].mean()

    def explained(duration: int) -> float:
        ramp = np.clip((rows - change.n_before + 0.5) / (duration + 1), -0.5, 0.5)
        ramp -= ramp.mean()
        return (ramp @ near) ** 2 / (ramp @ ramp + 1e-300)

    durations = [0, change.duration]
    while durations[-1] > 2:  # Each is half of the last, and even, so that it has a centre.
        durations.append(durations[-1] // 4 * 2)
    return dataclasses.replace(change, duration=max(durations, key=explained))
