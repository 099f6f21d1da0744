"""AR(1) errors whose coefficient and variance were estimated elsewhere, as from a whole genome."""

import numpy as np

from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.errors.arma import ArmaErrors
from cpga._models.means.mean import Mean
from cpga._runtime import Watch
from cpga._scorers.compiled import RegressionScorer


class KnownErrors(ArmaErrors):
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
