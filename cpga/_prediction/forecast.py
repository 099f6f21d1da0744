"""The values that follow the data."""

from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import confidence_level, whole
from cpga._models.fits.linear import Exog
from cpga._models.model import Model
from cpga._prediction.distributions import Later, require_finite
from cpga._prediction.future import future_labels, future_times
from cpga._prediction.predictors import Predictors
from cpga._series.holidays import holiday_columns
from cpga._series.regressors import rows_by_label
from cpga._series.values import floats

MAX_STEPS = 1_000_000


def future_holidays(model: Model, labels: pd.Index) -> Exog:
    stored = model.stored
    if stored.holidays is None or len(labels) == 0:
        return {name: np.empty(0) for name in stored.holiday_names}
    columns = holiday_columns(stored.holidays, stored.series, labels)
    return {name: columns.get(name, np.zeros(len(labels))) for name in stored.holiday_names}


def future_exog(model: Model, exog: Any, labels: pd.Index, needed: pd.Index) -> Exog:
    """The caller's regressors for rows with these labels, and their "exposure" if there is one."""
    names = list(model.stored.callers_exog)
    if model.stored.exposure is not None:
        names.append("exposure")
    if exog is None or not names:
        if exog is not None:
            raise ValueError("The model has no regressors of yours, so leave exog out.")
        if names:
            raise ValueError(
                f"The model needs {', '.join(names)} for each new row: pass them as exog."
            )
        return {}
    table = rows_by_label("exog", exog, labels, needed).rename(columns=str)
    if isinstance(exog, dict) or hasattr(exog, "columns"):
        if absent := [name for name in names if name not in table]:
            name = absent[0]
            raise ValueError(f"exog has no column {name!r}. The model needs {', '.join(names)}.")
        table = table[names]
    if table.shape[1] != len(names):
        raise ValueError(f"exog must have the columns {', '.join(names)}, not {table.shape[1]}.")
    return {name: floats(f"exog column {name!r}", table.iloc[:, j]) for j, name in enumerate(names)}


def forecast(predictors: Predictors, steps: Any, level: Any, exog: Any) -> pd.DataFrame:
    steps, level = whole("steps", steps, 1, MAX_STEPS), confidence_level(level)
    model, series = predictors.model, predictors.model.stored.series
    labels = future_labels(series, steps)
    columns = future_exog(model, exog, labels, labels) | future_holidays(model, labels)
    if incomplete := [name for name, column in columns.items() if np.isnan(column).any()]:
        raise ValueError(
            f"exog column {incomplete[0]!r} has a missing value, and a forecast needs them all."
        )
    prediction = predictors.of_whole.predict(Later(*future_times(series, steps), columns))
    table = [prediction.centres, *prediction.bounds(level)]
    require_finite(*table)
    return pd.DataFrame(dict(zip(("mean", "lower", "upper"), table, strict=True)), labels)
