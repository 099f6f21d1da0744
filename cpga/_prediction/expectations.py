"""How new values depart from a fit: by the stated model, or by analyze's predictive one."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from cpga._checks import Chromosome
from cpga._models.catalogue import build_model
from cpga._models.data.preparation import with_missing
from cpga._models.data.spikes import hampel_outliers, unexplained
from cpga._models.model import Model
from cpga._prediction.arrivals import Arrivals
from cpga._prediction.distributions import Later
from cpga._prediction.regression import Regression, with_autocorrelation
from cpga._prediction.scores import CLIP, LASTING_CLIP
from cpga._prediction.stated import MEMORY, Stated
from cpga._prediction.structural import Structural
from cpga._series.units import standardise

CHUNK = 50_000  # rows of the design that are in memory at once
RECENT = 20  # values that give the recent noise's size
# The component that whitens has wider predictions, so many steps ahead, than this share of the
# posterior. The likeliest raised too many false alarms on every other series of M3.
CAUTION_STEPS, CAUTION = 12, 0.9
STRUCTURAL_CLIP = 3  # standard deviations, chosen on those series too
SMALLEST_RATIO = 1e-3  # On the log scale, a value that is not positive counts as this fall.


@dataclass(frozen=True)
class Departures:
    """Of the new values that are present from the fit's regression, on the scale of the fit."""

    means: np.ndarray  # the regression's, in the data's units
    scales: np.ndarray  # by which a difference from those, or its logarithm, is divided
    scale: str  # "difference", "log" or "ratio"

    def of(self, values: np.ndarray) -> np.ndarray:
        if self.scale == "log":
            return np.log(np.maximum(values / self.means, SMALLEST_RATIO)) / self.scales
        if self.scale == "ratio":
            return (values / self.means - 1) / self.scales
        return (values - self.means) / self.scales

    def values_at(self, departure: float, rows: slice) -> np.ndarray:
        """The values in these rows that would have this departure."""
        means, moves = self.means[rows], departure * self.scales[rows]
        if self.scale == "log":
            return means * np.exp(moves)
        return means * (1 + moves) if self.scale == "ratio" else means + moves


def _without_spikes(model: Model, best: Chromosome) -> tuple[Model, Chromosome]:
    """A spike among the fitted values would hide their autocorrelation."""
    if model.spec.outliers or model.spec.family == "count":
        return model, best
    spikes = model.series.observed[hampel_outliers(standardise(model.residuals(best).resid)[0])]
    spikes = unexplained(spikes, model.stored.exog)
    if len(spikes) == 0 or model.stored.kind != "ARMAObjective":
        return model, best
    series = with_missing(model.stored.series, spikes)
    cleaned = build_model(dataclasses.replace(model.stored, series=series))
    splits = cleaned.series.observed.searchsorted(model.to_positions(best.changepoints)).tolist()
    without = Chromosome(tuple(splits), best.orders)
    return (cleaned, without) if cleaned.can_fit(without) else (model, best)


