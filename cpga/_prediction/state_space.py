"""A regression whose errors have a drifting level, slope and seasons (Harvey, 1989).

The coefficients have flat priors, and the overall scale has Jeffreys'. The ratios of the variances
lie on a grid, each point of which is weighted by its restricted likelihood. A prediction is then a
mixture of t distributions. The grid was chosen on every other series of M3.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cpga._numerics.compiled import structural_filter
from cpga._prediction.distributions import Mixture

# The variances of the level's and the noise's disturbances, from a fixed level to a random walk.
LEVELS_AND_NOISES = (0, 1), (3e-4, 1), (3e-3, 1), (0.03, 1), (0.2, 1), (1, 1), (1, 0.2), (1, 0.01)
SLOPES_AND_DAMPINGS = (0, 0), (1e-5, 0.995), (1e-3, 0.98), (0.03, 0.9), (0.5, 0.8)
MEMORIES = 1, 0.97  # The level may return to its mean, as it does after a hard winter.
PHIS = 0, 0.4, 0.75  # the noise's autocorrelation
SEASONS = 0, 0.05, 0.4  # the variance that a season's effect gains in a turn
# The grid is explored outwards from these, as far as the log likelihood stays near its maximum.
STARTS = (0, 0, 0, 0, 0), (4, 0, 0, 0, 0)
NEGLIGIBLE_LOG_RATIO = 6
ROUNDING = 1e-12  # of the largest value: no noise is taken to be smaller
# The prior s.d. of a sequel's own steps, and of the rise that its own slope makes, in disturbances.
# That rise is small or large, with equal chances. These were chosen on every other series of M3.
STEP_SCALE, RISE_SCALES = 100, (3, 30)
Point = tuple[int, ...]  # an index into each of the five axes


class Variances(NamedTuple):
    """In the order in which the filter takes them."""

    level: float
    memory: float
    slope: float
    damping: float
    noise: float
    phi: float
    season: float

    @classmethod
    def at(cls, point: Point) -> "Variances":
        level, noise = LEVELS_AND_NOISES[point[0]]
        slope, damping = SLOPES_AND_DAMPINGS[point[1]]
        return cls(
            level, MEMORIES[point[4]], slope, damping, noise, PHIS[point[2]], SEASONS[point[3]]
        )


@dataclass(frozen=True)
class DesignRows:
    """Where values lie, and their regressors. The last of those is the time, for a fixed drift."""

    steps: np.ndarray
    x: np.ndarray
    scales: np.ndarray  # the noise's relative size

    def followed_by(self, later: "DesignRows") -> "DesignRows":
        return DesignRows(
            np.append(self.steps, later.steps),
            np.vstack([self.x, later.x]),
            np.append(self.scales, later.scales),
        )


class Sequel(NamedTuple):
    """Values after a change. They help to weigh the grid, and are not predicted from."""

    y: np.ndarray
    rows: DesignRows
    own: np.ndarray  # the columns of their steps; and last that of their slope, from 0 to 1


@dataclass(frozen=True)
class Component:
    """The fit at one point of the grid, with a fixed drift or without."""

    variances: Variances
    log_likelihood: float
    coefficients: np.ndarray
    covariance: np.ndarray  # of the coefficients, over sigma2
    sigma2: float

    def variances_of(self, contrasts: np.ndarray) -> np.ndarray:
        """Of each row's product with the coefficients. Rounding could take one below 0."""
        return np.maximum(0, np.sum(contrasts @ self.covariance * contrasts, axis=1))


class Filtered(NamedTuple):
    predictions: np.ndarray
    variances: np.ndarray
    levels: np.ndarray
    sum_variances: np.ndarray


