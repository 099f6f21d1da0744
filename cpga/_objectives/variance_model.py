"""Changes in variance, in mean and variance, or in a whole autoregression."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from cpga._checks import Range
from cpga._objectives.criteria import penalty_of
from cpga._objectives.fit import Errors, Fit, numbered
from cpga._objectives.kalman import innovations
from cpga._objectives.moments import Moments
from cpga._objectives.scorer import Scorer
from cpga._objectives.units import standardise
from cpga._objectives.variance import (
    PiecewiseGuide,
    PiecewiseScorer,
    VarianceGuide,
    VarianceScorer,
)
from cpga._runtime import Watch
from cpga._series import Series


def _rounding_variance(y: np.ndarray) -> float:
    """What rounding to the data's own resolution adds. No regime can be shown to have less."""
    gaps = np.diff(np.unique(y))
    gaps = gaps[gaps > 1e-9]
    if len(gaps) == 0:
        return 0.0
    # Among n continuous values the closest two are some 1 / n^2 apart, which would let a run of
    # ties outweigh all the other data; the median gap is of order 1 / n. On a grid they are equal.
    return float(np.quantile(gaps, 0.25, method="lower")) ** 2 / 12


class VarianceModel:
    def __init__(
        self, series: Series, change: str, ar: Range, least: int, criterion: str | float
    ) -> None:
        self.series, self.change, self.ar, self.least = series, change, ar, least
        self.y, self.units = standardise(series.present, robust=True)
        n = len(self.y)
        self.floor = max(self.units.floor, _rounding_variance(self.y))
        self.moments = Moments(self.y, ar[1], self.floor)
        own, shared = (1, 1) if change == "variance" else (2, 0)
        self.penalty = penalty_of(criterion, n, own, shared, self.units.offset(n))

    def _likelihood(self, watch: Watch, most_ar: int | None = None) -> Any:
        if self.change == "all":
            high = self.ar[1] if most_ar is None else most_ar
            return PiecewiseScorer(self.moments, self.penalty, self.ar[0], high, self.least, watch)
        one_mean = self.change == "variance"
        return VarianceScorer(self.moments, self.penalty, one_mean, self.least, watch)

    def scorer(self, watch: Watch, guided: bool = False, most_ar: int | None = None) -> Scorer:
        scorer = self._likelihood(watch, most_ar)
        if guided:
            guide = PiecewiseGuide if self.change == "all" else VarianceGuide
            scorer.guide = guide(self._likelihood(watch))
        return scorer

    def regime_orders(self, counts: Sequence[int]) -> list[int]:
        scorer = self._likelihood(Watch())
        return [scorer.order(a, b) for a, b in pairwise([0, *counts, len(self.y)])]

    def errors(self, counts: Sequence[int], orders: Sequence[int]) -> Errors:
        return self.fit(counts, orders).errors

    def fit(self, counts: Sequence[int], orders: Sequence[int]) -> Fit:
        scorer, units, n, m = self._likelihood(Watch()), self.units, len(self.y), len(counts)
        bounds = [0, *counts, n]
        lengths = np.diff(bounds)
        stretches: list[tuple[int, Sequence[int], int, int]] = [(0, counts, n, orders[0])]
        if self.change == "all":
            chosen = self.regime_orders(counts)
            stretches = [(a, (), b, p) for (a, b), p in zip(pairwise(bounds), chosen, strict=True)]
        estimates, mean_variances = [], []
        for stretch in stretches:
            estimates.append(scorer.estimate(*stretch))
            own = range(len(stretch[1]) + 1)
            mean_variances += list(
                scorer.variances([([j * (self.change == "meanvar")], [1.0]) for j in own])
            )
        deviances, mean_lists, variance_lists, ars, ar_errors = zip(*estimates, strict=True)
        means, variances = np.concatenate(mean_lists), np.concatenate(variance_lists)
        mean_variance = np.array(mean_variances)
        resid = self.y - np.repeat(means, lengths)
        whitened = np.concatenate(
            [
                innovations(resid[a:b], ar, ())
                for (a, _, b, _), ar in zip(stretches, ars, strict=True)
            ]
        )
        errors = Errors(
            -0.5 * (sum(deviances) + units.offset(n)),
            units.difference(resid),
            whitened / np.repeat(np.sqrt(variances), lengths),
            list(ars),
            np.empty(0),
            bool((variances <= 2 * self.floor).any()),
        )

        def between(pairs: list[tuple[int, int]]) -> np.ndarray:
            """Standard errors of differences of means."""
            if self.change == "meanvar":
                spread = scorer.variances([(list(pair), [1.0, -1.0]) for pair in pairs])
            else:
                spread = np.array([mean_variance[list(pair)].sum() for pair in pairs])
            return units.difference(np.sqrt(spread))

        sigma, sigma2 = units.difference(np.sqrt(variances)), units.variance(variances)
        sigma_se = sigma / np.sqrt(2 * lengths)
        regimes: dict[str, Any] = {
            "level": units.level(means),
            "level_se": units.difference(np.sqrt(mean_variance)),
            "sigma": sigma,
            "sigma_se": sigma_se,
        }
        names, params, bse = ["intercept"], [regimes["level"][:1]], [regimes["level_se"][:1]]
        changes = {"size": np.diff(sigma), "size_se": np.hypot(sigma_se[1:], sigma_se[:-1])}
        if self.change != "variance":
            names += numbered("shift_", m)
            params.append(units.difference(means[1:] - means[0]))
            bse.append(between([(j + 1, 0) for j in range(m)]))
            changes = {
                "size": units.difference(np.diff(means)),
                "size_se": between([(j + 1, j) for j in range(m)]),
                "sigma_change": changes["size"],
                "sigma_change_se": changes["size_se"],
            }
        for j, ar in enumerate(ars):
            names += [
                name + (f"_{j}" if self.change == "all" else "") for name in numbered("ar", len(ar))
            ]
        if self.change == "all":
            regimes["ar_order"] = np.array([len(ar) for ar in ars])
            regimes["ar"] = [tuple(ar.tolist()) for ar in ars]
        rows = np.diff([0, *self.series.to_positions(counts), len(self.series.values)])
        return Fit(
            errors,
            [*names, *(f"sigma2_{j}" for j in range(m + 1))],
            np.concatenate([*params, *ars, sigma2]),
            np.concatenate([*bse, *ar_errors, sigma2 * np.sqrt(2 / lengths)]),
            np.repeat(regimes["level"], rows),
            regimes,
            changes,
        )