class StatedExpectation:
    """The last regime of the model that the caller stated, for these arrivals."""

    def __init__(self, stated: Stated, arrivals: Arrivals) -> None:
        model, best = stated.model, stated.best
        model, best = with_autocorrelation(*_without_spikes(model.in_data_units(best), best))
        self.regression = regression = Regression(model, best)
        fit, self.noise = regression.fit, regression.corrected
        self.df, self.past = regression.df_resid, (fit.resid / fit.scales)[-MEMORY:]
        self.innovations = regression.solve(self.noise)[1] * math.sqrt(len(fit.resid) / self.df)
        self.rounding = 1e-9 * (np.abs(fit.predictor).max() or 1)
        self.persistence = self.noise.ar.sum() if len(self.noise.ar) else None
        # Whitening shrinks a lasting shift by this gain, but for its first innovation.
        self.gain = (1 - self.noise.ar.sum()) / (1 + self.noise.ma.sum())
        self.follows_level = bool(self.noise.d)
        carried = 1 if fit.d else 1 - np.clip(self.gain, 0, 1)
        self.clip = CLIP + (LASTING_CLIP - CLIP) * carried

        predictors, mean_variances = self._predict(arrivals)
        means = regression.back(predictors) * arrivals.exog.get("exposure", 1)
        is_exposed = (means > 0) | (fit.exposure is None)
        self.seen = seen = np.flatnonzero(~np.isnan(arrivals.values) & is_exposed)
        self.ticks = (arrivals.times if regression.continuous else arrivals.steps)[seen]
        self.expected = regression.back(predictors + fit.resid[-1]) if fit.d else means
        if fit.exposure is not None:
            scale, scales = "ratio", np.sqrt(1 / means[seen] + fit.dispersion)
        else:
            scale = "log" if fit.logarithmic else "difference"
            scales = fit.future_scales(arrivals.steps[seen])
        self.departures = Departures(means[seen], scales, scale)
        variance = self.innovations.var() + self.rounding**2
        self.mean_variances = mean_variances[seen] * (self.gain / scales) ** 2 / variance
        if fit.d:  # In a walk only the drift is left.
            n_sloped = len(fit.resid) - (max(fit.splits, default=0) if fit.form.sloped else 0)
            self.mean_variances[:] = 1 / n_sloped if fit.terms.trend or fit.form.sloped else 0

    def _predict(self, arrivals: Arrivals) -> tuple[np.ndarray, np.ndarray]:
        """The mean on the scale of the fit, and the variance of its error, less the cycles'."""
        regression, terms = self.regression, self.regression.fit.terms
        is_slow = np.ones(len(regression.beta), dtype=bool)
        if "cycles" in terms.parts:
            is_slow[len(is_slow) - terms.count :][terms.parts["cycles"]] = False
        means, variances = [], []
        for start in range(0, len(arrivals.times), CHUNK):
            rows = slice(start, start + CHUNK)
            exog = {name: column[rows] for name, column in arrivals.exog.items()}
            x = regression.design(arrivals.times[rows], len(regression.fit.splits), exog)
            means.append(x @ regression.beta)
            variances.append(np.sum(x * is_slow @ regression.covariance * x * is_slow, axis=1))
        return np.concatenate(means), np.concatenate(variances)

    def whiten(self, departures: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Their innovations; and for each, the departure that would have been no shift."""
        whole = np.append(self.past, departures)
        ticks = np.append(self.regression.ticks[-MEMORY:], self.ticks)
        n = len(self.past)
        baselines = whole[n - 1 : -1] if self.follows_level else np.zeros(len(departures))
        return self.noise.whiten(whole, ticks)[n:], baselines


class StructuralExpectation:
    """The same, by one of the predictive model's components: a plausible one that drifts much."""

    def __init__(self, structural: Structural, arrivals: Arrivals) -> None:
        self.space = space = structural.space
        component, n = space.wide_component(CAUTION, CAUTION_STEPS), len(space.y)
        self.variances, self.df = component.variances, space.df
        self.past = space.y - space.rows.x @ component.coefficients
        fitted = space.filter(self.past[:, None], space.rows, self.variances)
        self.innovations = (self.past - fitted.predictions[:, 0]) / np.sqrt(fitted.variances)
        # They get the size of a typical one-step error, which is the departures' own scale.
        self.typical_variance = np.median(fitted.variances)
        self.innovations *= math.sqrt(self.typical_variance * n / self.df)
        recent, overall = np.mean(self.innovations[-RECENT:] ** 2), np.mean(self.innovations**2)
        if recent > overall:
            self.innovations *= math.sqrt(recent / overall)
        self.rounding = 1e-9 * (np.abs(space.y).max() or 1)
        self.follows_level = bool(self.variances.level or self.variances.slope)
        self.persistence: float | None = self.variances.phi
        self.gain = 1 - self.variances.phi
        self.clip = STRUCTURAL_CLIP

        every = Later(arrivals.times, arrivals.steps, arrivals.exog)
        self.expected = structural.predict(every).centres
        units = structural.units(every)
        self.seen = seen = np.flatnonzero(~np.isnan(arrivals.values) & (units > 0))
        exog = {name: column[seen] for name, column in arrivals.exog.items()}
        later = structural.later_rows(Later(arrivals.times[seen], arrivals.steps[seen], exog))
        self.rows, predictors = space.rows.followed_by(later), later.x @ component.coefficients
        units = units[seen]
        if structural.logarithmic:
            self.departures = Departures(units * np.exp(predictors), np.ones(len(seen)), "log")
        else:
            self.departures = Departures(units * predictors, units, "difference")
        slow = self.rows.x * structural.is_slow
        filtered = space.filter(slow, self.rows, self.variances)
        errors = (slow - filtered.predictions)[n:]
        self.mean_variances = component.variances_of(errors)
        self.mean_variances /= filtered.variances[n:]

    def whiten(self, departures: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        whole, n = np.append(self.past, departures), len(self.past)
        filtered = self.space.filter(whole[:, None], self.rows, self.variances)
        predicted = filtered.predictions[n:, 0]
        scales = np.sqrt(self.typical_variance / filtered.variances[n:])
        innovations = (departures - predicted) * scales
        return innovations, predicted if self.follows_level else np.zeros(len(departures))


Expectation = StatedExpectation | StructuralExpectation
