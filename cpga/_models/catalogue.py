"""The way to a model, from a caller's arguments or from its stored form."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cpga._models.composite import Composite, TwoStep
from cpga._models.model import Model, Stored
from cpga._series import Series
from cpga._series.regressors import exog_columns, row_weights, without_intercept

BUILDERS: dict[str, Callable[[Stored], Model]] = {
    "ARMAObjective": Composite,
    "AR1Objective": TwoStep,
}


def restored(stored: Stored) -> Model:
    return BUILDERS[stored.kind](stored)


def stored_of(y: Any, exog: Any = None, weights: Any = None) -> Stored:
    """The data alone, checked."""
    series = Series.of(y)
    columns = without_intercept(exog_columns(exog, series), series)
    extras = {} if weights is None else {"weights": row_weights("weights", weights, series)}
    return Stored("ARMAObjective", series, columns, {}, extras)


def model_of(y: Any, exog: Any = None, weights: Any = None, **arguments: Any) -> Model:
    return restored(replace(stored_of(y, exog, weights), arguments=arguments))


def two_step_model(y: Any, exog: Any) -> Model:
    return restored(replace(stored_of(y, exog), kind="AR1Objective"))


def varied(model: Model, **arguments: Any) -> Model:
    """The same data, with these arguments changed."""
    return restored(replace(model.stored, arguments=model.stored.arguments | arguments))
