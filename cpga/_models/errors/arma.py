"""ARMA errors that all regimes share."""

import math
from collections.abc import Sequence

import numpy as np

from cpga._contract.scorer import Scorer, Surrogate
from cpga._likelihoods.compiled import innovations
from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.errors.base import Errors, Estimate
from cpga._models.fits.fit import Residuals, Tables, numbered
from cpga._models.means.mean import Mean
from cpga._runtime import Watch
from cpga._scorers.compiled import RegressionScorer
from cpga._series import Series

SCREEN_ORDER = 4  # of the AR fit that screens those with an MA part


class ArmaErrors(Errors):
    offsets: np.ndarray | None = None  # what the season adds to the AR coefficients

    def __init__(self, mean: Mean, spec: Spec, stored: Stored) -> None:
        super().__init__(mean, spec, stored)
        # Higher orders could never be fitted.
        df_resid = len(mean.y) - 1 - mean.form.first - mean.terms.count - spec.d
        ar = spec.ar[0], min(spec.ar[1], df_resid - spec.ma[0])
        ma = spec.ma[0], min(spec.ma[1], df_resid - spec.ar[0])
        self.ranges, self.min_regime_length = {"ar": ar, "ma": ma}, mean.form.min_regime_length
        self.independent = ar[1] == ma[1] == spec.d == 0
        self.d = spec.d
        self.lags = max(0, ar[1], SCREEN_ORDER * bool(ma[1] > 0))
        self.design = mean.design(self.lags, spec.d)

    @staticmethod
    def refuse(spec: Spec, series: Series, weighted: bool) -> None:
        if weighted:
            spec.refuse(
                "A weighted series", d="weights belong to values, and a walk is made of steps"
            )

    @staticmethod
    def min_series_length(spec: Spec) -> int:
        return spec.ar[0] + spec.ma[0] + spec.d

    def regression(self, watch: Watch) -> RegressionScorer:
        return RegressionScorer(self.design, self.penalty, self.ranges["ma"][1], watch)

    def scorer(self, watch: Watch) -> Scorer:
        return self.regression(watch)

    def surrogate(self, watch: Watch) -> Surrogate:
        return self.mean.surrogate(self.regression(watch))

    def estimate(self, splits: Sequence[int], orders: Sequence[int]) -> Estimate:
        scorer, series, units = self.regression(Watch()), self.mean.series, self.mean.units
        deviance, variance, beta, resid, ar, ma = scorer.estimate(splits, *orders)
        resid[series.gaps] = np.nan
        whitened = innovations(resid, ar, ma, self.d, self.offsets)
        if len(series.gaps):
            resid, whitened = resid[series.times], whitened[series.times]
        whitened /= math.sqrt(variance)
        residuals = Residuals(
            -0.5 * (deviance + self.mean.offset),
            units.difference(resid if self.mean.roots is None else resid / self.mean.roots),
            whitened,
            [ar],
            ma,
            variance <= 2 * units.floor,
            units.difference(math.sqrt(variance)),
        )
        return self.packed(scorer, residuals, beta, variance)

    def words(self, orders: dict[str, int]) -> list[str]:
        (errors,) = super().words(orders)
        return [f"a random walk with {errors.replace('errors', 'steps')}" if self.d else errors]

    def coefficient_errors(self, scorer: RegressionScorer, ar: np.ndarray) -> np.ndarray:
        return scorer.coefficient_errors()

    def packed(
        self,
        scorer: RegressionScorer,
        residuals: Residuals,
        beta: np.ndarray,
        variance: float,
    ) -> Estimate:
        def tables() -> Tables:
            ar, ma, sigma2 = residuals.ar[0], residuals.ma, self.mean.units.variance(variance)
            errors, count = self.coefficient_errors(scorer, ar), len(ar) + len(ma)
            return Tables(
                [*numbered("ar", len(ar)), *numbered("ma", len(ma)), "sigma2"],
                np.concatenate([ar, ma, [sigma2]]),
                np.append(
                    errors if len(errors) == count else np.full(count, np.nan),
                    sigma2 * math.sqrt(2 / len(residuals.resid)),
                ),
            )

        return Estimate(residuals, beta, lambda wanted: variance * scorer.variances(wanted), tables)
