"""The last word on a refined search's answer belongs to the definitive score.

Surrogate costs and warm starts only approximate it, badly so across long gaps, and the polish stops
where its sweeps would cost too much.
"""

import bisect
import math
from itertools import product

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.problem import Problem
from cpga._contract.scorer import Scorer
from cpga._runtime import Watch
from cpga._search.compiled import rises
from cpga._search.outcome import Outcome, moved
from cpga._search.space import Space

CHECK_ALL = 20_000  # microseconds, by the scorer's estimate, within which no surrogate is trusted
SWEEP_BUDGET = 8_000  # microseconds for one sweep of small moves, by the same estimate
MAX_MOVE = 5  # positions, from where a stand-in put a changepoint
SURE = 30  # evidence by a faithful surrogate that no refit has been seen to overturn


def _suspects(scorer: Scorer, best: Chromosome, n: int) -> list[int]:
    """The changepoints that may gain less than their penalty, the weakest first."""
    splits, orders = best
    if scorer.surrogate is None or not splits:
        return list(splits)
    guessed = rises(scorer, splits, orders, n)
    trusted = (
        scorer.surrogate.faithful and len(splits) * scorer.microseconds(len(splits)) > CHECK_ALL
    )
    return [splits[j] for j in np.argsort(guessed) if not (trusted and guessed[j] > SURE)]


def beyond_doubt(stand_in: Scorer, best: Chromosome) -> set[int]:
    """The changepoints that a stand-in needs so much that its model need not check them.

    Cycles that are held at their fit overstate a change's gain at most twofold, given two turns.
    """
    (splits, orders), score = best, stand_in.evaluate(*best)
    if len(splits) * stand_in.microseconds(len(splits)) > CHECK_ALL:
        return set()
    without = stand_in.without_each(splits, orders)
    return {count for count, value in zip(splits, without, strict=True) if value > score + 2 * SURE}


def pruned(scorer: Scorer, best: Chromosome, score: float, n: int) -> tuple[Chromosome, float]:
    """Drop changepoints until dropping none of them lowers the score."""
    (splits, orders), last = best, math.inf
    while score < last:
        last = score
        for suspect in _suspects(scorer, Chromosome(splits, orders), n):
            others = tuple(count for count in splits if count != suspect)
            value = scorer.evaluate(others, orders)
            if value < score:
                splits, score = others, value
    return Chromosome(splits, orders), score


def large_enough(problem: Problem, outcome: Outcome) -> Outcome:
    """Merge regimes across changes that are too small to report, the smallest first.

    As a constraint within the search, a minimum size would reward pairs of false changes that add
    up to a small one.
    """
    while len(sizes := problem.size_over_min_shift(outcome.best)) and sizes.min() < 1:
        beside = np.pad(sizes, 1, constant_values=np.inf)
        smallest = (sizes < 1) & (sizes < beside[:-2]) & (sizes <= beside[2:])
        best = outcome.best.keeping(~smallest)
        scorer = problem.scorer(Watch(), with_surrogate=True)
        outcome = moved(outcome, *pruned(scorer, best, scorer.evaluate(*best), problem.size))
    return outcome


def hinted(
    scorer: Scorer, best: Chromosome, score: float, space: Space, hints: tuple[int, ...]
) -> tuple[Chromosome, float]:
    """Try each hint as a further changepoint, and in place of its neighbour on either side."""
    splits, orders = best
    for hint in hints:
        kept = [count for count in splits if abs(count - hint) >= space.min_dist]
        at = bisect.bisect(kept, hint)
        for before, after in (at, at), (max(0, at - 1), at), (at, at + 1):
            trial = (*kept[:before], hint, *kept[after:])
            if space.admits(trial) and (value := scorer.evaluate(trial, orders)) < score:
                splits, score = trial, value
    return Chromosome(splits, orders), score


def adjusted(
    scorer: Scorer, best: Chromosome, score: float, space: Space, problem: Problem
) -> tuple[Chromosome, float]:
    """Descend from a stand-in's answer, by small moves of one order or position at a time."""
    m = len(best.changepoints)
    reach = min(MAX_MOVE, int(SWEEP_BUDGET / (2 * (m + len(best.orders)) * scorer.microseconds(m))))
    steps = [sign * size for size in range(1, reach + 1) for sign in (-1, 1)]
    genes, last = [*best.changepoints, *best.orders], math.inf
    limits = [(1, problem.size - 1)] * m + list(problem.ranges.values())
    movable = [j for j in range(len(genes)) if j >= m or genes[j] not in problem.required]
    tried = {tuple(genes)}  # The score only falls, so what has lost once would lose again.
    while score < last:
        last = score
        for j, step in product(movable, steps):
            trial = [*genes[:j], genes[j] + step, *genes[j + 1 :]]
            splits, orders = tuple(trial[:m]), tuple(trial[m:])
            allowed = limits[j][0] <= trial[j] <= limits[j][1] and space.admits(splits)
            if not allowed or tuple(trial) in tried:
                continue
            tried.add(tuple(trial))
            value = scorer.attempt(splits, orders, score)
            if value < score - 1e-4:
                genes, score = trial, value
    found = Chromosome(tuple(genes[:m]), tuple(genes[m:]))
    return found, score if found == best else scorer.evaluate(*found)
