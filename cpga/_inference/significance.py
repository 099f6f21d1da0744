"""The p-value of "no change at all": how often noise alone gains as much from the same search.

The noise is simulated from the fit with no change. Sampling stops as soon as the p-value is known
to be large (Besag and Clifford, 1991), and a gain that is beyond doubt is not simulated at all.
"""

import dataclasses
import math

import numpy as np

from cpga._checks import Chromosome
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._search.genetic.quick import sketch
from cpga._search.space import Space

MOST_DRAWS = 299
ENOUGH = 12  # draws that gain as much
CLEAR = 0.002  # a bound below this is given as the p-value
VALUES = 150_000  # simulated at most, for a bound that is below 0.01 already
MOST_VALUES = 1_500_000  # and in any case


def _bound(gain: float, independent: float, size: int) -> float:
    """Above every simulated tail for n = 10 to 3000 and phi = 0 to 0.9 that it was checked on.

    With many independent values, few series gain at all, and the tail is near exp(-gain / 2).
    """
    return min(1, 8 / independent) * math.exp(-gain / (3 + 60 / size + 10 / max(independent, 4)))


def unchanged(model: Model, space: Space) -> tuple[Chromosome, float]:
    return sketch(model, dataclasses.replace(space, most=0), Watch())


def pvalue(model: Model, space: Space, best: Chromosome, score: float) -> float:
    if not best[0]:
        return 1.0
    (_, orders), plain = unchanged(model, space)
    gain = plain - score
    if gain <= 0:
        return 1.0
    null = model.null(orders, best)
    bound = _bound(gain, null.independent, model.spare)
    draws = min(MOST_DRAWS, (VALUES if bound < 0.01 else MOST_VALUES) // model.size)
    if bound < CLEAR or draws < 1 / bound:
        return max(bound, math.ulp(0))
    rng, reached = np.random.default_rng(0), 0
    for count in range(1, draws + 1):
        simulated = null.draw(rng)
        found, lowest = sketch(simulated, space, Watch())
        reached += bool(found[0]) and unchanged(simulated, space)[1] - lowest >= gain
        if reached == ENOUGH:
            return reached / count
        if reached == 0 and count == 99:
            break
    return (reached + 1) / (count + 1)
