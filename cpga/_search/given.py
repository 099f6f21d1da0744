"""The outcome at changepoints that the caller gives."""

import math
from typing import Any

from cpga._checks import Chromosome
from cpga._contract.problem import Problem
from cpga._runtime import Watch
from cpga._search.outcome import Outcome
from cpga._search.settings import SearchSettings
from cpga._search.space import Space

MAX_ORDER_CHOICES = 10_000  # that are all tried


def outcome_at(problem: Problem, changepoints: Any, orders: Any, min_dist: Any) -> Outcome:
    splits = problem.to_splits("changepoints", changepoints)
    space = Space.of(problem, min_dist, None)
    if len(splits) > space.most:
        space = Space.of(problem, min_dist, len(splits))
    space.check("changepoints", splits)
    n_choices = math.prod(high - low + 1 for low, high in space.ranges)
    if orders is None and n_choices <= MAX_ORDER_CHOICES:
        best, score = problem.best_orders(splits)
    else:
        best, n_choices = Chromosome(splits, problem.order_values(orders)), 1
        score = problem.scorer(Watch()).evaluate(*best)
    if score == math.inf or (problem.size_over_min_shift(best) < 1).any():
        raise ValueError("The objective has no finite score at these changepoints.")
    outcome = Outcome.at(best, score, n_choices, False)
    outcome.settings = SearchSettings("fit", space.min_dist, space.most, seed=0)
    return outcome
