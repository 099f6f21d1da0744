"""Errors whose whole autoregression differs between regimes."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from cpga._checks import whole
from cpga._contract.scorer import Scorer, Surrogate
from cpga._likelihoods.compiled import innovations
from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.errors.base import Estimate
from cpga._models.errors.regimes import MIN_VARIANCE_REGIME, RegimeVariances
from cpga._models.fits.fit import Tables, numbered
from cpga._models.means.forms import Contrast
from cpga._models.means.mean import Mean
from cpga._runtime import Watch
from cpga._scorers.compiled import (
    PiecewiseScorer,
    PiecewiseSurrogate,
    SharingScorer,
)


class RegimeAutoregressions(RegimeVariances):
    """Each regime is a stationary AR of its own, and picks its order inside the score."""

    def __init__(self, mean: Mean, spec: Spec, stored: Stored) -> None:
        super().__init__(mean, spec, stored)
        self.ranges["ar"] = self.ar[1], self.ar[1]
        self.min_regime_length = MIN_VARIANCE_REGIME + 2 * self.ar[1]

    def scorer(self, watch: Watch, most_ar: int | None = None) -> PiecewiseScorer:
        high = self.ar[1] if most_ar is None else most_ar
        given = self.moments, self.penalty, self.ar[0], high, self.min_regime_length, watch
        if self.design is None or not self.mean.terms.count:
            return PiecewiseScorer(*given, self.design)
        return SharingScorer(*given, self.mean.design(0, floor=self.floor, alone=True), self.design)

    def fitted_scorer(self, splits: Sequence[int]) -> tuple[PiecewiseScorer, list[float]]:
        """With the shared terms' coefficients at these changepoints."""
        scorer = self.scorer(Watch())
        if isinstance(scorer, SharingScorer):
            return scorer, scorer.shared_coefficients(splits)
        return scorer, []

    def surrogate(self, watch: Watch) -> Surrogate:
        return PiecewiseSurrogate(self.scorer(watch))

    def scorer_at(self, orders: Any) -> tuple[Scorer, Any]:
        if not (isinstance(orders, Mapping) and "ar" in orders):
            return super().scorer_at(orders)
        most_ar = whole("The order 'ar'", orders["ar"], *self.ar)
        return self.scorer(Watch(), most_ar), {**orders, "ar": self.ar[1]}

    def chosen_orders(self, splits: Sequence[int]) -> dict[str, int]:
        scorer = self.fitted_scorer(splits)[0]
        return {"ar": max(scorer.order(a, b) for a, b in pairwise([0, *splits, len(self.mean.y)]))}

    def words(self, orders: dict[str, int]) -> list[str]:
        return []

    def estimate(self, splits: Sequence[int], orders: Sequence[int]) -> Estimate:
        (scorer, shared), times = self.fitted_scorer(splits), self.mean.series.times
        bounds, fits, spread = [0, *splits, len(times)], [], np.zeros(len(splits) + 1)
        for j, (a, b) in enumerate(pairwise(bounds)):
            fits.append(scorer.estimate(a, (), b, scorer.order(a, b)))
            spread[j] = scorer.variances([([0], [1.0])])[0]
        deviances, means, variances, ars, errors = zip(*fits, strict=True)
        beta = np.concatenate([*means, shared])
        resid = self.mean.residuals(np.repeat(beta[: len(means)], np.diff(bounds)), beta)
        parts = np.split(resid, times[list(splits)])

        def independent(wanted: Sequence[Contrast]) -> np.ndarray:
            return np.array([spread[at] @ np.square(weights) for at, weights in wanted])

        coefficients = Tables(
            [f"{name}_{j}" for j, ar in enumerate(ars) for name in numbered("ar", len(ar))],
            np.concatenate(ars),
            np.concatenate(errors),
            {"ar_order": np.array(list(map(len, ars))), "ar": [tuple(ar.tolist()) for ar in ars]},
        )
        return self.packed(
            splits,
            sum(deviances),
            resid,
            np.concatenate([innovations(u, ar, ()) for u, ar in zip(parts, ars, strict=True)]),
            np.concatenate(variances),
            list(ars),
            beta,
            scorer.variances if shared else independent,
            coefficients,
        )
