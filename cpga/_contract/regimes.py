"""A user's score that adds up over regimes, each of which is fitted once."""

import math
import warnings
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.users import PythonProblem, as_score
from cpga._series import Series

# tests/benchmarks/regimes.py measures how often these reach the optimum, and how quickly.
SHORTEST_REACH = 4  # places on each side of a window's middle
PROMISING = 0.2  # the share of the penalty that a change must gain in its window
MIN_REGIME = 2  # values, unless a distribution needs more


class DistributionFit:
    """A regime's cost under a distribution of scipy.stats, at its maximum likelihood estimates."""

    def __init__(self, distribution: Any) -> None:
        self.distribution = distribution
        self.names = [*(distribution.shapes or "").replace(",", " ").split(), "loc", "scale"]

    def estimates(self, values: np.ndarray) -> dict[str, float]:
        with warnings.catch_warnings(action="ignore"):  # A fit that failed has no finite cost.
            return dict(zip(self.names, map(float, self.distribution.fit(values)), strict=True))

    def __call__(self, values: np.ndarray) -> float:
        from scipy.stats import FitError

        if np.ptp(values) == 0:  # The likelihood has no maximum.
            return math.inf
        try:
            estimates = self.estimates(values)
        except (FitError, ValueError):  # scipy's ValueError says that the data do not suit.
            return math.inf
        return 2 * self.distribution.nnlf(list(estimates.values()), values)


class RegimeProblem(PythonProblem):
    patience = 500  # Its proposals are near the optimum, and each child takes new fits.

    def __init__(self, series: Series, fit: Callable[[np.ndarray], Any], penalty: float) -> None:
        super().__init__(self._total, len(series.values), {}, series)
        self.fit, self.penalty = fit, penalty
        self.values = series.values[series.observed]
        self.values.flags.writeable = False
        self.n_before = np.searchsorted(series.observed, np.arange(self.n + 1)).tolist()
        self.costs: dict[tuple[int, int], float] = {}
        self.min_regime_length = MIN_REGIME
        if isinstance(fit, DistributionFit):  # Five values for each parameter is the usual rule.
            self.min_regime_length = min(5 * len(fit.names), self.n)

    def regime(self, start: int, stop: int) -> np.ndarray:
        return self.values[self.n_before[start] : self.n_before[stop]]

    def cost(self, start: int, stop: int) -> float:
        """It is infinite where the fit fails numerically."""
        cost = self.costs.get((start, stop))
        if cost is None:
            values, cost = self.regime(start, stop), math.inf
            if len(values) >= self.min_regime_length:
                try:
                    cost = as_score(self.fit(values))
                except (ArithmeticError, np.linalg.LinAlgError):
                    cost = math.inf
            cost = self.costs[start, stop] = float(cost) if math.isfinite(cost) else math.inf
        return cost

    def _total(self, changepoints: Any, orders: Any) -> float:
        return self.call(Chromosome(tuple(changepoints), ()))

    def call(self, chromosome: Chromosome) -> float:
        splits = chromosome[0]
        costs = [self.cost(start, stop) for start, stop in pairwise((0, *splits, self.n))]
        return sum(costs) + self.penalty * len(splits)

    def regime_estimates(self, splits: tuple[int, ...]) -> dict[str, list[float]]:
        if not isinstance(self.fit, DistributionFit):
            return {}
        fits = [self.fit.estimates(self.regime(*ends)) for ends in pairwise((0, *splits, self.n))]
        return {name: [fit[name] for fit in fits] for name in self.fit.names}

    def _best_among(self, places: list[int], min_dist: int, penalty: float) -> tuple[int, ...]:
        """The optimum with changes at these places alone, by PELT (Killick et al., 2012)."""
        best: dict[int, tuple[float, tuple[int, ...]]] = {0: (0.0, ())}  # by the end of a prefix
        starts = [0]
        for stop in [*places, self.n]:
            totals = {
                start: best[start][0] + self.cost(start, stop)
                for start in starts
                if stop - start >= min_dist
            }
            if not totals:
                continue
            last = min(totals, key=totals.__getitem__)
            best[stop] = totals[last] + penalty, (*best[last][1], stop)
            # A regime that is impossible now may become possible when it is longer.
            starts = [s for s in starts if not best[stop][0] < totals.get(s, -math.inf) < math.inf]
            starts.append(stop)
        return best[self.n][1][:-1]

    def _peak(self, ends: list[int], middle: int, reach: int) -> int | None:
        """The best place near this one of `ends`, if a change gains much within its reach."""
        first, last = middle - reach, min(middle + reach, len(ends) - 1)

        def divided(at: int) -> float:
            if not first < at < last:
                return math.inf
            return self.cost(ends[first], ends[at]) + self.cost(ends[at], ends[last])

        if not self.cost(ends[first], ends[last]) - divided(middle) > PROMISING * self.penalty:
            return None
        while reach := reach // 2:
            middle = min(middle, middle - reach, middle + reach, key=divided)
        return ends[middle]

    def proposals(self, places: np.ndarray, min_dist: int) -> list[Chromosome]:
        """The optima among the peaks of windows of every size, as in seeded binary segmentation.

        Lower penalties keep the changes that pay only once they are polished.
        """
        ends, peaks = [0, *places.tolist(), self.n], set()
        reach = max(SHORTEST_REACH, min_dist * len(ends) // self.n)
        while reach < len(ends):
            peaks |= {self._peak(ends, at, reach) for at in range(reach, len(ends) - 1, reach)}
            reach = reach * 3 // 2
        promising = sorted(peak for peak in peaks if peak is not None)
        return [
            Chromosome(self._best_among(promising, min_dist, share * self.penalty), ())
            for share in (1, 0.7, 0.4)
        ]
