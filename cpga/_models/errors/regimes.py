"""Errors whose variance differs between regimes."""

from collections.abc import Sequence

import numpy as np

from cpga._checks import MAX_CELLS
from cpga._contract.scorer import Surrogate
from cpga._likelihoods.compiled import Moments, innovations
from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.errors.base import Errors, Estimate
from cpga._models.fits.fit import Columns, Residuals, Tables, numbered
from cpga._models.means.mean import Mean, Variances
from cpga._runtime import Watch
from cpga._scorers.compiled import (
    VarianceScorer,
    VarianceSurrogate,
)
from cpga._series import Series
from cpga._series.units import standardise
from cpga._spelling import passed

MIN_VARIANCE_REGIME = 10  # fewer values can have a tiny variance by chance
# Values that never flicker show steps, not a resolution. This share keeps scores finite.
NOISELESS = 1e-4
PERFECT = 1e-20  # a mean square, as a share of the series' variance, that is rounding error


def _rounding_variance(y: np.ndarray) -> float:
    """What rounding to the data's own resolution adds. No regime can be shown to have less."""
    gaps = np.diff(np.sort(y))
    gaps = gaps[gaps > 1e-9]
    if len(gaps) == 0:
        return 0.0
    # Among n continuous values the closest two are some 1 / n^2 apart, which would let a run of
    # ties outweigh all the other data; the median gap is of order 1 / n. On a grid they are equal.
    quartile = (len(gaps) - 1) // 4
    variance = float(np.partition(gaps, quartile)[quartile]) ** 2 / 12
    runs = np.diff(np.flatnonzero(np.diff(y, prepend=np.nan, append=np.nan)))
    return variance * (NOISELESS if runs.min() >= MIN_VARIANCE_REGIME else 1)


class RegimeVariances(Errors):
    """The AR recursion runs on across changes, and each regime scales its innovations."""

    by_regime = True

    def __init__(self, mean: Mean, spec: Spec, stored: Stored) -> None:
        super().__init__(mean, spec, stored)
        n = len(mean.y)
        self.ar = spec.ar[0], min(spec.ar[1], (n - 2) // 2)
        self.ranges = {"ar": self.ar, "ma": (0, 0)}
        self.min_regime_length = max(MIN_VARIANCE_REGIME, self.ar[1] + 2)
        self.floor = max(mean.units.floor, _rounding_variance(standardise(mean.series.present)[0]))
        self.moments = Moments(mean.y, self.ar[1], self.floor)
        general = mean.terms.count or (self.ar[1] and len(mean.series.gaps))
        self.design = mean.design(0, floor=self.floor) if general else None

    @staticmethod
    def refuse(spec: Spec, series: Series, weighted: bool) -> None:
        if len(series.observed) * (min(spec.ar[1], len(series.observed) // 2) + 2) > MAX_CELLS:
            raise ValueError(
                f"{passed('change', spec.change)} is limited to n * (ar + 2) <= {MAX_CELLS:,}: "
                "lower ar."
            )
        subject = passed("change", spec.change)
        spec.refuse(subject, ma="it models AR errors", d="pass the differences instead")
        if weighted:
            raise ValueError(f"{subject} does not support weights: it estimates the variances.")

    @staticmethod
    def min_series_length(spec: Spec) -> int:
        return 2 * spec.ar[0]

    def scorer(self, watch: Watch) -> VarianceScorer:
        one_mean = self.mean.form.own == 0
        return VarianceScorer(
            self.moments, self.penalty, one_mean, self.min_regime_length, watch, self.design
        )

    def surrogate(self, watch: Watch) -> Surrogate:
        return VarianceSurrogate(self.scorer(watch))

    def estimate(self, splits: Sequence[int], orders: Sequence[int]) -> Estimate:
        scorer, n = self.scorer(Watch()), len(self.mean.y)
        deviance, beta, variances, ar, errors = scorer.estimate(0, splits, n, orders[0])
        regime = np.repeat(np.arange(len(variances)), np.diff([0, *splits, n]))
        resid = self.mean.residuals(self.mean.form.values(beta, regime, regime), beta)
        shared = Tables(numbered("ar", len(ar)), ar, errors)
        whitened = innovations(resid, ar, ())
        return self.packed(
            splits, deviance, resid, whitened, variances, [ar], beta, scorer.variances, shared
        )

    def packed(
        self,
        splits: Sequence[int],
        deviance: float,
        resid: np.ndarray,
        whitened: np.ndarray,
        variances: np.ndarray,
        ars: list[np.ndarray],
        beta: np.ndarray,
        spread: Variances,
        coefficients: Tables,
    ) -> Estimate:
        units, times = self.mean.units, self.mean.series.times
        lengths = np.diff([0, *splits, len(times)])
        if len(resid) > len(times):
            resid, whitened = resid[times], whitened[times]
        residuals = Residuals(
            -0.5 * (deviance + self.mean.offset),
            units.difference(resid),
            whitened / np.repeat(np.sqrt(variances), lengths),
            ars,
            np.empty(0),
            bool(whitened @ whitened / len(times) <= max(PERFECT, 2 * units.floor)),
            units.difference(np.exp(np.average(np.log(variances), weights=lengths) / 2)),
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
