"""The proven optimum, where the problem is small or the errors are independent."""

import math

from cpga._checks import Chromosome
from cpga._contract.problem import Problem
from cpga._runtime import Watch
from cpga._search.compiled import enumerate_all
from cpga._search.exact.hull import Hull
from cpga._search.space import Space

LONGEST = 20_000  # dynamic programming is quadratic where changes are few


def exact_optimum(
    problem: Problem, space: Space, watch: Watch, generations: float = math.inf
) -> tuple[Chromosome, int] | None:
    """The best chromosome and the number of scores that it took, or None if out of reach.

    A user's objective may be slow, so it is enumerated only if that is comparable to the
    `generations` that the search would run anyway.
    """
    if problem.with_surrogate:
        mixed = space.ranges[1][1] > 0  # a definitive ARMA fit tries dozens of starts
        limit = (2_000 if mixed else 300_000) if space.n <= 16 else 30 if mixed else 2_500
        if space.most == 0:
            limit = 2_000
    else:
        limit = int(min(8 * generations, 300_000)) if space.n <= 16 else 1
    if (space.n <= max(16, limit) or space.most == 0) and space.size(limit) <= limit:
        return enumerate_all(space.scorer(problem, watch), space)
    squares = problem.least_squares() if space.n <= LONGEST else None
    return None if squares is None else Hull(squares, space, watch).search()
