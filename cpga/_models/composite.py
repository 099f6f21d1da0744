"""A mean and errors, combined into a model."""

import dataclasses
from typing import Any

from cpga._checks import Chromosome, choice
from cpga._contract.problem import LeastSquares
from cpga._contract.scorer import Scorer
from cpga._models.doubts.checks import doubts
from cpga._models.errors.two_step import TwoStepErrors
from cpga._models.fit import Fit
from cpga._models.kinds import KINDS, Kind
from cpga._models.means.forms import Levels
from cpga._models.means.mean import Mean
from cpga._models.means.terms import Terms
from cpga._models.model import Model, Stored
from cpga._models.spec import Spec
from cpga._runtime import Watch
from cpga._series import Series


class Composite(Model):
    def __init__(self, stored: Stored) -> None:
        self.spec = spec = Spec.of(**stored.arguments)
        self.stored = dataclasses.replace(stored, arguments=spec.arguments)
        self.assemble(KINDS[choice("change", spec.change, KINDS)])
        criterion = spec.criterion
        self.criterion = criterion if isinstance(criterion, str) else f"{criterion:g} a changepoint"

    def assemble(self, kind: Kind) -> None:
        self.take(self.stored.series)
        self.kind, form, spec = kind, kind.form(), self.spec
        terms = Terms(self.series, spec.trend and not form.sloped, spec.period, self.stored.exog)
        kind.errors.refuse(spec, self.series, terms)
        self.require(terms.least_length)
        self.require(form.first + terms.count + 1 + kind.errors.least_length(spec))
        self.mean = Mean(self.series, form, terms, kind.errors.by_regime)
        self.errors = errors = kind.errors(self.mean, spec)
        self.ranges, self.least, self.penalty = errors.ranges, errors.least, errors.penalty

    def variant(
        self, series: Series | None = None, exog: Any = None, **changes: Any
    ) -> "Composite":
        """With these arguments changed; or with these alone, on another series."""
        if series is not None:
            return Composite(Stored(self.stored.kind, series, exog or {}, changes))
        return Composite(dataclasses.replace(self.stored, arguments=self.spec.arguments | changes))

    def scorer(self, watch: Watch, guided: bool = False) -> Scorer:
        scorer = self.errors.scorer(watch)
        if guided:
            scorer.guide = self.errors.guide(watch)
        return scorer

    def score(self, changepoints: Any, orders: Any) -> float:
        scorer, orders = self.errors.scorer_at(orders)
        counts = self.to_counts("changepoints", changepoints)
        return scorer.evaluate(counts, self.order_values(orders))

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

    def fit(self, best: Chromosome) -> Fit:
        estimate = self.errors.estimate(*best)
        own = estimate.tables()
        tables, fitted = self.mean.report(best[0], estimate.beta, estimate.variances)
        if not tables.changes:  # what changes in the errors is then the size
            sizes = dict(zip(("size", "size_se"), own.changes.values(), strict=True))
            own = dataclasses.replace(own, changes=sizes)
        return Fit(estimate.residuals, tables + own, fitted)

    def describe(self, orders: dict[str, int]) -> str:
        return ", ".join([self.kind.words, *self.mean.terms.words, *self.errors.words(orders)])


class TwoStep(Composite):
    """The paper's quick score for mean shifts under AR(1) errors."""

    def __init__(self, stored: Stored) -> None:
        self.stored, self.spec = stored, Spec.of(ar=1, criterion="bic")
        self.assemble(Kind(Levels, TwoStepErrors, KINDS["mean"].words))
        self.criterion = "two-step BIC"

    def doubts(self, best: Chromosome, score: float) -> list[str]:
        return []
