"""The score that compares models, and the entries that one family makes."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpga._checks import Chromosome, whole
from cpga._models.fit import Residuals
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._search.genetic.quick import sketch
from cpga._search.space import Space
from cpga._selection.families import Family, shortness
from cpga._selection.tails import tail_gain

LONGEST_LEAST = 250  # however long the series, a regime may be this short
BRIEFEST = 3
AMPLE = 30  # values, or a sixth of the series: noise's false regimes are mostly shorter
BRIEF_PRICE = 6  # for each shorter regime, times sqrt(log(ample / length))
HEAVY = 5  # a gain from heavy tails at which some changes may be no more than large errors
# Errors with a long memory can draw any shape, and explain none. Each unit of -log(1 - sum of the
# AR coefficients) costs this much, up to a little more than a walk and its drift.
MEMORY_PRICE, MOST_MEMORY, WALK_PRICE = 2, 14, 9
PERSISTENT, NEARLY_A_WALK = 0.85, 0.93  # sums of the AR coefficients, between which the next grows
JUMP_PRICE = 6  # of each level shift in such errors, where it is no more than one large step
FURTHER_PRICE = 6  # of each change after the first, times the series' shortness
LAG_PRICE = 4  # of each positive coefficient after the first: that is how shifts left out show


@dataclass(frozen=True)
class Entry:
    family: Family
    model: Model
    space: Space
    best: Chromosome
    score: float  # comparable between entries
    residuals: Residuals
    tails: float  # what heavy tails gained
    capped: bool  # with fewer changes than the model's own criterion would take


def _memory_price(model: Model, residuals: Residuals, m: int) -> float:
    total = np.mean([ar.sum() for ar in residuals.ar])
    price = -MEMORY_PRICE * math.log(min(1, max(1e-9, 1 - total)))
    price = WALK_PRICE if model.stored.arguments.get("d") else min(MOST_MEMORY, price)
    if model.stored.arguments["change"] == "mean":
        memory = 1 if model.stored.arguments.get("d") else total
        price += m * np.interp(memory, [PERSISTENT, NEARLY_A_WALK], [0, JUMP_PRICE])
    return price + LAG_PRICE * max(int(np.sum(ar[1:] > 0)) for ar in residuals.ar)


@dataclass(frozen=True)
class Judge:
    floor: float  # is added to the errors' standard deviation, in quadrature
    min_dist: Any  # as the caller gave them
    max_changepoints: Any
    n_changepoints: Any
    tails: bool = True  # whether the likelihood is Gaussian, and so lacks heavy tails of its own

    def entry(self, family: Family, model: Model, space: Space, capped: bool = False) -> Entry:
        best, score = sketch(model, space, Watch())
        residuals = model.residuals(best)
        tails = (
            0
            if residuals.perfect or self.floor or not self.tails
            else tail_gain(residuals.standardised)
        )
        if self.floor:
            score += 2 * model.size * math.log(math.hypot(1, self.floor / residuals.sigma))
        score += family.handicap + _memory_price(model, residuals, len(best[0])) - tails
        score += FURTHER_PRICE * shortness(model.size) * max(0, len(best[0]) - 1)
        return Entry(family, model, space, best, score, residuals, tails, capped)

    def entries(self, family: Family, model: Model) -> list[Entry]:
        """The family's own answer, and thinner ones where that may have too many changes."""
        n, given = model.size, self.min_dist
        usual = max(min(family.least, n // 5), min(int(family.share * n), LONGEST_LEAST))
        ladder = [max(model.usual_least, usual) if given is None else given]
        if family.brief and given is None and not self.floor:
            ladder = sorted({BRIEFEST, ladder[0], max(ladder[0], min(n // 6, AMPLE))})
        if self.n_changepoints and given is None:
            room = n // (whole("n_changepoints", self.n_changepoints, 0) + 1)
            ladder = [max(model.least, min(ladder[0], room))]
        found: list[Entry] = []
        for least in ladder:
            space = Space.of(model, least, self.max_changepoints, self.n_changepoints)
            if found and np.diff([0, *found[0].best[0], n]).min() >= least:
                found[0] = dataclasses.replace(found[0], space=space)
                continue
            entry = self.entry(family, model, space)
            lengths = np.diff([0, *entry.best[0], n])
            price = BRIEF_PRICE * np.sqrt(np.log(np.maximum(1, ladder[-1] / lengths))).sum()
            found.insert(0, dataclasses.replace(entry, score=entry.score + price))
        if self.n_changepoints is not None:
            return found
        most, last = len(found[0].best[0]), found[0].score
        if any(entry.best[0] for entry in found):
            found.append(self.entry(family, model, dataclasses.replace(space, most=0), True))
        doubtful = self.floor or shortness(n) or found[-1].tails > max(HEAVY, found[0].tails)
        while doubtful and (most := most * 2 // 3):
            found.append(self.entry(family, model, dataclasses.replace(space, most=most), True))
            doubtful, last = found[-1].score < last, found[-1].score
        return found
