"""A mean and errors, combined into a model."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.problem import LeastSquares
from cpga._contract.scorer import Scorer
from cpga._models.arguments.spec import Spec
from cpga._models.data.preparation import SCALE_WORDS, Prepared
from cpga._models.data.spikes import MIN_REGIME, REACH, hampel_outliers, unexplained
from cpga._models.data.stored import Stored
from cpga._models.diagnostic_warnings.checks import diagnostic_warnings
from cpga._models.diagnostic_warnings.notices import CONSECUTIVE, stray_notices, uneven_notices
from cpga._models.errors import seasons
from cpga._models.errors.base import Estimate
from cpga._models.errors.periodic import PeriodicErrors
from cpga._models.errors.uneven import UnevenErrors, follows_uneven_times
from cpga._models.families.kinds import KINDS, Kind
from cpga._models.fits import log_sizes
from cpga._models.fits.fit import Columns, Fit, Residuals, Tables, effects_among
from cpga._models.fits.linear import Linearised
from cpga._models.means.forms import Seasonal
from cpga._models.means.mean import Mean
from cpga._models.means.terms import Terms
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._series import Series
from cpga._series.units import standardise
from cpga._spelling import passed

NO_CYCLES: dict[str, Any] = {"period": None, "harmonics": None}


class Composite(Model):
    def __init__(self, stored: Stored) -> None:
        self.stored = stored
        self.spec = spec = stored.spec
        kind = self.kind_of(spec)
        if spec.outliers and stored.learned.outliers is None:
            mean = self.mean_of(kind)
            # Until its regimes are known, a season that has changed looks like outliers.
            found = hampel_outliers(mean.y, mean.roots, bool(self.spec.d)) & (not kind.form.cyclic)
            self.stored = stored.with_learned(
                outliers=unexplained(self.series.observed[found], stored.exog)
            )
        self.assemble(kind)
        self.criterion = spec.criterion_name

    def kind_of(self, spec: Spec) -> Kind:
        kind = KINDS[spec.change]
        if spec.periodic and kind.errors.by_regime:
            spec.refuse(passed("change", spec.change), periodic="the variance follows the regimes")
        if kind.form.cyclic:
            spec.refuse(passed("change", "season"), periodic="the cycles follow the regimes")
        if follows_uneven_times(self.stored.series, spec) and not kind.errors.by_regime:
            return kind._replace(errors=UnevenErrors)
        return kind._replace(errors=PeriodicErrors) if spec.periodic else kind

    def mean_of(self, kind: Kind) -> Mean:
        spec, self.prepared = self.spec, Prepared(self.stored, self.spec)
        self.set_series(self.prepared.series)
        counts_rows = kind.errors is not UnevenErrors and (kind.form.sloped or spec.periodic)
        if counts_rows and self.series.clock is not None:
            self.set_series(dataclasses.replace(self.series, clock=None))
        form = kind.form(self.series, self.stored.exog, spec)
        shared = dataclasses.replace(spec, **NO_CYCLES) if form.cyclic else spec
        terms = Terms(self.series, shared, form.shared_exog, form.sloped)
        if not kind.shifts:
            spec.refuse(passed("change", spec.change), min_shift="more than the level changes")
        errors = kind.errors
        errors.refuse(spec, self.series, self.prepared.weights is not None)
        self.require(terms.cycles.min_series_length)
        self.require(form.first + terms.count + errors.variances + errors.min_series_length(spec))
        return Mean(self.series, form, terms, self.prepared.weights, kind.errors.by_regime)

    def assemble(self, kind: Kind) -> None:
        self.kind, self.mean = kind, self.mean_of(kind)
        self.mean.offset += self.prepared.jacobian + self.prepared.penalty
        self.errors = errors = kind.errors(self.mean, self.spec, self.stored)
        self.ranges = errors.ranges
        self.min_regime_length = errors.min_regime_length
        self.penalty = errors.penalty
        self.learns = self.spec.outliers or self.spec.periodic
        self.n_change_parameters = self.mean.form.own + errors.by_regime
        self.default_min_dist = max(self.min_regime_length, MIN_REGIME if self.spec.outliers else 2)

    def variant(
        self, series: Series | None = None, exog: Any = None, **changes: Any
    ) -> "Composite":
        """With these arguments changed; or with these alone, on another series."""
        if series is not None:
            return Composite(Stored(self.stored.kind, series, Spec.of(**changes), exog or {}))
        return Composite(dataclasses.replace(self.stored, spec=self.spec).with_arguments(**changes))

    def revised(self, best: Chromosome) -> "Composite | None":
        learned = {}
        if self.spec.outliers:
            learned["outliers"] = self.spikes(best)
        if self.spec.periodic:
            resid = self.series.spread(self.residuals(best).resid)
            learned["seasonal_variance"], learned["seasonal_ar"] = seasons.learn(
                resid, self.series, self.spec, self.stored.weights
            )
        old = vars(self.stored.learned)
        if all(np.array_equal(values, old[name]) for name, values in learned.items()):
            return None
        return type(self)(self.stored.with_learned(**learned))

    def initialised(self, alone: Callable[[Model], Chromosome]) -> "Composite":
        """Seasons taken as alike give false changes, so they are first learned with none."""
        if not self.spec.periodic or self.stored.learned.seasonal_variance is not None:
            return self
        return self.revised(Chromosome((), (self.ranges["ar"][0], 0))) or self

    def spikes(self, best: Chromosome) -> np.ndarray:
        """With the changes taken out, a value beside one is no longer mistaken for a spike."""
        whole, aside = self.prepared.whole, self.prepared.outliers
        if len(self.mean.form.regressors):  # a brief regime's own coefficients can fit a spike
            brief = np.diff([0, *best.changepoints, self.size]) <= self.min_regime_length + REACH
            best = best.keeping(~(brief[:-1] | brief[1:]))
        fitted: Any = sum(self.parts(best).values())
        resid, starts = whole.values - fitted, self.to_positions(best.changepoints)
        for start in starts:  # one beside a change may belong to the regime on its other side
            near = aside[np.abs(aside - start + 0.5) < REACH]
            other = whole.values[near] - fitted[np.where(near < start, start, start - 1)]
            resid[near] = np.where(np.abs(other) < np.abs(resid[near]), other, resid[near])
        weights = self.prepared.weights
        roots = None if weights is None else np.sqrt(weights[whole.observed])
        found = hampel_outliers(standardise(resid[whole.observed])[0], roots, bool(self.spec.d))
        return unexplained(whole.observed[found], self.stored.exog)

    def parts(self, best: Chromosome) -> Columns:
        estimate = self.errors.estimate(*best)
        return self.mean.parts(best.changepoints, estimate.beta)

    def with_values(self, values: np.ndarray, **arguments: Any) -> "Composite":
        """The model for other values, which are on the scale of the fit and have no outliers."""
        stated = self.spec.stated | {"outliers": False, "transform": None, "min_shift": None}
        stored = dataclasses.replace(
            self.stored.with_learned(outliers=np.empty(0)),
            series=dataclasses.replace(self.series, values=values),
            spec=Spec.of(**stated | arguments),
        )
        return type(self)(stored)

    def scorer(self, watch: Watch, with_surrogate: bool = False) -> Scorer:
        scorer = self.errors.scorer(watch)
        if with_surrogate:
            scorer.surrogate = self.errors.surrogate(watch)
        return scorer

    def score(self, changepoints: Any, orders: Any) -> float:
        scorer, orders = self.errors.scorer_at(orders)
        splits = self.to_splits("changepoints", changepoints)
        best = Chromosome(splits, self.order_values(orders))
        score = scorer.evaluate(*best)
        return np.inf if score < np.inf and (self.size_over_min_shift(best) < 1).any() else score

    def least_squares(self) -> LeastSquares | None:
        regressors = self.mean.separable() if self.errors.independent else None
        if regressors is None:
            return None
        return LeastSquares(self.mean.y, regressors, self.mean.units.floor, self.penalty)

    def diagnostic_warnings(self, best: Chromosome, score: float) -> list[str]:
        return diagnostic_warnings(self, best, score)

    @property
    def notices(self) -> list[str]:
        if self.stored.series.clock is not None and self.series.clock is None:
            return [CONSECUTIVE, *stray_notices(self.stored.series)]
        return uneven_notices(self, isinstance(self.errors, UnevenErrors))

    @property
    def df_resid(self) -> int:
        return self.size - self.mean.terms.count

    def orders(self, best: Chromosome) -> dict[str, int]:
        return super().orders(best) | self.errors.chosen_orders(best.changepoints)

    def residuals(self, best: Chromosome) -> Residuals:
        return self.errors.estimate(*best).residuals

    def in_data_units(self, best: Chromosome) -> "Composite":
        """Ranks say where the changes are. The same mean, fitted to the data, says how large.

        Skewed data scatter more where they are larger, so each regime is weighted by its variance.
        """
        if self.spec.transform != "rank":
            return self
        plain = self.variant(transform=None)
        if self.errors.by_regime or self.spec.d or not best.changepoints:
            return plain
        resid, starts = standardise(plain.residuals(best).resid)[0], [0, *best.changepoints]
        lengths = np.diff([*starts, self.size])
        # One value's worth of the overall variance, which is 1, keeps a constant regime's above 0.
        variances = (np.add.reduceat(resid**2, starts) + 1) / (lengths + 1)
        weights = np.repeat(
            1 / variances, np.diff([0, *self.to_positions(best.changepoints), self.n])
        )
        if self.stored.weights is not None:
            weights *= self.stored.weights
        return Composite(dataclasses.replace(plain.stored, weights=weights))

    def _estimate(self, best: Chromosome) -> Estimate:
        """An inflated variance is at most that of the difference between two single errors."""
        estimate, inflation = self.errors.estimate(*best), self.variance_inflation
        if inflation == 1:
            return estimate
        ceiling = 2 * (estimate.residuals.sigma / self.mean.units.difference(1.0)) ** 2

        def variances(contrasts: Any) -> np.ndarray:
            plain = estimate.variances(contrasts)
            return np.clip(ceiling, plain, inflation * plain)

        return dataclasses.replace(estimate, variances=variances)

    def _tables(self, estimate: Estimate, splits: tuple[int, ...]) -> Tables:
        """In the data's units, unless the fit is to ranks."""
        tables, own = self.mean.tables(splits, estimate.beta, estimate.variances), estimate.tables()
        if not tables.changes:  # What changes in the errors is then the size.
            sizes = dict(zip(("size", "size_se"), own.changes.values(), strict=True))
            own = dataclasses.replace(own, changes=sizes)
        before = self.mean.levels_before(splits, estimate.beta)
        if self.spec.d:  # A walk starts from where it is, and not from its mean.
            before = before + estimate.residuals.resid[np.array(splits, dtype=int) - 1]
        tables = dataclasses.replace(tables + own, before=before)
        if self.spec.transform == "log":
            return log_sizes.in_data_units(tables, self.mean, splits, estimate, bool(self.spec.d))
        return tables

    def _fit_of_ranks(self, best: Chromosome) -> Fit:
        estimate, measured = self._estimate(best), self.in_data_units(best).fit(best)

        def tables() -> Tables:
            own = self._tables(estimate, best.changepoints)
            return dataclasses.replace(
                measured.tables, names=own.names, params=own.params, bse=own.bse
            )

        return dataclasses.replace(measured, loglik=estimate.residuals.loglik, make_tables=tables)

    def fit(self, best: Chromosome) -> Fit:
        if self.spec.transform == "rank":
            return self._fit_of_ranks(best)
        estimate, splits = self._estimate(best), best.changepoints
        parts, shapes = self.mean.parts(splits, estimate.beta), None
        back: Any = np.exp if self.spec.transform == "log" else np.asarray
        total: Any = sum(parts.values())
        if isinstance(self.mean.form, Seasonal):
            times, cycles = self.mean.form.shapes(estimate.beta, len(splits) + 1)
            course = total - parts["cycles"]
            levels = [part.mean() for part in np.split(course[self.series.observed], splits)]
            shapes = times, back(self.mean.units.difference(cycles) + np.array(levels)[:, None])

        def tables() -> Tables:
            found = self._tables(estimate, splits)
            if shapes is not None:
                found.regimes["swing"] = swings = np.ptp(shapes[1], axis=1)
                found.changes["swing_change"] = np.diff(swings)
            return found

        level = back(parts["regimes"] + parts.get("trend", 0))
        loglik, effects = estimate.residuals.loglik, effects_among(parts)
        return Fit(loglik, tables, back(total), level, effects, self.prepared.outliers, shapes)

    def linearised(self, best: Chromosome) -> Linearised:
        estimate, observed = self.errors.estimate(*best), self.series.observed
        weights = np.ones(self.n) if self.prepared.weights is None else self.prepared.weights
        scales = weights[observed] ** -0.5
        if self.errors.by_regime:
            scales = np.repeat(
                estimate.tables().regimes["sigma"], np.diff([0, *best.changepoints, self.size])
            )
        by_season = self.stored.learned.seasonal_variance if self.spec.periodic else None

        def seasonal(steps: np.ndarray) -> np.ndarray:
            if by_season is None:
                return np.ones(len(steps))
            return np.sqrt(seasons.variances(by_season, self.spec, steps))

        last = slice(max(best.changepoints, default=0), None)
        typical = np.median((scales / seasonal(self.series.steps[observed]))[last])
        total: Any = sum(self.mean.parts(best.changepoints, estimate.beta).values())
        return Linearised(
            self.series,
            best.changepoints,
            self.mean.form,
            self.mean.terms,
            self.stored.exog,
            total[observed],
            estimate.residuals.resid,
            scales,
            estimate.residuals,
            self.spec.d,
            self.spec.transform == "log",
            lambda steps: typical * seasonal(steps),
        )

    def describe(self, orders: dict[str, int]) -> str:
        count = len(self.prepared.outliers)
        cycles = self.mean.form.cycles.words if isinstance(self.mean.form, Seasonal) else []
        words = [self.kind.words, *cycles, *self.mean.terms.words, *self.errors.words(orders)]
        if self.variance_inflation > 1:
            words[-1] = "fitted by least squares, with standard errors widened for autocorrelation"
        if self.stored.weights is not None:
            words.append("weighted")
        if count > 0:
            words.append(f"{count} {'outlier' if count == 1 else 'outliers'} set aside")
        return ", ".join([*words, *SCALE_WORDS[self.spec.transform]])
