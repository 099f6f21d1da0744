"""The way to a model, from a caller's arguments or from its stored form."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import FrameColumn, Stored
from cpga._models.families.composite import Composite
from cpga._models.families.counts import CountModel
from cpga._models.families.panel import Panel
from cpga._models.families.two_step import TwoStepModel
from cpga._models.means.cycles import check_periods
from cpga._models.model import Model
from cpga._series import Series
from cpga._series.containers import as_pandas
from cpga._series.holidays import Holidays, checked_holidays, informative_holidays
from cpga._series.regressors import exog_columns, in_order, row_weights, without_intercept
from cpga._series.values import floats
from cpga._spelling import passed

# By the stored name. A feature with a model of its own adds that.
BUILDERS: dict[str, Callable[[Stored], Model]] = {
    "ARMAObjective": Composite,
    "AR1Objective": TwoStepModel,
}


def build_model(stored: Stored) -> Model:
    if stored.spec.family == "count":
        return CountModel(stored)
    if stored.exposure is not None:
        raise ValueError(
            f"exposure is for counts: pass {passed('family', 'count')}, or divide y by it."
        )
    return Panel(stored) if stored.names else BUILDERS[stored.kind](stored)


def single(y: Any) -> Any:
    """y, unless it is a frame of several columns."""
    y = as_pandas(y)
    if isinstance(y, pd.DataFrame) and y.shape[1] > 1:
        Series.of(y)  # which says so
    return y


def stored_of(
    y: Any, exog: Any = None, weights: Any = None, exposure: Any = None, holidays: Any = None
) -> Stored:
    """The data alone, checked."""
    exog, weights, exposure = map(as_pandas, (exog, weights, exposure))
    y, rows = in_order(as_pandas(y), exog=exog, weights=weights, exposure=exposure)
    exog = rows.pop("exog")
    frame: tuple[FrameColumn, ...] = ()
    if isinstance(y, pd.DataFrame) and y.shape[1] > 1:
        if y.columns.has_duplicates:
            raise ValueError(f"y has two columns named {y.columns[y.columns.duplicated()][0]!r}.")
        frame = tuple(
            FrameColumn(name, floats(f"Column {name!r}", y[name], y.index)) for name in y.columns
        )
        # A row is observed if any of its values is.
        is_empty = np.isnan([column.values for column in frame]).all(axis=0)
        y = pd.Series(np.where(is_empty, np.nan, 0), y.index)
    series = Series.of(y)
    columns = without_intercept(exog_columns(exog, series), series)
    weights, exposure = (
        None if rows[name] is None else row_weights(name, rows[name], series)
        for name in ("weights", "exposure")
    )
    stored = Stored("ARMAObjective", series, Spec(), columns, weights, exposure, frame)
    return stored if holidays is None else _with_holidays(stored, checked_holidays(holidays))


def _with_holidays(stored: Stored, holidays: Holidays) -> Stored:
    columns = informative_holidays(holidays, stored.series)
    if shared := sorted(columns.keys() & stored.exog.keys()):
        raise ValueError(f"{shared[0]!r} is both a holiday and a column of exog: rename one.")
    return replace(
        stored, exog=stored.exog | columns, holidays=holidays, holiday_names=tuple(columns)
    )


def model_of(
    y: Any,
    exog: Any = None,
    weights: Any = None,
    exposure: Any = None,
    holidays: Any = None,
    **arguments: Any,
) -> Model:
    stored, spec = stored_of(y, exog, weights, exposure, holidays), Spec.of(**arguments)
    check_periods(stored.series, spec)
    return build_model(replace(stored, spec=spec))


def two_step_model(y: Any, exog: Any) -> Model:
    return build_model(replace(stored_of(single(y), exog), kind="AR1Objective"))


def vary_model(model: Model, **arguments: Any) -> Model:
    """The same data, with these arguments changed."""
    return build_model(model.stored.with_arguments(**arguments))
