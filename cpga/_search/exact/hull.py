"""The proven optimum under independent errors."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.problem import LeastSquares
from cpga._runtime import Watch
from cpga._search.compiled import Partitioner
from cpga._search.space import Space

LAYERED_STEPS = 4e8  # the most work to spend on counting the regimes as well
STEEPER = 1.25  # This affects only how many segmentations the proof takes.


@dataclass(frozen=True)
class Support:
    """A segmentation that minimises weight * squares + charge."""

    weight: float
    squares: float
    charge: float


class Hull:
    """Minimises n log S + C over segmentations, for S their sum of squares and C their penalty.

    That is concave in (S, C), so its minimum is a corner of their convex hull, and dynamic
    programming finds the corner with any given slope. Each one found rules out a half-plane. The
    search ends when no corner of the region that is left could beat the best segmentation.
    """

    def __init__(self, model: LeastSquares, space: Space, watch: Watch) -> None:
        self.n, self.space, penalty = space.n, space, model.penalty
        self.floor, self.naming = space.n * model.floor, penalty["naming"]
        self.most = min(space.most, (space.n - 1) // (model.regressors.shape[1] + 1) - 1)
        lengths = np.maximum(1, np.arange(space.n + 1))
        self.charges = penalty["per_change"] + penalty["per_length"] * np.log(lengths)
        self.partitioner = Partitioner(
            model.y, model.regressors, self.charges, space.min_dist, watch
        )
        single = self.partitioner.squares(())
        self.whole = Support(0, max(single, self.floor), self.charges[-1])
        self.best: tuple[int, ...] = ()
        self.lowest, self.count = self.value(single, self.charges[-1]), 1

    def value(self, squares: float, charge: float) -> float:
        return self.n * math.log(max(squares, self.floor)) + charge

    def support(self, weight: float, extra: np.ndarray | None) -> Support:
        """With `extra`, the number of changes m must be less than its length, and pays extra[m]."""
        if extra is None:
            changepoints = self.partitioner.solve(weight)
        else:
            found = self.partitioner.solve_each_count(weight, len(extra) - 1)
            changepoints = min(found, key=lambda one: one[0] + extra[len(one[1])])[1]
        m, squares = len(changepoints), self.partitioner.squares(changepoints)
        charge = self.charges[np.diff([0, *changepoints, self.n])].sum()
        named = self.naming * math.log(max(m, 1))
        self.count += 1
        if m <= self.most and self.value(squares, charge + named) < self.lowest - 1e-9:
            self.best, self.lowest = changepoints, self.value(squares, charge + named)
        return Support(weight, squares, charge + (0 if extra is None else named))

    def penalty_bound(self, most: int, extra: np.ndarray | None) -> float:
        """Explore the hull. Returns a bound on the penalty of anything better; 0 if nothing is."""
        dearest = (most + 1) * self.charges[-(-self.n // (most + 1))]
        dearest += 0 if extra is None else extra[-1]
        supports = [self.whole, self.support(self.n / self.whole.squares, extra)]
        while True:
            last = supports[-1]
            squares = last.squares - (dearest - last.charge) / last.weight
            if (
                last.charge >= dearest
                or self.value(squares, last.charge if squares <= self.floor else dearest)
                >= self.lowest
            ):
                break
            if last.weight >= self.n / self.floor:
                break
            # At half the penalty noise seldom adds a change, and that line rules out all but very
            # many. A far lower penalty then shows how little even those could leave.
            weight = 2 * self.n / max(last.squares, self.floor)
            weight = weight if weight > 1.5 * last.weight else 16 * last.weight
            supports.append(self.support(min(weight, self.n / self.floor), extra))
        edges, bound = list(pairwise(supports)), 0.0
        while edges:
            a, b = edges.pop()
            if a.charge >= dearest + 1e-9 or b.charge - a.charge < 1e-9 or a.squares <= b.squares:
                continue
            squares = (b.charge - a.charge + b.weight * b.squares - a.weight * a.squares) / (
                b.weight - a.weight
            )
            corner = squares, b.charge + b.weight * (b.squares - squares)
            if corner[1] > dearest:
                corner = b.squares + (b.charge - dearest) / b.weight, dearest
            ends = [corner, (a.squares, a.charge)]
            if b.charge <= dearest:
                ends.append((b.squares, b.charge))
            if min(self.value(*end) for end in ends) >= self.lowest - 1e-7:
                continue
            weight = (b.charge - a.charge) / (a.squares - b.squares)
            # A line a little steeper than the objective's own at `a` usually rules out this corner.
            tangent = STEEPER * self.n / max(a.squares, self.floor)
            if a.weight < tangent < min(weight, b.weight):
                middle = self.support(tangent, extra)
                edges += [(middle, b), (a, middle)]
                continue
            if a.weight < weight < b.weight:
                middle = self.support(weight, extra)
                if middle.charge - a.charge + weight * (middle.squares - a.squares) < -1e-8:
                    edges += [(middle, b), (a, middle)]
                    continue
            # A true edge of the hull: only what lies on or above the chord is left.
            top = min(b.charge, dearest)
            chord = (a.squares, a.charge), (a.squares - (top - a.charge) / weight, top)
            if min(self.value(*end) for end in chord) < self.lowest - 1e-7:
                bound = max(bound, top)
        return bound

    def can_count_regimes(self, most: int) -> bool:
        """Whether it is affordable to count the regimes as well."""
        return self.n * self.n * (most + 1) <= LAYERED_STEPS

    def with_exactly(self, m: int) -> tuple[Chromosome, int] | None:
        if m > self.most or not self.can_count_regimes(m):
            return None
        extra = np.append(np.full(m, np.inf), self.naming * math.log(m))
        self.lowest = math.inf
        cheapest = self.support(1e-6 * self.n / self.whole.squares, extra)
        self.whole = Support(0, max(cheapest.squares, self.floor), cheapest.charge)
        self.penalty_bound(m, extra)
        return Chromosome(self.best, (0, 0)), self.count

    def search(self) -> tuple[Chromosome, int] | None:
        if self.space.fewest:
            return self.with_exactly(self.space.fewest)
        bound = self.penalty_bound(self.most, None) if self.most else 0
        if bound:  # a cap on m, or MDL's log m, matters: count the regimes as well
            cheapest = self.charges[self.space.min_dist]
            most = min(self.most, int(bound / cheapest)) if cheapest > 0 else self.most
            if not self.can_count_regimes(most):
                return None
            if self.penalty_bound(most, self.naming * np.log(np.maximum(1, np.arange(most + 1)))):
                return None
        return Chromosome(self.best, (0, 0)), self.count