class StateSpace:
    def __init__(
        self,
        y: np.ndarray,
        rows: DesignRows,
        period: int,
        wanders: bool,
        drifts: tuple[bool, ...],
        sequel: Sequel | None = None,
        negligible: float = NEGLIGIBLE_LOG_RATIO,
    ) -> None:
        """Seasons drift if there is a `period`, and the level and slope if it `wanders`.

        `drifts` says whether a fixed drift may be out, in, or either. A component is `negligible`
        if its log likelihood is so far below the best.
        """
        self.y, self.rows, self.period, self.drifts = y, rows, period, drifts
        self.negligible = negligible
        self.shape = (
            len(LEVELS_AND_NOISES) if wanders else 1,
            len(SLOPES_AND_DAMPINGS) if wanders else 1,
            len(PHIS),
            len(SEASONS) if period else 1,
            len(MEMORIES) if wanders else 1,
        )
        self.df = len(y) - (rows.x.shape[1] - 1)
        # Least squares is taken out first, so that the sums of squares below lose no digits.
        self.start = np.append(np.linalg.lstsq(rows.x[:, :-1], y, rcond=None)[0], 0)
        self.columns = np.column_stack([rows.x, y - rows.x @ self.start])
        self.all_rows, self.n_own = rows, 0
        if sequel is not None:
            self.all_rows, self.n_own = rows.followed_by(sequel.rows), sequel.own.shape[1]
            later = [sequel.rows.x, sequel.y - sequel.rows.x @ self.start, sequel.own]
            earlier = np.pad(self.columns, ((0, 0), (0, self.n_own)))
            self.columns = np.vstack([earlier, np.column_stack(later)])
        self.min_variance = (ROUNDING * (np.abs(y).max() or 1)) ** 2
        # The drift's prior standard deviation is one disturbance a step, or more in a smooth rise.
        rises = np.diff(y)
        self.drift_variance = max(1, rises.mean() ** 2 / (rises.var() + self.min_variance))

    def filter(
        self,
        columns: np.ndarray,
        rows: DesignRows,
        variances: Variances,
        weights: np.ndarray | None = None,
    ) -> Filtered:
        """The last rows are unobserved, as many as there are `weights`."""
        weights = np.empty(0) if weights is None else weights
        spacings = np.append(1, np.diff(rows.x[:, -1]) / np.diff(rows.steps))
        arguments = rows.steps.astype(np.longlong), spacings, rows.scales, weights, self.period
        columns = np.ascontiguousarray(columns)
        return Filtered(
            *structural_filter(columns, len(columns) - len(weights), *arguments, *variances)
        )

    def _regress(
        self, whitened: np.ndarray, products: np.ndarray, precisions: np.ndarray
    ) -> tuple[float, np.ndarray, np.ndarray, float]:
        """The restricted deviance less the filter's part, the estimates, their covariance, and σ².

        `precisions` has each column's prior one. It is 0 if flat, and inf for a column that is out.
        """
        k, used = self.rows.x.shape[1], np.flatnonzero(precisions < np.inf)
        normal, priors = products[used][:, used] + np.diag(precisions[used]), precisions[used]
        covariance = np.zeros(products.shape)
        covariance[used[:, None], used] = np.linalg.inv(normal)
        coefficients = covariance @ products[k]
        resid, df = whitened[:, k] - whitened @ coefficients, len(whitened) - (k - 1)
        sigma2 = (resid @ resid + priors @ coefficients[used] ** 2) / df + self.min_variance
        deviance = np.linalg.slogdet(normal)[1] - np.log(priors[priors > 0]).sum()
        return deviance + df * math.log(sigma2), coefficients[:k], covariance[:k, :k], sigma2

    def _fit(self, variances: Variances) -> list[Component]:
        filtered, n, k = self.filter(self.columns, self.all_rows, variances), *self.rows.x.shape
        whitened = (self.columns - filtered.predictions) / np.sqrt(filtered.variances)[:, None]
        log_determinant, components = np.log(filtered.variances).sum(), []
        earlier = whitened[:n].T @ whitened[:n]
        every = earlier + whitened[n:].T @ whitened[n:]
        for drift in self.drifts:
            precisions = np.full(len(earlier), np.inf)
            precisions[:k] = [0] * (k - 1) + [1 / self.drift_variance if drift else np.inf]
            deviance, coefficients, covariance, sigma2 = self._regress(
                whitened[:n], earlier, precisions
            )
            log_likelihoods = [] if self.n_own else [-deviance / 2]
            for rise in RISE_SCALES if self.n_own else ():
                precisions[k + 1 :] = [STEP_SCALE**-2] * (self.n_own - 1) + [rise**-2]
                log_likelihoods.append(-self._regress(whitened, every, precisions)[0] / 2)
            log_likelihood = np.logaddexp.reduce(log_likelihoods) - log_determinant / 2
            components.append(
                Component(variances, log_likelihood, self.start + coefficients, covariance, sigma2)
            )
        return components

    def _neighbours(self, point: Point) -> list[Point]:
        """Only a level that drifts, and has no drifting slope, may return to its mean."""
        points = [
            (*point[:axis], index, *point[axis + 1 :])
            for axis, size in enumerate(self.shape)
            for index in (point[axis] - 1, point[axis] + 1)
            if 0 <= index < size
        ]
        return [other for other in points if other[4] == 0 or (other[0] > 0 and other[1] == 0)]

    @cached_property
    def components(self) -> list[Component]:
        """Those whose weight is not negligible, the likeliest first."""
        fitted: list[Component] = []
        seen: set[Point] = set()
        unexplored: dict[Point, float] = {}
        points: list[Point] = [start for start in STARTS if start[0] < self.shape[0]]
        best = -math.inf
        while True:
            for point in sorted(set(points) - seen):
                components = self._fit(Variances.at(point))
                unexplored[point] = max(one.log_likelihood for one in components)
                best = max(best, unexplored[point])
                fitted += components
                seen.add(point)
            if max(unexplored.values(), default=-math.inf) <= best - self.negligible:
                break
            likeliest = max(unexplored, key=unexplored.__getitem__)
            del unexplored[likeliest]
            points = self._neighbours(likeliest)
        kept = [one for one in fitted if one.log_likelihood > best - self.negligible]
        return sorted(kept, key=lambda one: -one.log_likelihood)

    @cached_property
    def weights(self) -> np.ndarray:
        logs = np.array([one.log_likelihood for one in self.components])
        return np.exp(logs - np.logaddexp.reduce(logs))

    def predict(self, later: DesignRows) -> tuple[Mixture, Callable[[np.ndarray], np.ndarray]]:
        """The later values; and for weights, each component's variance of their running sum."""
        n, rows, ones = len(self.y), self.rows.followed_by(later), np.ones(len(later.x))
        columns = np.column_stack([rows.x, np.append(self.y, 0 * ones)])
        centres, variances, errors = [], [], []
        for one in self.components:
            filtered = self.filter(columns, rows, one.variances, ones)
            errors.append(unforeseen := later.x - filtered.predictions[n:, :-1])
            centres.append(filtered.predictions[n:, -1] + unforeseen @ one.coefficients)
            variances.append(one.sigma2 * (filtered.variances[n:] + one.variances_of(unforeseen)))

        def sum_variances(weights: np.ndarray) -> np.ndarray:
            sums = []
            for one, unforeseen in zip(self.components, errors, strict=True):
                of_states = self.filter(columns[:, :1], rows, one.variances, weights).sum_variances
                summed = np.cumsum(weights[:, None] * unforeseen, axis=0)
                sums.append(one.sigma2 * (of_states + one.variances_of(summed)))
            return np.array(sums)

        return Mixture(self.weights, np.array(centres), np.sqrt(variances), self.df), sum_variances

    def wide_component(self, share: float, n_steps: int) -> Component:
        """The one at this quantile of the predictions' widths, so many steps ahead."""
        x = self.rows.x[-1:].copy()
        x[:, -1] += n_steps
        later = DesignRows(self.rows.steps[-1:] + n_steps, x, self.rows.scales[-1:])
        order = np.argsort(self.predict(later)[0].scales[:, 0])
        return self.components[order[np.searchsorted(self.weights[order].cumsum(), share)]]
