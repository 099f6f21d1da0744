"""Errors whose variance, or whole autoregression, differs between regimes."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from cpga._checks import MAX_CELLS, whole
from cpga._contract.scorer import Guide, Scorer
from cpga._likelihoods.compiled import Moments, innovations
from cpga._models.errors.base import Errors, Estimate
from cpga._models.fit import Columns, Residuals, Tables, numbered
from cpga._models.means.mean import Mean, Variances
from cpga._models.means.terms import Terms
from cpga._models.spec import Spec
from cpga._runtime import Watch
from cpga._scorers.compiled import PiecewiseGuide, PiecewiseScorer, VarianceGuide, VarianceScorer
from cpga._series import Series

LEAST_REGIME = 10  # fewer values can have a tiny variance by chance


def _rounding_variance(y: np.ndarray) -> float:
    """What rounding to the data's own resolution adds. No regime can be shown to have less."""
    gaps = np.diff(np.unique(y))
    gaps = gaps[gaps > 1e-9]
    if len(gaps) == 0:
        return 0.0
    # Among n continuous values the closest two are some 1 / n^2 apart, which would let a run of
    # ties outweigh all the other data; the median gap is of order 1 / n. On a grid they are equal.
    return float(np.quantile(gaps, 0.25, method="lower")) ** 2 / 12


