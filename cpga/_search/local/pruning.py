"""The last word on a refined search's answer belongs to the definitive score.

Guides and warm starts only approximate it, badly so across long gaps, and the polish stops where
its sweeps would cost too much.
"""

import bisect
import math

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.problem import Problem
from cpga._contract.scorer import Scorer
from cpga._runtime import Watch
from cpga._search.compiled import rises
from cpga._search.outcome import Outcome, moved
from cpga._search.space import Space

CHECK_ALL = 20_000  # microseconds, by the scorer's estimate, within which no guide is trusted
SURE = 30  # evidence by a faithful guide that no refit has been seen to overturn


def _suspects(scorer: Scorer, best: Chromosome, n: int) -> list[int]:
    """The changepoints that may not earn their price, the weakest first."""
    counts, orders = best
    if scorer.guide is None or not counts:
        return list(counts)
    guessed = np.nan_to_num(rises(scorer, counts, orders, n))
    trusted = scorer.guide.faithful and len(counts) * scorer.microseconds(len(counts)) > CHECK_ALL
    return [counts[j] for j in np.argsort(guessed) if not (trusted and guessed[j] > SURE)]


def pruned(scorer: Scorer, best: Chromosome, score: float, n: int) -> tuple[Chromosome, float]:
    """Drop changepoints until dropping none of them lowers the score."""
    (counts, orders), last = best, math.inf
    while score < last:
        last = score
        for suspect in _suspects(scorer, (counts, orders), n):
            others = tuple(count for count in counts if count != suspect)
            value = scorer.evaluate(others, orders)
            if value < score:
                counts, score = others, value
    return (counts, orders), score


def large_enough(problem: Problem, outcome: Outcome) -> Outcome:
    """Merge regimes across changes that are too small to report, the smallest first.

    As a constraint within the search, a least size would reward pairs of false changes that add up
    to a small one.
    """
    while (sizes := problem.too_small(outcome.best)).min(initial=1) < 1:
        beside = np.pad(sizes, 1, constant_values=np.inf)
        smallest = (sizes < 1) & (sizes < beside[:-2]) & (sizes <= beside[2:])
        best = tuple(np.array(outcome.best[0])[~smallest].tolist()), outcome.best[1]
        scorer = problem.scorer(Watch(), guided=True)
        outcome = moved(outcome, *pruned(scorer, best, scorer.evaluate(*best), problem.size))
    return outcome


def hinted(
    scorer: Scorer, best: Chromosome, score: float, space: Space, hints: tuple[int, ...]
) -> tuple[Chromosome, float]:
    """Try each hint as a further changepoint, and in place of its neighbour on either side."""
    counts, orders = best
    for hint in hints:
        kept = [count for count in counts if abs(count - hint) >= space.min_dist]
        at = bisect.bisect(kept, hint)
        for before, after in (at, at), (max(0, at - 1), at), (at, at + 1):
            trial = (*kept[:before], hint, *kept[after:])
            if space.admits(trial) and (value := scorer.evaluate(trial, orders)) < score:
                counts, score = trial, value
    return (counts, orders), score
