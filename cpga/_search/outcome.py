"""What a search returns. Stored pickles name this module's Outcome."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.scorer import Scorer
from cpga._search.analysis import Analysis
from cpga._search.settings import SearchSettings

Packed = tuple[np.ndarray, np.ndarray]  # scores, and for each member: m, orders, changepoints


@dataclass
class Outcome:
    best: Chromosome
    score: float
    history: np.ndarray
    n_generations: int
    n_evaluations: int
    converged: bool
    exact: bool
    settings: SearchSettings
    islands: list[Packed]
    warnings: list[str] = field(default_factory=list)
    analysis: Analysis = field(default_factory=Analysis)

    @classmethod
    def at(cls, best: Chromosome, score: float, n_evaluations: int, exact: bool) -> "Outcome":
        """Of an answer that took no generations."""
        history, islands = np.array([score]), [population_of_one(best, score)]
        return cls(best, score, history, 0, n_evaluations, True, exact, SearchSettings(), islands)


def final_score(scorer: Scorer, best: Chromosome, seen: float, history: np.ndarray) -> float:
    """The definitive score of the best member, which a search's warm-started fit only nears.

    The history is moved to end on it.
    """
    if seen == math.inf:
        raise ValueError(
            "No chromosome had a finite score. Check that the objective returns a finite number "
            "for some changepoints, such as none, or pass one that it accepts in suggestions."
        )
    score = scorer.evaluate(*best)
    if score == math.inf:
        return seen
    if score != seen and len(history):
        history[history <= max(seen, score)] = score
    return score


def population_of_one(best: Chromosome, score: float) -> Packed:
    return np.array([score]), np.array(
        [len(best.changepoints), *best.orders, *best.changepoints], dtype=np.intc
    )


def unpacked(islands: list[Packed], n_orders: int) -> list[list[Chromosome]]:
    result = []
    for _, packed in islands:
        genes, members, at = packed.tolist(), [], 0
        while at < len(genes):
            first = at + 1 + n_orders
            end = first + genes[at]
            members.append(Chromosome(tuple(genes[first:end]), tuple(genes[at + 1 : first])))
            at = end
        result.append(members)
    return result


def moved(outcome: Outcome, best: Chromosome, score: float) -> Outcome:
    """The outcome with another answer, which heads its first island and ends its history."""
    if best == outcome.best:
        return outcome
    (scores, genes), (_, first) = outcome.islands[0], population_of_one(best, score)
    rest = genes[1 + len(best.orders) + genes[0] :]
    islands = [(np.append(score, scores[1:]), np.append(first, rest)), *outcome.islands[1:]]
    history = np.append(outcome.history[:-1], score)
    return replace(outcome, best=best, score=score, history=history, islands=islands, exact=False)


def rescored(outcome: Outcome, score: float) -> Outcome:
    """The outcome of a search on a stand-in, with its scores moved to end on the true one."""
    shift = score - outcome.score
    islands = [(scores + shift, genes) for scores, genes in outcome.islands]
    history = np.where(outcome.history == outcome.score, score, outcome.history + shift)
    return replace(outcome, score=score, history=history, islands=islands, exact=False)
