"""The evenly spaced changepoints from which thinning.pxi starts."""

import math

import numpy as np

from cpga._checks import Chromosome
from cpga._search.compiled import Evaluator, thinned_grid
from cpga._search.space import Space

# These were chosen on AR(1) series with 20 to 50 shifts, as in the evaluation's study of seeding.
FINEST_SPACING, SPACING_RATIO = 17, 2.76
SCORES_A_CHANGEPOINT = 20  # that thinning takes, with a share of the polish
MIN_FINEST = 5  # changepoints in the finest grid of a short series


def even_grid(space: Space, count: int) -> Chromosome:
    places = np.arange(1, count + 1) * space.n // (count + 1)
    return Chromosome(tuple(places.tolist()), space.lowest_orders)


def thinned_members(evaluator: Evaluator, space: Space, budget: float) -> list[Chromosome]:
    """One from each grid, the best first. `budget` is about how many scores they may take."""
    finest = min(
        max(MIN_FINEST, space.n / FINEST_SPACING), budget / SCORES_A_CHANGEPOINT, space.most
    )
    splits = []
    while finest >= 1:
        splits.append(int(finest))
        finest /= SPACING_RATIO
    found: list[tuple[float, Chromosome]] = []
    # The coarse grids come first. They are cheap, and they suffice where changes are few.
    for count in [space.fewest] if space.fewest else reversed(splits):
        best = min((score for score, _ in found), default=math.inf)
        found.append(thinned_grid(evaluator, even_grid(space, count), best))
    return [member for score, member in sorted(found) if score < math.inf]
