"""The model of one station less its neighbours."""

import numpy as np

from cpga._contract.scorer import Scorer
from cpga._inference.fitting.search import search_model
from cpga._models.catalogue import BUILDERS
from cpga._models.data.stored import Stored
from cpga._models.families.composite import Composite
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._scorers.compiled import DiscountedScorer
from cpga._search.outcome import Outcome
from cpga._search.settings import SearchSettings

DOCUMENTED_PENALTY = 5.0  # of a change at a known date: noise gains that at 1 date in 40


class StationModel(Composite):
    """A station less its neighbours. Its history has positions where a change costs less."""

    def __init__(self, stored: Stored) -> None:
        super().__init__(stored)
        self.hints = self.series.splits_at(stored.learned.history)

    def scorer(self, watch: Watch, with_surrogate: bool = False) -> Scorer:
        scorer, discounts = super().scorer(watch, with_surrogate), np.zeros(self.size)
        discounts[list(self.hints)] = max(0, self.penalty["per_change"] - DOCUMENTED_PENALTY)
        return DiscountedScorer(scorer, discounts) if self.hints else scorer


BUILDERS["station"] = StationModel


def search_station(stored: Stored, search: SearchSettings) -> tuple[Model, Outcome]:
    return search_model(StationModel(stored), search)
