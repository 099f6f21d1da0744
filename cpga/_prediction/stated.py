"""The predictor of a model that the caller has stated: one regime, carried on."""

import math

import numpy as np

from cpga._checks import Chromosome
from cpga._models.model import Model
from cpga._numerics.compiled import arma_series
from cpga._prediction.distributions import Later, Mixture, Prediction
from cpga._prediction.regression import Regression, with_autocorrelation

MEMORY = 2000  # observed values from which the errors are predicted
N_EXACT_SUMS = 50  # running sums whose variance is computed. The others' is interpolated.


class Stated:
    def __init__(self, model: Model, best: Chromosome, stop: int | None = None) -> None:
        """From the first `stop` observed values, which end a regime; or else from all of them.

        Before a change, the errors are corrected as the tests of a known date have them.
        """
        self.model, self.best, self.is_whole = model, best, stop is None
        if stop is not None:
            model, best = with_autocorrelation(model.in_data_units(best), best)
        self.regression = regression = Regression(model, best)
        self.stop = model.size if stop is None else stop
        self.regime = int(np.searchsorted(best.changepoints, self.stop))
        self.noise = regression.noise if self.is_whole else regression.corrected
        fit = regression.fit
        self.covariance, innovations = regression.solve(self.noise)
        self.sigma2 = innovations @ innovations / regression.df_resid
        if self.is_whole:
            self.sigma2 = np.mean(self.noise.whiten(fit.resid / fit.scales, regression.ticks) ** 2)
            # After a change the last regime may be short, so its estimates' errors then count.
            self.covariance *= bool(fit.splits)

    def _driven(self, shocks: np.ndarray) -> np.ndarray:
        errors = arma_series(np.ascontiguousarray(shocks), self.noise.ar, self.noise.ma)
        return np.cumsum(errors) if self.noise.d else errors

    def _errors_ahead(self, past: np.ndarray, ticks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The best linear prediction of each column at later ticks, and its variance over σ²."""
        noise, seen = self.noise, self.regression.ticks[: self.stop][-MEMORY:]
        ahead = ticks - seen[-1]
        if noise.timescale is not None:
            kept = np.exp(-ahead / noise.timescale) if noise.timescale else np.zeros(len(ahead))
            return np.outer(kept, past[-1]), ahead if noise.d else 1 - kept**2
        ahead, horizon = ahead.astype(np.intp) - 1, int(ahead[-1])
        # If the future were 0, its innovations would be those that undo the prediction.
        padded = np.vstack([past[-MEMORY:], np.zeros((horizon, past.shape[1]))])
        innovations = noise.whiten(padded, np.append(seen, seen[-1] + 1 + np.arange(horizon)))
        predictions = np.column_stack([-self._driven(w) for w in innovations[-horizon:].T])
        psi = self._driven(np.append(1.0, np.zeros(horizon - 1)))
        return predictions[ahead], np.cumsum(psi**2)[ahead]

    def _running_variances(self, weights: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """Of the errors' weighted running sum, over σ². Uneven times count as evenly spaced."""
        series = self.regression.fit.series
        ahead = steps - series.steps[series.observed[self.stop - 1]] - 1
        ends = np.unique(np.geomspace(1, len(weights), N_EXACT_SUMS).round().astype(int))
        variances = []
        for end in ends:  # Each innovation's part is the filter, run backwards over the weights.
            parts = self._driven(np.bincount(ahead[:end], weights[:end])[::-1])
            variances.append(parts @ parts)
        variances = np.interp(np.arange(1, len(weights) + 1), ends, variances)
        if self.noise.timescale is None:
            return variances
        if self.noise.d:
            return variances * np.mean(np.diff(self.regression.ticks))
        return variances * (1 - self.noise.ar.sum() ** 2)

    def predict(self, later: Later) -> Prediction:
        regression, fit, series = self.regression, self.regression.fit, self.model.stored.series
        x = regression.design(later.times, self.regime, later.exog)
        centres, units = x @ regression.beta, np.ones(len(x)) * later.exog.get("exposure", 1)
        scales = fit.future_scales(later.steps)
        if fit.exposure is not None:
            scales = np.sqrt(1 / (units * np.exp(centres) + 1e-300) + fit.dispersion)
        elif not self.is_whole:
            scales = np.interp(later.times, regression.times, fit.scales)

        past = np.column_stack([fit.resid, regression.x]) / fit.scales[:, None]
        ticks = later.times if regression.continuous else later.steps
        predicted, factors = self._errors_ahead(past[: self.stop], ticks)
        errors, unforeseen = predicted[:, 0] * scales, x - predicted[:, 1:] * scales[:, None]
        centres += errors if fit.exposure is None else np.log(np.maximum(1 + errors, 1e-9))

        def of_estimates(rows: np.ndarray) -> np.ndarray:
            return np.maximum(0, np.sum(rows @ self.covariance * rows, axis=1))

        def sum_variances(weights: np.ndarray) -> np.ndarray:
            of_errors = self.sigma2 * self._running_variances(weights * scales, later.steps)
            summed = np.cumsum(weights[:, None] * unforeseen, axis=0)
            return (of_errors + of_estimates(summed))[None]

        variances = self.sigma2 * factors * scales**2 + of_estimates(unforeseen)
        df = math.inf if self.is_whole else regression.degrees_of_freedom(unforeseen.sum(axis=0))
        is_ranked = self.is_whole and self.model.spec.transform == "rank"
        return Prediction(
            Mixture(np.ones(1), centres[None], np.sqrt(variances)[None], min(df, 1e9)),
            fit.logarithmic,
            units,
            sum_variances,
            0 if series.present.min() >= 0 else -math.inf,
            fit.exposure is not None,
            series.values[fit.series.observed] if is_ranked else None,
        )
