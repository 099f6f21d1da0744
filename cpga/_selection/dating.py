"""From a change between two blocks to its date in the full data."""

import dataclasses

import numpy as np

from cpga._models.composite import Composite
from cpga._models.model import Stored
from cpga._models.spikes import MIN_REGIME
from cpga._runtime import Watch
from cpga._selection.changes import Change
from cpga._series import Series

COARSE_PLACES = 16  # on each side, in one pass over a wide window


def date_change(values: np.ndarray, guess: int, reach: int, kind: str, trend: bool) -> int:
    """The likeliest place, within `reach` of the guess, of one change under AR(1) errors."""
    first, last = max(MIN_REGIME, guess - reach), min(len(values) - MIN_REGIME, guess + reach)
    if first >= last or len(values) < 3 * MIN_REGIME:
        return guess
    arguments = {"change": kind, "trend": trend, "ar": 1, "criterion": "bic"}
    scorer = Composite(Stored("ARMAObjective", Series(values), {}, arguments)).scorer(Watch())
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
