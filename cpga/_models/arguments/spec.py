"""A model's arguments, checked."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cpga._checks import MAX_LAG, Order, Range, choice, flag, order_range, real, whole
from cpga._models.arguments.criteria import checked_criterion
from cpga._models.arguments.min_shift import MinShift, checked_min_shift
from cpga._models.arguments.names import CHANGES, FAMILIES, TRANSFORMS
from cpga._spelling import named, passed

Period = float | tuple[float, ...] | None
Harmonics = int | tuple[int, ...] | None
ALWAYS_STORED = "change", "trend", "period", "ar", "ma", "criterion"


@dataclass(frozen=True)
class Spec:
    change: str = "mean"
    trend: bool = False
    period: Period = None
    ar: Range = 0, 0
    ma: Range = 0, 0
    criterion: str | float = "mbic"
    harmonics: Harmonics = None
    d: int = 0
    outliers: bool = False
    transform: str | None = None
    min_shift: MinShift | None = None
    periodic: bool = False
    family: str = "gaussian"

    @classmethod
    def of(cls, **given: Any) -> "Spec":
        spec = cls(**{name: CHECKS[name](value) for name, value in given.items()})
        if spec.harmonics is not None and spec.period is None:
            raise ValueError("harmonics shape a cycle, so they need its period.")
        if isinstance(spec.harmonics, tuple) and len(spec.harmonics) != len(spec.periods):
            raise ValueError("harmonics must be one number, or one for each period.")
        if spec.ar[1] + spec.d > MAX_LAG:
            raise ValueError(f"With {passed('d', 1)}, ar must be at most {MAX_LAG - 1}.")
        return spec

    @property
    def criterion_name(self) -> str:
        criterion = self.criterion
        return criterion if isinstance(criterion, str) else f"{criterion:g} a changepoint"

    @property
    def periods(self) -> tuple[float, ...]:
        period = self.period
        return () if period is None else period if isinstance(period, tuple) else (period,)

    @property
    def arguments(self) -> dict[str, Any]:
        """All of them, as a caller would write them."""
        values = {name: getattr(self, name) for name in DEFAULTS}
        return values | {"ar": _as_order(self.ar), "ma": _as_order(self.ma)}

    @cached_property
    def stated(self) -> dict[str, Any]:
        """Those that a result keeps. Models share this dict, so it must not be changed."""
        return {
            name: value
            for name, value in self.arguments.items()
            if name in ALWAYS_STORED or value != DEFAULTS[name]
        }

    def refuse(self, subject: str, **reasons: str) -> None:
        """Raise an error for the first of the named arguments that is not at its default."""
        for name, reason in reasons.items():
            if getattr(self, name) != getattr(Spec, name):
                raise ValueError(
                    f"{subject} does not support {named(name)}: {reason}. Leave it out."
                )


DEFAULTS = vars(Spec())


def _as_order(bounds: Range) -> Order:
    return bounds[0] if bounds[0] == bounds[1] else bounds


def _period(value: Any) -> float:
    length = real("period", value)
    if length <= 0:
        raise ValueError(
            f"period must be more than 1 step, or at uneven times more than 0; not {value}."
        )
    return int(length) if length.is_integer() else length


def _several(check: Any, value: Any) -> Any:
    """None, one value, or a tuple of two or more."""
    if value is None:
        return None
    if isinstance(value, str) or not getattr(value, "ndim", hasattr(value, "__len__")):
        return check(value)
    values = tuple(map(check, value))
    return values if len(values) > 1 else values[0] if values else None


def _optional(check: Any) -> Any:
    return lambda value: None if value is None else check(value)


CHECKS: dict[str, Any] = {
    "change": lambda value: choice("change", value, CHANGES),
    "trend": lambda value: flag("trend", value),
    "period": lambda value: _several(_period, value),
    "ar": lambda value: order_range("ar", value),
    "ma": lambda value: order_range("ma", value),
    "criterion": checked_criterion,
    "harmonics": lambda value: _several(lambda count: whole("harmonics", count, 1), value),
    "d": lambda value: whole("d", value, 0, 1),
    "outliers": lambda value: flag("outliers", value),
    "transform": _optional(lambda value: choice("transform", value, TRANSFORMS, ", or None")),
    "periodic": lambda value: flag("periodic", value),
    "family": lambda value: choice("family", value, FAMILIES),
    "min_shift": _optional(checked_min_shift),
}
