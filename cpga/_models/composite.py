"""A mean and errors, combined into a model."""

import copy
import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import Chromosome, choice
from cpga._contract.problem import LeastSquares
from cpga._contract.scorer import Scorer
from cpga._models.doubts.checks import doubts
from cpga._models.errors.base import Estimate
from cpga._models.errors.two_step import TwoStepErrors
from cpga._models.fit import Columns, Fit, Residuals, Tables
from cpga._models.kinds import KINDS, Kind
from cpga._models.means.forms import Levels
from cpga._models.means.mean import Mean
from cpga._models.means.terms import Terms
from cpga._models.model import Model, Null, Stored
from cpga._models.preparation import Prepared
from cpga._models.simulation import NullErrors
from cpga._models.spec import Spec
from cpga._models.spikes import LEAST_REGIME, wild
from cpga._runtime import Watch
from cpga._series import Series
from cpga._series.units import standardise


class Composite(Model):
    def __init__(self, stored: Stored) -> None:
        self.spec = spec = Spec.of(**stored.arguments)
        self.stored = dataclasses.replace(stored, arguments=spec.stored)
        kind = KINDS[choice("change", spec.change, KINDS)]
        if spec.outliers and "outliers" not in stored.extras:
            mean = self.mean_of(kind)
            self.stored = self.learning(outliers=self.series.observed[wild(mean.y)])
        self.assemble(kind)
        criterion = spec.criterion
        self.criterion = criterion if isinstance(criterion, str) else f"{criterion:g} a changepoint"

    def mean_of(self, kind: Kind) -> Mean:
        spec, self.prepared = self.spec, Prepared(self.stored, self.spec)
        self.take(self.prepared.series)
        form = kind.form()
        terms = Terms(self.series, spec, self.stored.exog, form.sloped)
        if not kind.shifts:
            spec.refuse(f"change={spec.change!r}", min_shift="more than the level changes")
        kind.errors.refuse(spec, self.series, self.prepared.weights is not None)
        self.require(terms.cycles.least_length)
        self.require(form.first + terms.count + 1 + kind.errors.least_length(spec))
        return Mean(self.series, form, terms, self.prepared.weights, kind.errors.by_regime)

    def assemble(self, kind: Kind) -> None:
        self.kind, self.mean = kind, self.mean_of(kind)
        self.mean.offset += self.prepared.scale.jacobian + self.prepared.price
        self.errors = errors = kind.errors(self.mean, self.spec)
        self.ranges, self.least, self.penalty = errors.ranges, errors.least, errors.penalty
        self.rises, self.learns = self.mean.form.rises, self.spec.outliers
        self.usual_least = max(self.least, LEAST_REGIME if self.spec.outliers else 2)

    def learning(self, **learned: np.ndarray) -> Stored:
        return dataclasses.replace(self.stored, extras=self.stored.extras | learned)

    def variant(
        self, series: Series | None = None, exog: Any = None, **changes: Any
    ) -> "Composite":
        """With these arguments changed; or with these alone, on another series."""
        if series is not None:
            return Composite(Stored(self.stored.kind, series, exog or {}, changes))
        return Composite(dataclasses.replace(self.stored, arguments=self.spec.stored | changes))

    @property
    def arguments(self) -> dict[str, Any]:
        stored = self.stored
        exog = pd.DataFrame(stored.exog, stored.series.index) if stored.exog else None
        weights = stored.extras.get("weights")
        return self.spec.arguments | {"exog": exog, "weights": copy.copy(weights)}

    def revised(self, best: Chromosome) -> "Composite | None":
        """With the changes taken out, a value beside one is no longer mistaken for a spike."""
        whole, aside = self.prepared.whole, self.prepared.outliers
        fitted: Any = sum(self.report(best)[2].values())
        resid, starts = whole.values - fitted, self.to_positions(best[0])
        for at in np.intersect1d(starts, aside):  # it may belong to the regime before
            resid[at] = min(resid[at], whole.values[at] - fitted[at - 1], key=abs)
        found = whole.observed[wild(standardise(resid[whole.observed])[0])]
        return None if np.array_equal(found, aside) else Composite(self.learning(outliers=found))

    def too_small(self, best: Chromosome) -> np.ndarray:
        if not (self.spec.min_shift and best[0]):
            return np.empty(0)
        return np.abs(self.fit(best).tables.changes["size"]) / self.spec.min_shift

    def null(self, orders: tuple[int, ...], best: Chromosome) -> Null:
        fitted, found = self.residuals(((), orders)), self.residuals(best)
        columns = self.mean.form.first + self.mean.terms.trend
        errors, series = NullErrors(fitted, found.standardised, self.spec.d, columns), self.series
        plain = self.spec.stored | {"outliers": False, "transform": None, "min_shift": None}
        stored = dataclasses.replace(self.learning(outliers=np.empty(0)), arguments=plain)

        def draw(rng: np.random.Generator) -> Model:
            values = errors.draw(rng, series.times[-1] + 1)[series.times]
            values = values if self.mean.roots is None else values / self.mean.roots
            simulated = dataclasses.replace(series, values=series.spread(values))
            return type(self)(dataclasses.replace(stored, series=simulated))

        return Null(draw, errors.independent * self.spare / self.size)

    def scorer(self, watch: Watch, guided: bool = False) -> Scorer:
        scorer = self.errors.scorer(watch)
        if guided:
            scorer.guide = self.errors.guide(watch)
        return scorer

    def score(self, changepoints: Any, orders: Any) -> float:
        scorer, orders = self.errors.scorer_at(orders)
        counts = self.to_counts("changepoints", changepoints)
        best = counts, self.order_values(orders)
        score = scorer.evaluate(*best)
        return np.inf if score < np.inf and (self.too_small(best) < 1).any() else score

    def least_squares(self) -> LeastSquares | None:
        regressors = self.mean.separable() if self.errors.independent else None
        if regressors is None:
            return None
        return LeastSquares(self.mean.y, regressors, self.mean.units.floor, self.penalty)

    def doubts(self, best: Chromosome, score: float) -> list[str]:
        return doubts(self, best, score)

    @property
    def spare(self) -> int:
        return self.size - self.mean.terms.count

    def orders(self, best: Chromosome) -> dict[str, int]:
        return super().orders(best) | self.errors.chosen_orders(best[0])

    def residuals(self, best: Chromosome) -> Residuals:
        return self.errors.estimate(*best).residuals

    def report(self, best: Chromosome) -> tuple[Estimate, Tables, Columns]:
        estimate = self.errors.estimate(*best)
        return estimate, *self.mean.report(best[0], estimate.beta, estimate.variances)

    def fit(self, best: Chromosome) -> Fit:
        (estimate, tables, parts), scale = self.report(best), self.prepared.scale
        own, residuals = estimate.tables(), estimate.residuals
        if not tables.changes:  # what changes in the errors is then the size
            sizes = dict(zip(("size", "size_se"), own.changes.values(), strict=True))
            own = dataclasses.replace(own, changes=sizes)
        starts, resid = self.to_positions(best[0]), residuals.resid
        total: Any = sum(parts.values())
        before = (total - parts.get("cycles", 0))[starts - 1]
        fitted, spread = scale.back(total, resid), None
        if "sigma" in own.regimes:
            reach = 2 * np.repeat(own.regimes["sigma"], np.diff([0, *starts, self.n]))
            spread = scale.back(total - reach, resid), scale.back(total + reach, resid)
        exact = self.spec.transform is None and self.size == len(self.stored.series.observed)
        return Fit(
            residuals,
            scale.tables(tables + own, before, self.rises == "level", resid),
            fitted,
            self.series.spread(resid) if exact else self.stored.series.values - fitted,
            parts,
            spread,
            self.prepared.outliers,
        )

    def describe(self, orders: dict[str, int]) -> str:
        count = len(self.prepared.outliers)
        words = [self.kind.words, *self.mean.terms.words, *self.errors.words(orders)]
        words += ["weighted"] * (self.mean.roots is not None)
        words += [f"{count} outlier{'s' * (count != 1)} set aside"] * self.spec.outliers
        return ", ".join([*words, *self.prepared.scale.words])


class TwoStep(Composite):
    """The paper's quick score for mean shifts under AR(1) errors."""

    def __init__(self, stored: Stored) -> None:
        self.stored = dataclasses.replace(stored, arguments={})
        self.spec = Spec.of(ar=1, criterion="bic")
        self.assemble(Kind(Levels, TwoStepErrors, KINDS["mean"].words, True))
        self.criterion = "two-step BIC"

    def doubts(self, best: Chromosome, score: float) -> list[str]:
        return []
