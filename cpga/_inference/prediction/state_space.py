"""A regression whose errors have a drifting level, slope and seasons (Harvey, 1989).

The coefficients have flat priors, and the overall scale has Jeffreys'. The ratios of the variances
lie on a grid, each point of which is weighted by its restricted likelihood. A prediction is then a
mixture of t distributions. The grid was chosen on every other series of M3.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cpga._inference.prediction.mixture import Mixture
from cpga._numerics.compiled import structural_filter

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

    def _fit(self, variances: Variances) -> list[Component]:
        filtered = self.filter(self.columns, self.rows, variances)
        whitened = (self.columns - filtered.predictions) / np.sqrt(filtered.variances)[:, None]
        products, k = whitened.T @ whitened, self.rows.x.shape[1]
        products[k - 1, k - 1] += 1 / self.drift_variance
        log_determinant, components = np.log(filtered.variances).sum(), []
        for drift in self.drifts:
            used = k if drift else k - 1
            covariance = np.zeros((k, k))
            covariance[:used, :used] = np.linalg.inv(products[:used, :used])
            coefficients = covariance @ products[:k, k]
            resid = whitened[:, k] - whitened[:, :k] @ coefficients
            squares = resid @ resid + coefficients[-1] ** 2 / self.drift_variance
            sigma2 = squares / self.df + self.min_variance
            deviance = log_determinant + np.linalg.slogdet(products[:used, :used])[1]
            deviance += self.df * math.log(sigma2)
            if drift:
                deviance += math.log(self.drift_variance)
            components.append(
                Component(variances, -deviance / 2, self.start + coefficients, covariance, sigma2)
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

    def predict(self, later: DesignRows, weights: np.ndarray) -> tuple[Mixture, np.ndarray]:
        """The later values; and by component, the variance of their weighted running sum."""
        n, rows = len(self.y), self.rows.followed_by(later)
        columns = np.column_stack([rows.x, np.append(self.y, np.zeros(len(weights)))])
        centres, variances, sum_variances = [], [], []
        for one in self.components:
            filtered = self.filter(columns, rows, one.variances, weights)
            unforeseen = later.x - filtered.predictions[n:, :-1]
            summed = np.cumsum(weights[:, None] * unforeseen, axis=0)
            centres.append(filtered.predictions[n:, -1] + unforeseen @ one.coefficients)
            of_coefficients = one.variances_of(unforeseen)
            variances.append(one.sigma2 * (filtered.variances[n:] + of_coefficients))
            of_coefficients = one.variances_of(summed)
            sum_variances.append(one.sigma2 * (filtered.sum_variances + of_coefficients))
        values = Mixture(self.weights, np.array(centres), np.sqrt(variances), self.df)
        return values, np.array(sum_variances)

    def wide_component(self, share: float, n_steps: int) -> Component:
        """The one at this quantile of the predictions' widths, so many steps ahead."""
        x = self.rows.x[-1:].copy()
        x[:, -1] += n_steps
        later = DesignRows(self.rows.steps[-1:] + n_steps, x, self.rows.scales[-1:])
        order = np.argsort(self.predict(later, np.ones(1))[0].scales[:, 0])
        return self.components[order[np.searchsorted(self.weights[order].cumsum(), share)]]
