"""The way to a model, from a caller's arguments or from its stored form."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cpga._models.composite import Composite
from cpga._models.counts import MOMENT_DISPERSION, Counts
from cpga._models.means.cycles import check_periods
from cpga._models.model import Model, Stored
from cpga._models.panel import Panel
from cpga._models.spec import Spec
from cpga._models.variants import Chromosomal, Station, TwoStep
from cpga._series import Series
from cpga._series.containers import as_pandas
from cpga._series.holidays import Holidays, checked_holidays, informative_holidays
from cpga._series.regressors import exog_columns, in_order, row_weights, without_intercept
from cpga._series.values import floats

BUILDERS: dict[str, Callable[[Stored], Model]] = {
    "ARMAObjective": Composite,
    "AR1Objective": TwoStep,
    "chromosome": Chromosomal,
    "station": Station,
}


def build_model(stored: Stored) -> Model:
    if stored.arguments.get("family") == "count":
        return Counts(stored)
    if "exposure" in stored.extras:
        raise ValueError("exposure is for counts: pass family='count', or divide y by it.")
    return Panel(stored) if stored.names else BUILDERS[stored.kind](stored)


def from_format_2(stored: Stored) -> Stored:
    """Such a fit to counts keeps the estimator of dispersion that gave its stored scores."""
    if stored.arguments.get("family") != "count":
        return stored
    return replace(stored, extras=stored.extras | {MOMENT_DISPERSION: np.ones(1)})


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
    names: tuple[Any, ...] = ()
    extras = {}
    if isinstance(y, pd.DataFrame) and y.shape[1] > 1:
        if y.columns.has_duplicates:
            raise ValueError(f"y has two columns named {y.columns[y.columns.duplicated()][0]!r}.")
        names = tuple(y.columns)
        extras = {
            f"y {k}": floats(f"Column {name!r}", y[name], y.index) for k, name in enumerate(names)
        }
        # A row is observed if any of its values is.
        y = pd.Series(np.where(np.isnan(list(extras.values())).all(axis=0), np.nan, 0), y.index)
    series = Series.of(y)
    columns = without_intercept(exog_columns(exog, series), series)
    extras |= {name: row_weights(name, v, series) for name, v in rows.items() if v is not None}
    stored = Stored("ARMAObjective", series, columns, {}, extras, names)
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
    return build_model(stored.stating(arguments))


def two_step_model(y: Any, exog: Any) -> Model:
    return build_model(replace(stored_of(single(y), exog), kind="AR1Objective"))


def vary_model(model: Model, **arguments: Any) -> Model:
    """The same data, with these arguments changed."""
    return build_model(model.stored.stating(model.stored.arguments | arguments))
