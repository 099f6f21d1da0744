"""The model of `AR1Objective`, whose AR(1) is a regression on least-squares residuals."""

import math
from collections.abc import Sequence

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.scorer import Scorer, Surrogate
from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.errors.arma import ArmaErrors
from cpga._models.errors.base import Estimate
from cpga._models.families.composite import Composite
from cpga._models.families.kinds import KINDS
from cpga._models.fits.fit import Residuals
from cpga._runtime import Watch
from cpga._scorers.compiled import RegressionScorer, TwoStepScorer
from cpga._series import Series


class TwoStepErrors(ArmaErrors):
    @staticmethod
    def refuse(spec: Spec, series: Series, weighted: bool) -> None:
        if not series.complete or (len(series.values) and len(series.gaps)):
            first = np.isnan(series.values).argmax()
            where = "" if series.complete else f" (NaN at position {first})"
            raise ValueError(
                f"y has missing values{where}, which AR1Objective cannot take. "
                "ARMAObjective(y, ar=1) can."
            )

    def scorer(self, watch: Watch) -> Scorer:
        return TwoStepScorer(self.design, self.mean.units.log_scale, watch)

    def surrogate(self, watch: Watch) -> Surrogate:
        return self.mean.form.surrogate(self.regression(watch), 1)

    def estimate(self, splits: Sequence[int], orders: Sequence[int]) -> Estimate:
        scorer, units = self.regression(Watch()), self.mean.units
        _, _, beta, u, _, ma = scorer.estimate(splits, 0, 0)
        behind, n = u[:-1] @ u[:-1], len(u)
        phi = u[1:] @ u[:-1] / behind if behind > n * units.floor else 0.0
        share = max(0, 1 - phi * phi)
        e = np.concatenate([[u[0] * math.sqrt(share)], u[1:] - phi * u[:-1]])
        variance = max(e[1:] @ e[1:] / (n - 1), units.floor)
        scorer.assume_ar1(phi)
        residuals = Residuals(
            -0.5 * ((n - 1) * math.log(variance) + units.offset(n - 1)),
            units.difference(u),
            e / math.sqrt(variance),
            [np.array([phi])],
            ma,
            variance <= 2 * units.floor,
            units.difference(math.sqrt(variance)),
        )
        return self.packed(scorer, residuals, beta, variance)

    def coefficient_errors(self, scorer: RegressionScorer, ar: np.ndarray) -> np.ndarray:
        return np.sqrt(np.maximum(0, 1 - ar**2) / (len(self.mean.y) - 1))


class TwoStepModel(Composite):
    """The paper's quick score for mean shifts under AR(1) errors."""

    spec = Spec.of(ar=1, criterion="bic")
    kind = KINDS["mean"]._replace(errors=TwoStepErrors)
    criterion = "two-step BIC"

    def __init__(self, stored: Stored) -> None:
        self.stored = stored
        self.assemble(self.kind)

    def diagnostic_warnings(self, best: Chromosome, score: float) -> list[str]:
        return []
