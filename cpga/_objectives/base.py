"""What every objective offers to users and to the searches."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cpga._checks import Range, positions, whole
from cpga._objectives.scorer import Scorer
from cpga._runtime import Watch


class Objective(ABC):
    n: int  # length of the series as given
    _size: int  # how many values are observed
    _ranges: dict[str, Range]  # of every order, fixed ones included
    _least = 1  # the shortest regime that the model can carry

    @abstractmethod
    def _scorer(self, watch: Watch, guided: bool = False) -> Scorer:
        """A new scorer, for one thread. With `guided`, it has a guide if the model has one."""

    def _to_counts(self, name: str, changepoints: Any) -> tuple[int, ...]:
        return positions(name, changepoints, self.n)

    def _to_positions(self, counts: Sequence[int]) -> np.ndarray:
        return np.array(counts, dtype=np.intp)

    def _order_values(self, orders: Any) -> tuple[int, ...]:
        orders = {} if orders is None else orders
        if not isinstance(orders, Mapping):
            raise TypeError(f"orders must be a mapping such as {{'ar': 1}}, not {orders!r}.")
        for name in orders:
            if name not in self._ranges:
                known = ", ".join(map(repr, self._ranges)) or "none"
                raise ValueError(f"There is no order {name!r}: this objective has {known}.")
        values = []
        for name, (low, high) in self._ranges.items():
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

    def __call__(self, changepoints: Any, orders: Mapping[str, int] | None = None) -> float:
        """The score of these changepoints. Lower is better; +inf means that there is no fit.

        `orders` must give every searched order, as in ``{"ar": 1, "ma": 1}``.
        """
        counts = self._to_counts("changepoints", changepoints)
        return self._scorer(Watch()).evaluate(counts, self._order_values(orders))
