"""The way to a model, from a caller's arguments or from its stored form."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cpga._models.composite import Composite, TwoStep
from cpga._models.model import Model, Stored
from cpga._series import Series
from cpga._series.regressors import exog_columns, without_intercept

BUILDERS: dict[str, Callable[[Stored], Model]] = {
    "ARMAObjective": Composite,
    "AR1Objective": TwoStep,
}


def restored(stored: Stored) -> Model:
    return BUILDERS[stored.kind](stored)


def model_of(y: Any, exog: Any = None, kind: str = "ARMAObjective", **arguments: Any) -> Model:
    series = Series.of(y)
    return restored(
        Stored(kind, series, without_intercept(exog_columns(exog, series), series), arguments)
    )


def varied(model: Model, **arguments: Any) -> Model:
    """The same data, with these arguments changed."""
    return restored(replace(model.stored, arguments=model.stored.arguments | arguments))
