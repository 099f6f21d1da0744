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
from cpga._search.genetic.quick import approximate_search
from cpga._search.space import Space

MOST_DRAWS = 399
ENOUGH = 12  # draws that gain as much
CLEAR = 0.002  # a bound below this is given as the p-value
BUDGET = 3e6  # microseconds of simulation, by the scorer's estimate, beyond the least draws
SKETCH = 150  # scores in a search, about


def tail_bound(gain: float, effective_size: float, size: int, regime: int) -> float:
    """On the chance that noise gains this much, for changes with `regime` parameters each.

    It lies above the simulated 5% and 1% points for levels, bends and trends, with n = 10 to 1000
    and phi = 0 to 1. With many independent values, few series gain at all.
    """
    scale = 2.5 + 25 * regime / size + 1.5 * min(1, 4 / effective_size)
    return math.exp(min(0, math.log(min(1, 3 / effective_size + 0.03)) - gain / scale))


def unchanged(model: Model, space: Space) -> tuple[Chromosome, float]:
    return approximate_search(model, dataclasses.replace(space, most=0), Watch())


def pvalue(model: Model, space: Space, best: Chromosome, score: float) -> float:
    """By a parametric bootstrap, unless tail_bound puts it beyond doubt."""
    if not best.changepoints:
        return 1.0
    (_, orders), plain = unchanged(model, space)
    gain = plain - score
    if gain <= 0:
        return 1.0
    null = model.null(orders, best)
    shown = (
        gain * min(1, null.effective_size / model.size) if null.ignores_autocorrelation else gain
    )
    bound = tail_bound(
        shown, null.effective_size, model.df_resid, model.min_regime_length.bit_length()
    )
    if bound < CLEAR:
        return max(bound, math.ulp(0))
    # With one seed for all, every series of a length would share the same simulation error.
    rng, reached = np.random.default_rng([model.size, *best.changepoints]), 0
    cost = SKETCH * null.draw(rng).scorer(Watch()).microseconds(2) + model.size
    draws = min(MOST_DRAWS, int(BUDGET / cost))
    if draws < 2 / bound:  # These are too few to do better than the bound.
        return bound
    for count in range(1, draws + 1):
        simulated = null.draw(rng)
        found, lowest = approximate_search(simulated, space, Watch())
        reached += bool(found[0]) and unchanged(simulated, space)[1] - lowest >= gain
        if reached == ENOUGH:
            return reached / count
        if not reached and count == 199:
            break
    return (reached + 1) / (count + 1)