class RegimeVariances(Errors):
    """The AR recursion runs on across changes, and each regime scales its innovations."""

    by_regime = True

    def __init__(self, mean: Mean, spec: Spec) -> None:
        super().__init__(mean, spec)
        n = len(mean.y)
        self.ar = spec.ar[0], min(spec.ar[1], (n - 2) // 2)
        if n * (self.ar[1] + 2) > MAX_CELLS:
            raise ValueError(
                f"change={spec.change!r} is limited to n * (ar + 2) <= {MAX_CELLS:,}: lower ar."
            )
        self.ranges = {"ar": self.ar, "ma": (0, 0)}
        self.least = max(LEAST_REGIME, self.ar[1] + 2)
        self.floor = max(mean.units.floor, _rounding_variance(mean.y))
        self.moments = Moments(mean.y, self.ar[1], self.floor)

    @staticmethod
    def refuse(spec: Spec, series: Series, terms: Terms) -> None:
        others = {"trend": spec.trend, "period": spec.period, "exog": terms.exog, "ma": spec.ma[1]}
        for name in filter(others.get, others):
            raise ValueError(
                f"change={spec.change!r} does not support {name}: it models a level with AR "
                f"errors. Leave {name} out, or use change='mean'."
            )
        if spec.ar[1] and len(series.observed) > 3 and len(series.gaps):
            raise ValueError(
                f"change={spec.change!r} does not support gaps (missing values) together with AR "
                "errors. Pass ar=0, or a stretch of the series that has no gap."
            )

    @staticmethod
    def least_length(spec: Spec) -> int:
        return 2 * spec.ar[0]

    def scorer(self, watch: Watch) -> VarianceScorer:
        one_mean = self.mean.form.own == 0
        return VarianceScorer(self.moments, self.penalty, one_mean, self.least, watch)

    def guide(self, watch: Watch) -> Guide:
        return VarianceGuide(self.scorer(watch))

    def estimate(self, counts: Sequence[int], orders: Sequence[int]) -> Estimate:
        scorer = self.scorer(Watch())
        deviance, means, variances, ar, errors = scorer.estimate(
            0, counts, len(self.mean.y), orders[0]
        )
        resid = self.mean.y - np.repeat(means, np.diff([0, *counts, len(self.mean.y)]))
        shared = Tables(numbered("ar", len(ar)), ar, errors)
        whitened = innovations(resid, ar, ())
        return self.packed(
            counts, deviance, resid, whitened, variances, [ar], means, scorer.variances, shared
        )

    def packed(
        self,
        counts: Sequence[int],
        deviance: float,
        resid: np.ndarray,
        whitened: np.ndarray,
        variances: np.ndarray,
        ars: list[np.ndarray],
        beta: np.ndarray,
        spread: Variances,
        coefficients: Tables,
    ) -> Estimate:
        units, lengths = self.mean.units, np.diff([0, *counts, len(resid)])
        residuals = Residuals(
            -0.5 * (deviance + units.offset(len(resid))),
            units.difference(resid),
            whitened / np.repeat(np.sqrt(variances), lengths),
            ars,
            np.empty(0),
            bool((variances <= 2 * self.floor).any()),
        )
        sigma, sigma2 = units.difference(np.sqrt(variances)), units.variance(variances)
        error = sigma / np.sqrt(2 * lengths)
        regimes: Columns = {"sigma": sigma, "sigma_se": error, **coefficients.regimes}
        tables = Tables(
            [*coefficients.names, *(f"sigma2_{j}" for j in range(len(sigma)))],
            np.append(coefficients.params, sigma2),
            np.append(coefficients.bse, sigma2 * np.sqrt(2 / lengths)),
            regimes,
            {"sigma_change": np.diff(sigma), "sigma_change_se": np.hypot(error[1:], error[:-1])},
        )
        return Estimate(residuals, beta, spread, lambda: tables)


class RegimeAutoregressions(RegimeVariances):
    """Each regime is a stationary AR of its own, and picks its order inside the score."""

    def __init__(self, mean: Mean, spec: Spec) -> None:
        super().__init__(mean, spec)
        self.ranges["ar"] = self.ar[1], self.ar[1]
        self.least = LEAST_REGIME + 2 * self.ar[1]

    def scorer(self, watch: Watch, most_ar: int | None = None) -> PiecewiseScorer:
        high = self.ar[1] if most_ar is None else most_ar
        return PiecewiseScorer(self.moments, self.penalty, self.ar[0], high, self.least, watch)

    def guide(self, watch: Watch) -> Guide:
        return PiecewiseGuide(self.scorer(watch))

    def scorer_at(self, orders: Any) -> tuple[Scorer, Any]:
        if not (isinstance(orders, Mapping) and "ar" in orders):
            return super().scorer_at(orders)
        most_ar = whole("The order 'ar'", orders["ar"], *self.ar)
        return self.scorer(Watch(), most_ar), {**orders, "ar": self.ar[1]}

    def chosen_orders(self, counts: Sequence[int]) -> dict[str, int]:
        scorer = self.scorer(Watch())
        return {"ar": max(scorer.order(a, b) for a, b in pairwise([0, *counts, len(self.mean.y)]))}

    def words(self, orders: dict[str, int]) -> list[str]:
        return []

    def estimate(self, counts: Sequence[int], orders: Sequence[int]) -> Estimate:
        scorer, y = self.scorer(Watch()), self.mean.y
        fits, mean_variances, parts = [], [], []
        for a, b in pairwise([0, *counts, len(y)]):
            fits.append(scorer.estimate(a, (), b, scorer.order(a, b)))
            mean_variances.append(scorer.variances([([0], [1.0])])[0])
            parts.append(y[a:b] - fits[-1][1])
        deviances, means, variances, ars, errors = zip(*fits, strict=True)
        spread = np.array(mean_variances)
        coefficients = Tables(
            [f"{name}_{j}" for j, ar in enumerate(ars) for name in numbered("ar", len(ar))],
            np.concatenate(ars),
            np.concatenate(errors),
            {"ar_order": np.array(list(map(len, ars))), "ar": [tuple(ar.tolist()) for ar in ars]},
        )
        return self.packed(
            counts,
            sum(deviances),
            np.concatenate(parts),
            np.concatenate([innovations(u, ar, ()) for u, ar in zip(parts, ars, strict=True)]),
            np.concatenate(variances),
            list(ars),
            np.concatenate(means),
            lambda wanted: np.array([spread[at] @ np.square(weights) for at, weights in wanted]),
            coefficients,
        )
