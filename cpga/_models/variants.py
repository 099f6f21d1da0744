"""Composites that one front door alone makes."""

import dataclasses

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.scorer import Scorer
from cpga._models.composite import Composite
from cpga._models.errors.known import KnownErrors
from cpga._models.errors.two_step import TwoStepErrors
from cpga._models.kinds import KINDS, Kind
from cpga._models.model import Stored
from cpga._models.spec import Spec
from cpga._runtime import Watch
from cpga._scorers.compiled import DiscountedScorer

DOCUMENTED_PRICE = 5.0  # of a change at a known date: noise gains that at 1 date in 40


class TwoStep(Composite):
    """The paper's quick score for mean shifts under AR(1) errors."""

    def __init__(self, stored: Stored) -> None:
        self.stored = dataclasses.replace(stored, arguments={})
        self.spec = Spec.of(ar=1, criterion="bic")
        self.assemble(KINDS["mean"]._replace(errors=TwoStepErrors))
        self.criterion = "two-step BIC"

    def doubts(self, best: Chromosome, score: float) -> list[str]:
        return []


class Chromosomal(Composite):
    """One chromosome of a sample, whose noise and outliers were learned from all of it."""

    def __init__(self, stored: Stored) -> None:
        super().__init__(stored)
        self.learns, self.usual_least = False, int(stored.extras["least"][0])

    def kind_of(self, spec: Spec) -> Kind:
        return KINDS["mean"]._replace(errors=KnownErrors)

    def doubts(self, best: Chromosome, score: float) -> list[str]:
        return []


class Station(Composite):
    """A station less its neighbours. Its "history" has positions where a change costs less."""

    def __init__(self, stored: Stored) -> None:
        super().__init__(stored)
        counts = np.searchsorted(self.series.observed, stored.extras["history"])
        self.hints = tuple(np.unique(counts[(counts > 0) & (counts < self.size)]).tolist())

    def scorer(self, watch: Watch, guided: bool = False) -> Scorer:
        scorer, discounts = super().scorer(watch, guided), np.zeros(self.size)
        discounts[list(self.hints)] = max(0, self.penalty["per_change"] - DOCUMENTED_PRICE)
        return DiscountedScorer(scorer, discounts) if self.hints else scorer
