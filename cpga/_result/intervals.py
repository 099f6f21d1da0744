"""How sure a changepoint is: an interval for its position, and the evidence that it exists."""

from collections.abc import Sequence

import numpy as np

from cpga._checks import Chromosome, real
from cpga._objectives.builtin import SeriesObjective
from cpga._runtime import Watch
from cpga._search.profile import profiles, rises

BUDGET = 2e6  # microseconds of refitting, by the scorer's estimate; past it the guide stands in


def weights(
    objective: SeriesObjective, best: Chromosome, min_dist: int, evidence: np.ndarray
) -> list[tuple[int, np.ndarray]]:
    """For each changepoint, its first possible place and the profile likelihood from there on.

    Each sums to 1. The other changepoints stay; all other parameters are refitted at each place.
    A change that barely passed the criterion was found because its peak happened to be sharp, so
    the likelihood is flattened by up to a square root, fading as the evidence grows.
    """
    scorer = objective._scorer(Watch(), guided=True)
    result = []
    curves = profiles(scorer, *best, objective._size, min_dist, BUDGET)
    temperatures = 1 + np.exp(-np.clip(np.nan_to_num(evidence), 0, 500) / 10)
    for (first, curve), temperature in zip(curves, temperatures, strict=True):
        likelihood = np.exp(-0.5 * np.minimum(curve - curve.min(), 1400) / temperature)
        result.append((first, likelihood / likelihood.sum()))
    return result


def bounds(
    curves: list[tuple[int, np.ndarray]], counts: Sequence[int], level: float
) -> tuple[np.ndarray, np.ndarray]:
    """The shortest run of places round each changepoint that holds `level` of its weight.

    Places are whole, so a run overshoots. Its lighter end goes if that lands nearer to `level`.
    """
    if not 0 < real("level", level) < 1:
        raise ValueError(f"level must lie strictly between 0 and 1, such as 0.95; not {level}.")
    lower, upper = np.empty((2, len(counts)), dtype=np.intp)
    for j, (first, weight) in enumerate(curves):
        total, home = np.concatenate([[0], np.cumsum(weight)]), counts[j] - first
        total /= total[-1]
        starts = np.flatnonzero(total[: home + 1] + level <= 1)
        stops = np.maximum(np.searchsorted(total, total[starts] + level), home + 1)
        chosen = np.argmin(stops - starts - (total[stops] - total[starts]))
        a, b = starts[chosen], stops[chosen] - 1
        end = min({a, b} - {home}, key=weight.__getitem__, default=None)
        if end is not None and total[b + 1] - total[a] - weight[end] / 2 > level:
            a, b = a + (end == a), b - (end == b)
        lower[j], upper[j] = first + a, first + b
    return lower, upper


def evidence(objective: SeriesObjective, best: Chromosome, score: float) -> np.ndarray:
    """How much the score rises when each changepoint is dropped, at the same orders."""
    (counts, orders), scorer = best, objective._scorer(Watch(), guided=True)
    starts = 50 if orders[1] else 1
    if len(counts) * starts * scorer.microseconds(len(counts)) > BUDGET:
        return rises(scorer, counts, orders, objective._size)
    return np.array(
        [scorer.evaluate(counts[:j] + counts[j + 1 :], orders) - score for j in range(len(counts))]
    )
