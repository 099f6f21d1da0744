"""The model of one chromosome."""

import numpy as np

from cpga._checks import Chromosome
from cpga._inference.fitting.search import search_model
from cpga._models.arguments.spec import Spec
from cpga._models.catalogue import BUILDERS
from cpga._models.data.stored import Stored
from cpga._models.errors.arma import ArmaErrors
from cpga._models.families.composite import Composite
from cpga._models.families.kinds import KINDS, Kind
from cpga._models.means.mean import Mean
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._scorers.compiled import RegressionScorer
from cpga._search.outcome import Outcome
from cpga._search.settings import SearchSettings

MAX_FOCAL = 40  # bins in a focal event
# A focal event's depth times the root of its length: 4 standard errors if the noise were 0.2. In
# quieter samples, shallower events are mostly the waves that GC content leaves.
MIN_FOCAL_AREA = 0.8


class KnownErrors(ArmaErrors):
    """AR(1) errors whose coefficient and variance were estimated from the whole genome."""

    variances = 0

    def __init__(self, mean: Mean, spec: Spec, stored: Stored) -> None:
        super().__init__(mean, spec, stored)
        assert stored.learned.noise is not None
        phi, sigma = stored.learned.noise
        self.variance = (sigma / mean.units.difference(1.0)) ** 2
        if stored.weights is not None:
            self.variance /= stored.weights[mean.series.observed].mean()
        self.phi = phi if len(mean.y) > 1 else 0.0
        order = int(self.phi != 0)
        self.ranges, self.independent = {"ar": (order, order), "ma": (0, 0)}, False
        self.design = mean.design(order) if order != self.lags else self.design

    @staticmethod
    def min_series_length(spec: Spec) -> int:
        return 0

    def regression(self, watch: Watch) -> RegressionScorer:
        scorer = super().regression(watch)
        scorer.hold(self.variance, self.phi)
        return scorer

    def coefficient_errors(self, scorer: RegressionScorer, ar: np.ndarray) -> np.ndarray:
        return np.empty(0)


class ChromosomeModel(Composite):
    """One chromosome of a sample, whose noise and outliers were learned from all of it."""

    def __init__(self, stored: Stored) -> None:
        super().__init__(stored)
        self.learns = False
        self.default_min_dist = stored.learned.min_regime_length or self.default_min_dist

    def kind_of(self, spec: Spec) -> Kind:
        return KINDS["mean"]._replace(errors=KnownErrors)

    def size_over_min_shift(self, best: Chromosome) -> np.ndarray:
        """The search's penalty suits the two ends of a focal event, which are found together.

        Any other change must gain the larger broad penalty, which waves seldom do.
        """
        sizes, broad = super().size_over_min_shift(best), self.stored.learned.broad_penalty
        if broad is None or not best.changepoints:
            return sizes
        gains = self._gains(best)
        jumps = self.mean.units.difference(np.diff(self.errors.estimate(*best).beta))
        lengths = np.diff(best.changepoints)
        depths = np.minimum(np.abs(jumps[:-1]), np.abs(jumps[1:]))
        focal = (lengths <= MAX_FOCAL) & (jumps[:-1] * jumps[1:] < 0)
        focal &= depths * np.sqrt(lengths) >= MIN_FOCAL_AREA
        ratios = np.where(np.append(focal, False) | np.append(False, focal), np.inf, gains / broad)
        return np.minimum(ratios, sizes) if len(sizes) else ratios

    def _gains(self, best: Chromosome) -> np.ndarray:
        """The rise in -2 log L without each change."""
        scorer = self.scorer(Watch())
        return scorer.without_each(*best) - scorer.evaluate(*best) + self.penalty["per_change"]

    def diagnostic_warnings(self, best: Chromosome, score: float) -> list[str]:
        return []


BUILDERS["chromosome"] = ChromosomeModel


def search_chromosome(stored: Stored, search: SearchSettings) -> tuple[Model, Outcome]:
    return search_model(ChromosomeModel(stored), search)
