"""Generalised least squares on an explicit design, for tests, effects, forecasts and monitoring.

Maximum likelihood underestimates an AR coefficient, and more so for each slow column of the mean.
In a short series the usual standard errors are then far too small. So the coefficient's bias is
corrected (Kendall, 1954; Shaman and Stine, 1988), and its uncertainty sets the degrees of freedom
of each contrast (Satterthwaite, 1946).
"""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpga._checks import MAX_CELLS, Chromosome
from cpga._likelihoods.compiled import innovations
from cpga._models.catalogue import vary_model
from cpga._models.errors.uneven import whiten as whiten_uneven
from cpga._models.fits.linear import Exog, Linearised
from cpga._models.model import Model

MAX_PERSISTENCE = 0.99  # The correction of a stationary model stops here.


@dataclass(frozen=True)
class Noise:
    """ARIMA errors on a grid, or errors in continuous time if there is a `timescale`."""

    ar: np.ndarray
    ma: np.ndarray
    d: int
    timescale: float | None

    def whiten(self, values: np.ndarray, times: np.ndarray) -> np.ndarray:
        """The innovations of a vector, or of each column of a matrix, observed at these times."""
        if self.timescale is not None:
            return whiten_uneven(values, times, self.timescale)
        if values.ndim == 2:
            return np.column_stack([self.whiten(column, times) for column in values.T])
        steps = (times - times[0]).astype(np.intp)
        on_grid = np.full(steps[-1] + 1, np.nan)
        on_grid[steps] = values
        return innovations(on_grid, self.ar, self.ma, self.d)[steps]

    def with_persistence(self, persistence: float) -> "Noise":
        """With the AR coefficients' sum moved to this, unless they would then not be stationary."""
        current = self.ar.sum()
        ar = np.append(self.ar[0] + persistence - current, self.ar[1:])
        if np.abs(np.roots([1, *-ar])).max(initial=0) >= 1:
            return self
        if not self.timescale:
            return dataclasses.replace(self, ar=ar)
        ratio = math.log(max(current, 1e-300)) / math.log(max(persistence, 1e-300))
        return dataclasses.replace(self, ar=ar, timescale=self.timescale * ratio)


class Regression:
    """A change's own columns are 0 before it, so that its coefficients are what it changes."""

    def __init__(self, model: Model, best: Chromosome) -> None:
        self.fit: Linearised = model.linearised(best)
        fit, series = self.fit, self.fit.series
        self.times = series.elapsed[series.observed].astype(float)
        # The errors' clock counts rows where a model takes uneven times as consecutive.
        self.continuous = fit.errors.timescale is not None
        self.ticks = self.times if self.continuous else series.steps[series.observed]
        self.span = float(np.ptp(self.times)) or 1.0
        self.noise = Noise(fit.errors.ar[-1], fit.errors.ma, fit.d, fit.errors.timescale)
        m, n = len(best.changepoints), len(self.times)
        if n * (m * fit.form.own + fit.terms.count) > MAX_CELLS / 10:
            raise ValueError(
                f"With {m:,} changes in {n:,} values this fit is too large to carry on. Fit the "
                "stretch of the series that matters."
            )
        regimes = np.searchsorted(fit.splits, np.arange(n), side="right")
        exog = {name: column[series.observed] for name, column in fit.exog.items()}
        self.x = self.design(self.times, regimes, exog)
        self.beta = np.linalg.lstsq(self.x, fit.predictor, rcond=None)[0]

    def design(self, times: np.ndarray, regimes: np.ndarray | int, exog: Exog) -> np.ndarray:
        """A row for each time, as if it were in the regime given for it."""
        form, regimes = self.fit.form, np.broadcast_to(regimes, times.shape)
        columns = form.columns(times, self.times[0], self.span, exog)
        for j, count in enumerate(self.fit.splits):
            own = form.columns(times, self.times[count - 1], self.span, exog)
            columns += [column * (regimes > j) for column in own[len(own) - form.own :]]
        return np.column_stack(columns + self.fit.terms.at(times, exog))

    def columns_of(self, change: int) -> slice:
        form = self.fit.form
        return slice(form.first + change * form.own, form.first + (change + 1) * form.own)

    def back(self, predictor: np.ndarray) -> np.ndarray:
        return np.exp(predictor) if self.fit.logarithmic else predictor

    def solve(self, noise: Noise) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients' covariance under this noise, and the residuals' innovations."""
        stacked = np.column_stack([self.x, self.fit.resid]) / self.fit.scales[:, None]
        whitened = noise.whiten(stacked, self.ticks)
        x, resid = whitened[:, :-1], whitened[:, -1]
        sizes = np.linalg.norm(x, axis=0) + 1e-300
        inverse = np.linalg.pinv((x / sizes).T @ (x / sizes), hermitian=True)
        inverse /= np.outer(sizes, sizes)
        resid = resid - x @ (inverse @ (x.T @ resid))
        return inverse * (resid @ resid) / self.df_resid, resid

    @property
    def df_resid(self) -> int:
        return max(1, len(self.times) - self.x.shape[1] - len(self.noise.ar))

    @cached_property
    def corrected(self) -> Noise:
        """The noise with the bias -(k (1 + phi) + 2 phi) / n taken out, for k slow columns."""
        if len(self.noise.ar) == 0:
            return self.noise
        n, estimate = len(self.times), self.noise.ar.sum()
        form, n_regimes = self.fit.form, 1 + len(self.fit.splits)
        n_levels = 0 if self.noise.d else n_regimes
        n_slopes = 1 if form.joined else n_regimes if form.sloped else 0
        k = n_levels + n_slopes + self.fit.terms.trend
        unbiased = (estimate + k / n) / max(0.1, 1 - (k + 2) / n)
        return self.noise.with_persistence(max(estimate, min(unbiased, MAX_PERSISTENCE)))

    @cached_property
    def covariance(self) -> np.ndarray:
        return self.solve(self.corrected)[0]

    def degrees_of_freedom(self, contrast: np.ndarray) -> float:
        """2 / Var(log v), where v is the contrast's estimated variance."""
        noise, variance = self.corrected, contrast @ self.covariance @ contrast
        if len(noise.ar) == 0 or not variance > 0:
            return self.df_resid
        persistence = noise.ar.sum()
        step = min(0.02, (1 - persistence) / 4)
        nearby = contrast @ self.solve(noise.with_persistence(persistence + step))[0] @ contrast
        slope = math.log(nearby / variance) / step
        return 1 / (1 / self.df_resid + slope**2 * max(0, 1 - persistence**2) / (2 * self.df_resid))


def with_autocorrelation(model: Model, best: Chromosome) -> tuple[Model, Chromosome]:
    """The fit with at least an AR(1), if the values allow.

    In a short series, a criterion drops the AR term just where its estimate is lowest by chance.
    """
    splits, (p, q) = best
    df_resid = model.df_resid - (len(splits) + 1) * model.n_change_parameters
    if p or q or df_resid < 6 or model.spec.change == "all":
        return model, best
    correlated = model if model.ranges["ar"][1] else vary_model(model, ar=(0, 1))
    return correlated, Chromosome(splits, (min(1, correlated.ranges["ar"][1]), 0))
