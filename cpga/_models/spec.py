"""A model's arguments, checked."""

from dataclasses import dataclass
from typing import Any

from cpga._checks import Order, Range, flag, order_range, whole
from cpga._models.criteria import checked_criterion


@dataclass(frozen=True)
class Spec:
    change: str
    trend: bool
    period: int | None
    ar: Range
    ma: Range
    criterion: str | float

    @classmethod
    def of(
        cls,
        change: str = "mean",
        trend: Any = False,
        period: Any = None,
        ar: Any = 0,
        ma: Any = 0,
        criterion: Any = "mbic",
    ) -> "Spec":
        return cls(
            change,
            flag("trend", trend),
            None if period is None else whole("period", period, 2),
            order_range("ar", ar),
            order_range("ma", ma),
            checked_criterion(criterion),
        )

    @property
    def arguments(self) -> dict[str, Any]:
        """As a caller would write them."""
        return vars(self) | {"ar": _as_order(self.ar), "ma": _as_order(self.ma)}


def _as_order(bounds: Range) -> Order:
    return bounds[0] if bounds[0] == bounds[1] else bounds
