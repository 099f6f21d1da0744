"""Errors at uneven times: a continuous-time AR(1), or Brownian motion. See _scorers/uneven.pxi."""

import math
from collections.abc import Sequence

import numpy as np

from cpga._contract.scorer import Surrogate
from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.errors.arma import ArmaErrors
from cpga._models.errors.base import Estimate
from cpga._models.fits.fit import Residuals, Tables
from cpga._models.means.forms import Contrast, combine
from cpga._models.means.mean import Mean
from cpga._runtime import Watch
from cpga._scorers.compiled import UnevenScorer
from cpga._series import Series


def follows_uneven_times(series: Series, spec: Spec) -> bool:
    """Whether the times are uneven, and the errors' arguments have a meaning in continuous time."""
    is_markov = spec.ar[0] + spec.d <= 1 and spec.ma[0] == 0
    return series.clock is not None and is_markov and not spec.periodic


def whiten(values: np.ndarray, times: np.ndarray, timescale: float) -> np.ndarray:
    """The innovations of each column, scaled to the errors' variance.

    An infinite timescale means Brownian motion, whose variance is that for a unit of time.
    """
    if timescale == 0:
        return values
    spacings = np.diff(times).reshape(-1, *[1] * (values.ndim - 1))
    variances = spacings if timescale == math.inf else -np.expm1(-2 * spacings / timescale)
    later = (values[1:] - np.exp(-spacings / timescale) * values[:-1]) / np.sqrt(variances)
    return np.concatenate([values[:1], later])


class UnevenErrors(ArmaErrors):
    """The search's surrogate takes the values as consecutive, since it only proposes changes."""

    def __init__(self, mean: Mean, spec: Spec, stored: Stored) -> None:
        super().__init__(mean, spec, stored)
        series, form = mean.series, mean.form
        self.ranges = {"ar": (spec.ar[0], min(self.ranges["ar"][1], 1 - spec.d)), "ma": (0, 0)}
        self.independent = self.ranges["ar"][1] == spec.d == 0
        self.spacing = float(np.median(np.diff(series.observed_times)))
        self.times = series.observed_times / self.spacing
        own = np.column_stack([np.ones(len(mean.y))] * (1 + form.sloped) + list(form.regressors))
        self.own = own if mean.roots is None else own * mean.roots[:, None]
        self.border = np.ascontiguousarray(mean.columns[:, series.times].T)

    def scorer(self, watch: Watch) -> UnevenScorer:
        form, floor = self.mean.form, self.mean.units.floor
        shape = form.sloped, form.joined, bool(self.d)
        return UnevenScorer(self.times, self.own, self.border, *shape, floor, self.penalty, watch)

    def surrogate(self, watch: Watch) -> Surrogate:
        surrogate = super().surrogate(watch)
        surrogate.distrust()
        return surrogate

    def _form_coefficients(self, splits: Sequence[int]) -> list[Contrast]:
        """Each of the mean's coefficients, as a combination of the scorer's."""
        form, times, bounds = self.mean.form, self.times, [0, *splits, len(self.times)]
        coefficients: list[Contrast] = []
        for j in range(len(splits) + 1):
            if form.joined:
                low, first, high = times[[max(0, bounds[j] - 1), bounds[j], bounds[j + 1] - 1]]
                share = ((first + high) / 2 - low) / (high - low)
                slope = 1 / (high - low) / self.spacing
                coefficients += [([j, j + 1], [1 - share, share]), ([j, j + 1], [-slope, slope])]
            else:
                scales = [1, 1 / self.spacing] if form.sloped else [1] * form.basis
                coefficients += [([j * form.basis + k], [scale]) for k, scale in enumerate(scales)]
        first_shared = len(splits) + 2 if form.joined else len(coefficients)
        return coefficients + [([first_shared + k], [1.0]) for k in range(self.mean.terms.count)]

    def estimate(self, splits: Sequence[int], orders: Sequence[int]) -> Estimate:
        scorer, mean = self.scorer(Watch()), self.mean
        deviance, variance, solution, timescale = scorer.estimate(splits, orders[0])
        coefficients = self._form_coefficients(splits)
        beta = np.array([solution[indices] @ weights for indices, weights in coefficients])
        regimes, roots = mean.regime_values(splits, beta)[mean.series.observed], mean.roots
        resid = self.border @ np.append(-beta[len(beta) - mean.terms.count :], 1)
        resid -= regimes if roots is None else regimes * roots
        timescale = math.inf if self.d else timescale
        typical = math.exp(-self.times[-1] / (len(resid) - 1) / timescale) if orders[0] else 0
        residuals = Residuals(
            -0.5 * (deviance + mean.offset),
            mean.units.difference(resid if roots is None else resid / roots),
            whiten(resid, self.times, timescale) / math.sqrt(variance),
            [np.full(orders[0], typical)],
            np.empty(0),
            variance <= 2 * mean.units.floor,
            mean.units.difference(math.sqrt(variance * (1 - typical**2))),
            timescale * self.spacing,
        )

        def variances(contrasts: Sequence[Contrast]) -> np.ndarray:
            mapped = [
                combine([coefficients[i] for i in indices], weights)
                for indices, weights in contrasts
            ]
            return variance * scorer.variances(mapped)

        def tables() -> Tables:
            """As on a grid, ar1 and sigma2 are for one unit of time."""
            estimates = {"sigma2": mean.units.variance(variance) / (self.spacing if self.d else 1)}
            if orders[0]:
                rate = 1 / (residuals.timescale or math.nan)
                estimates = {
                    "ar1": math.exp(-rate),
                    "timescale": 1 / rate,
                    "sigma2": -math.expm1(-2 * rate) * estimates["sigma2"],
                }
            return Tables(
                list(estimates), np.array(list(estimates.values())), np.full(len(estimates), np.nan)
            )

        return Estimate(residuals, beta, variances, tables)

    def words(self, orders: dict[str, int]) -> list[str]:
        errors = "continuous-time AR(1) errors" if orders["ar"] else "independent errors"
        return [f"{'Brownian motion' if self.d else errors} at uneven times"]
