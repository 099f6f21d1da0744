"""The interface of a kind of errors."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpga._checks import Range
from cpga._contract.scorer import Scorer, Surrogate
from cpga._models.arguments.criteria import penalty_of
from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.fits.fit import Residuals, Tables
from cpga._models.means.mean import Mean, Variances
from cpga._runtime import Watch
from cpga._series import Series


@dataclass(frozen=True)
class Estimate:
    residuals: Residuals
    beta: np.ndarray  # the design's coefficients
    variances: Variances  # of contrasts of those
    tables: Callable[[], Tables]  # the errors' own parameters, whose standard errors take time


class Errors(ABC):
    by_regime = False  # each regime has a variance of its own
    independent = False  # with one variance, so that least squares is the likelihood
    variances = 1  # that are estimated with no change
    ranges: dict[str, Range]
    min_regime_length: int  # the shortest regime

    def __init__(self, mean: Mean, spec: Spec, stored: Stored) -> None:
        self.mean, form, n = mean, mean.form, len(mean.y)
        own = form.own + self.by_regime
        shared = form.first + mean.terms.count + self.variances - own
        self.penalty = penalty_of(spec.criterion, n, own, shared, mean.offset)

    @staticmethod
    @abstractmethod
    def refuse(spec: Spec, series: Series, weighted: bool) -> None:
        """Raise an error for any argument that these errors cannot honour."""

    @staticmethod
    @abstractmethod
    def min_series_length(spec: Spec) -> int:
        """How many values the lowest orders use up."""

    @abstractmethod
    def scorer(self, watch: Watch) -> Scorer: ...

    @abstractmethod
    def surrogate(self, watch: Watch) -> Surrogate: ...

    @abstractmethod
    def estimate(self, splits: Sequence[int], orders: Sequence[int]) -> Estimate: ...

    def scorer_at(self, orders: Any) -> tuple[Scorer, Any]:
        """For a user's orders: the scorer, and the orders to give it."""
        return self.scorer(Watch()), orders

    def chosen_orders(self, splits: Sequence[int]) -> dict[str, int]:
        """Those that the score picks for itself."""
        return {}

    def words(self, orders: dict[str, int]) -> list[str]:
        p, q = orders["ar"], orders["ma"]
        return [f"ARMA({p}, {q}) errors" if q else f"AR({p}) errors" if p else "independent errors"]
