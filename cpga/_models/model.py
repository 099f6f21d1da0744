"""The interface of a built-in model: all that the rest of cpga may ask of one."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.problem import Penalty, Problem
from cpga._models.fit import Fit
from cpga._series import Series


@dataclass(frozen=True)
class Stored:
    """All that it takes to build a model again."""

    kind: str  # its key in catalogue.BUILDERS
    series: Series
    exog: dict[str, np.ndarray] = field(default_factory=dict)
    arguments: dict[str, Any] = field(default_factory=dict)  # the others, as JSON can hold them


class Model(Problem):
    """A Problem gives the least regime, the scorer with its guide, and the doubts."""

    guided = True
    stored: Stored
    series: Series  # its observed values are the ones that counts refer to
    penalty: Penalty  # from the parameter counts
    criterion: str  # in words

    @abstractmethod
    def fit(self, best: Chromosome) -> Fit:
        """The estimates at these changepoints and orders."""

    @abstractmethod
    def describe(self, orders: dict[str, int]) -> str:
        """The model in a line."""

    @property
    def spare(self) -> int:
        """The observed values, less those that shared terms use up."""
        return self.size

    def orders(self, best: Chromosome) -> dict[str, int]:
        """As they are reported."""
        return dict(zip(self.ranges, best[1], strict=True))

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
