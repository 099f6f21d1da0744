"""What a search minimises. Compiled code sees only its scorers: see scorer.pxd."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, TypedDict

import numpy as np

from cpga._checks import Chromosome, Range, positions, whole
from cpga._contract.scorer import Scorer
from cpga._runtime import Watch


class Penalty(TypedDict):
    """The five numbers of _scorers/penalty.pxd."""

    constant: float
    per_change: float
    per_length: float
    per_order: float
    naming: float


@dataclass(frozen=True)
class LeastSquares:
    """A score of n log S plus a penalty, where S adds up the regimes' own sums of squares."""

    y: np.ndarray
    regressors: np.ndarray  # a row for each value; a regime fits these and a level
    floor: float  # of S / n
    penalty: Penalty


class Problem(ABC):
    """A search works in counts: a changepoint is the number of observed values before it."""

    n: int  # length of the series as given
    size: int  # how many values are observed
    ranges: dict[str, Range]  # of every order, fixed ones included
    min_regime_length = 1  # the shortest regime that can be scored
    hints: tuple[int, ...] = ()  # places where a change costs less than a surrogate would know
    required: tuple[int, ...] = ()  # changepoints that every answer must have
    with_surrogate = False  # its scorers are quick, and can have a surrogate
    has_min_shift = False  # Changes that are too small are dropped after the search.
    patience = 5_000  # generations, by default, as in the R package
    function: Callable[[Chromosome], float] | None = None  # a score in Python, for other processes

    @abstractmethod
    def scorer(self, watch: Watch, with_surrogate: bool = False) -> Scorer:
        """A new scorer for one thread, with a surrogate cost if that is asked for and exists."""

    @property
    def lowest_orders(self) -> tuple[int, ...]:
        return tuple(low for low, _ in self.ranges.values())

    def best_orders(self, splits: Sequence[int]) -> tuple[Chromosome, float]:
        """The orders that score best at these changepoints, and that score."""
        scorer, splits = self.scorer(Watch()), tuple(splits)
        choices = product(*(range(low, high + 1) for low, high in self.ranges.values()))
        score, orders = min((scorer.evaluate(splits, orders), orders) for orders in choices)
        return Chromosome(splits, orders), score

    def least_squares(self) -> LeastSquares | None:
        """The score in the form that dynamic programming solves exactly, if it has that form."""
        return None

    def proposals(self, places: np.ndarray, min_dist: int) -> list[Chromosome]:
        """Starting members with changes at these places, if the problem knows how to find some."""
        return []

    def size_over_min_shift(self, best: Chromosome) -> np.ndarray:
        """Each change's size over the least that may be reported. Empty if any size may be."""
        return np.empty(0)

    def diagnostic_warnings(self, best: Chromosome, score: float) -> list[str]:
        """Reasons not to trust this minimum, each with a remedy."""
        return []

    def to_splits(self, name: str, changepoints: Any) -> tuple[int, ...]:
        return positions(name, changepoints, self.n)

    def to_positions(self, splits: Sequence[int]) -> np.ndarray:
        return np.array(splits, dtype=np.intp)

    def order_values(self, orders: Any) -> tuple[int, ...]:
        orders = {} if orders is None else orders
        if not isinstance(orders, Mapping):
            raise TypeError(f"orders must be a mapping such as {{'ar': 1}}, not {orders!r}.")
        for name in orders:
            if name not in self.ranges:
                known = ", ".join(map(repr, self.ranges)) or "none"
                raise ValueError(f"There is no order {name!r}: this objective has {known}.")
        values = []
        for name, (low, high) in self.ranges.items():
            if name not in orders and low < high:
                raise ValueError(
                    f"The order {name!r} is searched from {low} to {high}, so a score needs its "
                    f"value: pass orders={{{name!r}: {low}}}, for example."
                )
            value = whole(f"The order {name!r}", orders.get(name, low), -(2**31))
            if not low <= value <= high:
                allowed = low if low == high else f"from {low} to {high}"
                raise ValueError(f"The order {name!r} of this objective is {allowed}, not {value}.")
            values.append(value)
        return tuple(values)

    def score(self, changepoints: Any, orders: Any) -> float:
        """At a user's positions and named orders."""
        splits = self.to_splits("changepoints", changepoints)
        return self.scorer(Watch()).evaluate(splits, self.order_values(orders))
