"""How sure a changepoint is: an interval for its position, and the evidence that it exists."""

import math
from collections.abc import Sequence

import numpy as np

from cpga._checks import Chromosome, confidence_level
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._search.compiled import metropolis_visits, profiles, rises

BUDGET = 2e6  # microseconds of refitting, by the scorer's estimate; past it the surrogate stands in
WEAK = 25  # evidence below which a change may lie far from where it was found
STEPS = 9000  # of the chain


def temperature(evidence: float, n_weak: int, n: int) -> float:
    """A change that barely passed the criterion was found because its peak happened to be sharp.

    So the likelihood is flattened: less as the evidence grows, and more with the number of weak
    changes and of places to choose from. The constants were set by measured coverage.
    """
    return 1 + 0.075 * math.log(n) * min(max(n_weak, 1), 3) * math.exp(-max(evidence, 0) / 10)


def weights(
    model: Model,
    best: Chromosome,
    min_dist: int,
    evidence: np.ndarray,
    windows: Sequence[int | None],
) -> list[tuple[int, np.ndarray]]:
    """For each changepoint, its first possible place, and weights from there on that sum to 1.

    They are its profile likelihood: the other changepoints stay, and all else is refitted. Where
    several are weak, each one's neighbours are in doubt too, so those move together in a chain.
    One with a window stays within so many values of where it is.
    """
    scorer, n, splits = model.scorer(Watch(), with_surrogate=True), model.size, best.changepoints
    per_length, evidence = model.penalty["per_length"], np.nan_to_num(evidence)
    free = np.array([window is None for window in windows], dtype=bool)
    inflation = model.variance_inflation
    weak, result = np.flatnonzero((evidence < WEAK) & free).tolist(), []
    reaches = [n if window is None else window for window in windows]
    for j, (first, curve) in enumerate(profiles(scorer, *best, n, min_dist, reaches, BUDGET)):
        lengths = min_dist + np.arange(len(curve))
        curve -= per_length * np.log(lengths * lengths[::-1])  # the penalty is no likelihood
        excess = np.minimum((curve - curve.min()) / inflation, 1400)
        likelihood = np.exp(-0.5 * excess / temperature(evidence[j], len(weak), n))
        result.append((first, likelihood / likelihood.sum()))
    is_affordable = STEPS * scorer.microseconds(len(splits)) <= BUDGET
    if inflation == 1 and 2 <= len(weak) <= STEPS // 400 and is_affordable:
        heat, sweeps = temperature(evidence.min(), len(weak), n), STEPS // len(weak)
        visits = metropolis_visits(scorer, *best, n, min_dist, weak, heat, per_length, sweeps)
        for j, places in zip(weak, visits.T, strict=True):
            places = np.append(places, splits[j])
            result[j] = int(places.min()), np.bincount(places - places.min()) / len(places)
    return result


def bounds(
    curves: list[tuple[int, np.ndarray]], splits: Sequence[int], level: float
) -> tuple[np.ndarray, np.ndarray]:
    """A run of places round each changepoint that holds `level` of its weight.

    Places join in one order, whatever the level, so the intervals are nested. A place ranks by the
    greatest weight at it or beyond it. Places are whole, so the nearest total is taken.
    """
    level = confidence_level(level)
    lower, upper = np.empty((2, len(splits)), dtype=np.intp)
    for j, (first, weight) in enumerate(curves):
        home, weight = splits[j] - first, weight / weight.sum()
        sides = weight[:home][::-1], weight[home + 1 :]
        ranks = [np.maximum.accumulate(side[::-1])[::-1] for side in sides]
        order = np.argsort(-np.concatenate(ranks), kind="stable")
        added = np.concatenate(sides)[order]
        joined = order[weight[home] + np.cumsum(added) - added / 2 < level]
        lower[j] = splits[j] - np.count_nonzero(joined < home)
        upper[j] = splits[j] + np.count_nonzero(joined >= home)
    return lower, upper


def evidence(model: Model, best: Chromosome) -> np.ndarray:
    """How much the score rises when each changepoint is dropped, at the same orders."""
    (splits, orders), scorer = best, model.scorer(Watch(), with_surrogate=True)
    starts = 50 if orders[1] else 1
    if len(splits) * starts * scorer.microseconds(len(splits)) > BUDGET:
        return rises(scorer, splits, orders, model.size)
    score = scorer.evaluate(splits, orders)
    return scorer.without_each(splits, orders) - score
