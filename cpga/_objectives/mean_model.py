"""Changes in level or trend under ARMA errors: the design, its scorers and its estimates."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cpga._objectives.criteria import penalty_of
from cpga._objectives.design import Design
from cpga._objectives.fit import Errors, Fit, numbered
from cpga._objectives.guide import LevelGuide, TrendGuide
from cpga._objectives.kalman import innovations
from cpga._objectives.regression import RegressionScorer
from cpga._objectives.scorer import Scorer
from cpga._objectives.shared import Shared
from cpga._objectives.two_step import TwoStepScorer
from cpga._objectives.units import standardise
from cpga._runtime import Watch
from cpga._series import Series

Contrast = tuple[list[int], list[float]]  # indices of coefficients, and their weights


def _minus(a: Contrast, b: Contrast) -> Contrast:
    return a[0] + b[0], a[1] + [-weight for weight in b[1]]


class MeanModel:
    def __init__(
        self,
        series: Series,
        shared: Shared | None,
        sloped: bool,
        most_ar: int,
        most_ma: int,
        criterion: str | float,
    ) -> None:
        self.series, self.shared, self.most_ma = series, shared, most_ma
        self.basis = 1 + sloped
        y, self.units = standardise(series.present)
        n = len(y)
        columns = y[None, :]
        if shared is not None:  # take the shared fit out first, so that the sums do not cancel
            self.explained = np.einsum("i,ij", y, shared.basis) / n
            columns = np.vstack(
                [shared.basis.T, y - np.einsum("ij,j", shared.basis, self.explained)]
            )
        self.y = columns[-1]
        if len(series.gaps):
            steps = np.arange(series.times[-1] + 1)
            columns = np.array([np.interp(steps, series.times, column) for column in columns])
        self.filled = columns[-1]
        self.design = Design(
            np.ascontiguousarray(columns),
            series.times,
            series.gaps,
            self.basis,
            max(most_ar, 4) if most_ma else most_ar,  # an AR(4) screens fits with an MA part
            self.units.floor,
        )
        self.penalty = penalty_of(criterion, n, self.basis, len(columns), self.units.offset(n))

    def _regression(self, watch: Watch) -> RegressionScorer:
        return RegressionScorer(self.design, self.penalty, self.most_ma, watch)

    def scorer(self, watch: Watch, guided: bool = False) -> Scorer:
        scorer = self._regression(watch)
        if guided:
            scorer.guide = (TrendGuide if self.basis == 2 else LevelGuide)(self._regression(watch))
        return scorer

    def _estimate(
        self, scorer: RegressionScorer, counts: Sequence[int], orders: Sequence[int]
    ) -> tuple[Errors, float, np.ndarray]:
        deviance, variance, beta, resid, ar, ma = scorer.estimate(counts, *orders)
        resid[self.series.gaps] = np.nan
        whitened = innovations(resid, ar, ma)
        if len(self.series.gaps):
            resid, whitened = resid[self.series.times], whitened[self.series.times]
        errors = Errors(
            -0.5 * (deviance + self.units.offset(len(resid))),
            self.units.difference(resid),
            whitened / math.sqrt(variance),
            [ar],
            ma,
            variance <= 2 * self.units.floor,
        )
        return errors, variance, beta

    def errors(self, counts: Sequence[int], orders: Sequence[int]) -> Errors:
        return self._estimate(self._regression(Watch()), counts, orders)[0]

    def _coefficient_errors(self, scorer: RegressionScorer, errors: Errors) -> np.ndarray:
        found = scorer.coefficient_errors()
        wanted = len(errors.ar[0]) + len(errors.ma)
        return found if len(found) == wanted else np.full(wanted, np.nan)

    def fit(self, counts: Sequence[int], orders: Sequence[int]) -> Fit:
        scorer = self._regression(Watch())
        errors, variance, beta = self._estimate(scorer, counts, orders)
        arma_errors = self._coefficient_errors(scorer, errors)
        series, shared, units, m = self.series, self.shared, self.units, len(counts)
        local = (m + 1) * self.basis
        others = list(range(local, len(beta)))
        bounds = np.concatenate([[0], series.times[np.array(counts, dtype=int) - 1] + 1])
        centres = 0.5 * (bounds + np.append(bounds[1:], series.times[-1] + 1) - 1)
        origin = series.steps[series.observed[0]] + 1  # the paper's t at the design's time 0
        if shared is not None:
            beta[local:] += self.explained

        def line(j: int, time: float) -> Contrast:
            return ([j], [1.0]) if self.basis == 1 else ([2 * j, 2 * j + 1], [1, time - centres[j]])

        def at_zero(contrast: Contrast) -> Contrast:
            """With every shared regressor at 0, not at its mean."""
            if shared is None:
                return contrast
            return _minus(contrast, (others, list(shared.means @ shared.weights)))

        def measure(contrasts: list[Contrast]) -> tuple[np.ndarray, np.ndarray]:
            values = np.array([beta[indices] @ weights for indices, weights in contrasts])
            return values, units.difference(np.sqrt(variance * scorer.variances(contrasts)))

        names, contrasts = ["intercept"], [at_zero(line(0, -origin))]
        if self.basis == 2:
            names.append("slope")
            contrasts.append(([1], [1.0]))
        if shared is not None:
            names += shared.names
            contrasts += [(others, list(row)) for row in shared.reported @ shared.weights]
        names += numbered("shift_", m)
        contrasts += [_minus(line(j + 1, -origin), line(0, -origin)) for j in range(m)]
        if self.basis == 2:
            names += numbered("slope_", m)
            contrasts += [([2 * j + 3, 1], [1.0, -1.0]) for j in range(m)]
        values, bse = measure(contrasts)
        params = np.concatenate([[units.level(values[0])], units.difference(values[1:])])
        sigma2 = units.variance(variance)

        regimes: dict[str, Any] = {}
        changes: dict[str, Any] = {}
        values, regimes["level_se"] = measure([at_zero(line(j, centres[j])) for j in range(m + 1)])
        regimes = {"level": units.level(values), **regimes}
        jumps = [_minus(line(j + 1, bounds[j + 1]), line(j, bounds[j + 1])) for j in range(m)]
        measured = [(changes, "size", jumps)]
        if self.basis == 2:
            slopes = [([2 * j + 1], [1.0]) for j in range(m + 1)]
            bends = [_minus(slopes[j + 1], slopes[j]) for j in range(m)]
            measured += [(regimes, "slope", slopes), (changes, "slope_change", bends)]
        for table, name, wanted in measured:
            values, spread = measure(wanted)
            table[name], table[f"{name}_se"] = units.difference(values), spread

        regime = np.searchsorted(
            series.to_positions(counts), np.arange(len(series.values)), "right"
        )
        fitted = beta[regime * self.basis]
        if self.basis == 2:
            fitted += beta[2 * regime + 1] * (series.steps + 1 - origin - centres[regime])
        if shared is not None:
            fitted += (shared.columns - shared.means) @ (shared.weights @ beta[local:])
        ar, ma = errors.ar[0], errors.ma
        return Fit(
            errors,
            [*names, *numbered("ar", len(ar)), *numbered("ma", len(ma)), "sigma2"],
            np.concatenate([params, ar, ma, [sigma2]]),
            np.concatenate([bse, arma_errors, [sigma2 * math.sqrt(2 / len(self.y))]]),
            units.level(fitted),
            regimes,
            changes,
        )


class TwoStepModel(MeanModel):
    """Least squares for the mean, then an AR(1) regression on its residuals."""

    def __init__(self, series: Series, shared: Shared | None) -> None:
        super().__init__(series, shared, False, 1, 0, "bic")

    def scorer(self, watch: Watch, guided: bool = False) -> Scorer:
        scorer = TwoStepScorer(self.design, self.units.log_scale, watch)
        if guided:
            scorer.guide = LevelGuide(self._regression(watch), 1)
        return scorer

    def _estimate(
        self, scorer: RegressionScorer, counts: Sequence[int], orders: Sequence[int]
    ) -> tuple[Errors, float, np.ndarray]:
        _, _, beta, u, _, ma = scorer.estimate(counts, 0, 0)
        behind, floor, n = u[:-1] @ u[:-1], self.units.floor, len(u)
        phi = u[1:] @ u[:-1] / behind if behind > n * floor else 0.0
        e = np.concatenate([[u[0] * math.sqrt(max(0, 1 - phi * phi))], u[1:] - phi * u[:-1]])
        variance = max(e[1:] @ e[1:] / (n - 1), floor)
        scorer.assume_ar1(phi)
        errors = Errors(
            -0.5 * ((n - 1) * math.log(variance) + self.units.offset(n - 1)),
            self.units.difference(u),
            e / math.sqrt(variance),
            [np.array([phi])],
            ma,
            variance <= 2 * floor,
        )
        return errors, variance, beta

    def _coefficient_errors(self, scorer: RegressionScorer, errors: Errors) -> np.ndarray:
        return np.sqrt(np.maximum(0, 1 - errors.ar[0] ** 2) / (len(self.y) - 1))
