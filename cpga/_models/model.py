"""The interface of a built-in model: all that the rest of cpga may ask of one."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.problem import Penalty, Problem
from cpga._models.arguments.min_shift import over_min_shift
from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.fits.fit import Fit, Residuals
from cpga._models.fits.linear import Linearised
from cpga._runtime import Watch
from cpga._series import Series
from cpga._spelling import named


class Model(Problem):
    """A Problem gives the least regime, the scorer with its surrogate, and the warnings."""

    with_surrogate = True
    stored: Stored
    spec: Spec
    series: Series  # its observed values are the ones that counts refer to
    penalty: Penalty  # from the parameter counts
    criterion: str  # in words
    learns = False  # revised() may give another model
    n_change_parameters = 1  # that one change adds, besides its position
    default_min_dist = 2  # detect's least regime

    @abstractmethod
    def fit(self, best: Chromosome) -> Fit:
        """The estimates at these changepoints and orders."""

    @abstractmethod
    def residuals(self, best: Chromosome) -> Residuals:
        """The part of the fit that is cheap to get."""

    @property
    def variance_inflation(self) -> float:
        """How far unmodelled autocorrelation inflates the variance of a long mean."""
        return self.stored.learned.variance_inflation

    @property
    def has_min_shift(self) -> bool:  # type: ignore[override]
        return bool(self.spec.min_shift)

    @property
    def notices(self) -> list[str]:
        """Warnings about the model itself, whatever the answer."""
        return []

    @abstractmethod
    def describe(self, orders: dict[str, int]) -> str:
        """The model in a line."""

    @property
    def arguments(self) -> dict[str, Any]:
        """Those of `detect` that state this model, defaults and columns included."""
        return self.spec.arguments | self.stored.row_arguments

    def size_over_min_shift(self, best: Chromosome) -> np.ndarray:
        if not (self.spec.min_shift and best.changepoints):
            return np.empty(0)
        tables = self.fit(best).tables
        return over_min_shift(tables.changes["size"], tables.before, self.spec.min_shift)

    def initialised(self, alone: Callable[["Model"], Chromosome]) -> "Model":
        """With a first guess at what it learns. `alone` is a quick search, for any parts it has."""
        return self

    def revised(self, best: Chromosome) -> "Model | None":
        """With what it learns from the data learned again at this answer, if that differs."""
        return None

    @property
    def df_resid(self) -> int:
        """The observed values, less those that shared terms use up."""
        return self.size

    def linearised(self, best: Chromosome) -> Linearised:
        """The fit as an explicit regression."""
        raise ValueError(
            "This is for one series, since a frame's columns have their own units. Fit the column "
            f"that matters, and give the shared dates with {named('known')}."
        )

    def in_data_units(self, best: Chromosome) -> "Model":
        """The model that measures these changes: itself, unless it is fitted to ranks."""
        return self

    def can_fit(self, best: Chromosome) -> bool:
        """Whether each regime, and the series as a whole, has the values for this."""
        if np.diff([0, *best.changepoints, self.size]).min() < self.min_regime_length:
            return not best.changepoints
        return self.scorer(Watch()).attempt(*best, np.inf) < np.inf

    def orders(self, best: Chromosome) -> dict[str, int]:
        """As they are reported."""
        return dict(zip(self.ranges, best.orders, strict=True))

    def to_splits(self, name: str, changepoints: Any) -> tuple[int, ...]:
        return self.series.to_splits(name, changepoints)

    def to_positions(self, splits: Sequence[int]) -> np.ndarray:
        return self.series.to_positions(splits)

    def set_series(self, series: Series) -> None:
        self.series, self.n, self.size = series, len(series.values), len(series.observed)

    def require(self, needed: int) -> None:
        if self.size < needed:
            state = "is empty" if self.n == 0 else f"is too short, with {self.size} observed"
            missing = f" and {self.n - self.size} missing" if self.n > self.size else ""
            raise ValueError(
                f"The series {state}{missing}: this model needs a length of at least {needed} "
                "values."
            )
