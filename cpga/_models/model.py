"""The interface of a built-in model: all that the rest of cpga may ask of one."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import Chromosome
from cpga._contract.problem import Penalty, Problem
from cpga._models.fit import Columns, Fit, Residuals
from cpga._models.linear import Linearised
from cpga._series import Series
from cpga._series.holidays import Holidays


@dataclass(frozen=True)
class Stored:
    """All that it takes to build a model again."""

    kind: str  # its key in catalogue.BUILDERS
    series: Series
    exog: dict[str, np.ndarray] = field(default_factory=dict)
    arguments: dict[str, Any] = field(default_factory=dict)  # the others, as JSON can hold them
    # Further columns of the caller's, such as "weights"; and what the model has learned from the
    # data, such as the "outliers", so that a later release need not learn the same.
    extras: dict[str, np.ndarray] = field(default_factory=dict)
    names: tuple[Hashable, ...] = ()  # of several columns, whose values are the extras "y 0" and on
    holidays: Holidays | None = None  # as the caller gave them
    holiday_names: tuple[str, ...] = ()  # the columns of exog that were made from them

    def stating(self, arguments: dict[str, Any]) -> "Stored":
        """The same data, with these arguments in place of its own."""
        return replace(self, arguments=arguments)

    @property
    def callers_exog(self) -> dict[str, np.ndarray]:
        return {name: x for name, x in self.exog.items() if name not in self.holiday_names}

    @property
    def row_arguments(self) -> dict[str, Any]:
        """Those of detect's that have a row for each value, as a caller would give them."""
        exog = pd.DataFrame(self.callers_exog, self.series.index) if self.callers_exog else None
        arguments: dict[str, Any] = {"exog": exog}
        arguments |= {name: copy.copy(self.extras.get(name)) for name in ("weights", "exposure")}
        if self.holidays is not None:
            arguments["holidays"] = copy.deepcopy(self.holidays)
        return arguments


@dataclass(frozen=True)
class Null:
    draw: Callable[[np.random.Generator], "Model"]  # the same model, of a simulated series
    effective_size: float  # about how many independent values the series is worth
    ignores_autocorrelation: bool = (
        False  # the model cannot fit the correlation, so all of it adds to a gain
    )


class Model(Problem):
    """A Problem gives the least regime, the scorer with its surrogate, and the warnings."""

    with_surrogate = True
    stored: Stored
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
        return float(self.stored.extras.get("variance inflation", [1])[0])

    @property
    def has_min_shift(self) -> bool:  # type: ignore[override]
        return bool(self.stored.arguments.get("min_shift"))

    @property
    def notices(self) -> list[str]:
        """Warnings about the model itself, whatever the answer."""
        return []

    def parts(self, best: Chromosome) -> Columns:
        return self.fit(best).parts

    def frozen(self, best: Chromosome | None) -> "Model | None":
        """A far cheaper stand-in, if one is needed, with the shared terms held at this fit.

        With no fit yet, it is a first stand-in, whose answer will give one.
        """
        return None

    @abstractmethod
    def describe(self, orders: dict[str, int]) -> str:
        """The model in a line."""

    @property
    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """Those of `detect` that state this model, defaults and columns included."""

    @abstractmethod
    def null(self, orders: tuple[int, ...], best: Chromosome) -> "Null":
        """The series as it might be with no change. `orders` are the best ones for that."""

    def started(self, alone: Callable[["Model"], Chromosome]) -> "Model":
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
            "that matters, with known=[…] for the shared dates."
        )

    def in_data_units(self, best: Chromosome) -> "Model":
        """The model that measures these changes: itself, unless it is fitted to ranks."""
        return self

    def orders(self, best: Chromosome) -> dict[str, int]:
        """As they are reported."""
        return dict(zip(self.ranges, best.orders, strict=True))

    def to_counts(self, name: str, changepoints: Any) -> tuple[int, ...]:
        return self.series.to_counts(name, changepoints)

    def to_positions(self, counts: Sequence[int]) -> np.ndarray:
        return self.series.to_positions(counts)

    def take(self, series: Series) -> None:
        self.series, self.n, self.size = series, len(series.values), len(series.observed)

    def require(self, needed: int) -> None:
        if self.size < needed:
            state = "is empty" if self.n == 0 else f"is too short, with {self.size} observed"
            missing = f" and {self.n - self.size} missing" if self.n > self.size else ""
            raise ValueError(
                f"y {state}{missing}: this model needs a length of at least {needed} values."
            )
