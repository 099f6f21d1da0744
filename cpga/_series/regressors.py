"""A user's regressors and weights, checked against the series."""

from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import MAX_CELLS, MAX_SHARED, warn
from cpga._series.containers import as_pandas
from cpga._series.series import Series
from cpga._series.times import as_times, is_newest_first, label_texts
from cpga._series.values import floats, where

ROW_ARGUMENTS = "exog", "weights", "exposure"  # those with a row for each value


def check_rows(name: str, given: Any, series: Series) -> None:
    """Refuse what has the wrong size, before it is copied, or labels that are not y's."""
    if isinstance(given, str) or not hasattr(given, "__len__") or not getattr(given, "ndim", 1):
        raise ValueError(f"{name} must have a row for each value of y, not {given!r}.")
    if len(given) != len(series.values):
        raise ValueError(f"{name} has {len(given)} rows, but y has {len(series.values)}.")
    index = series.index
    if index is None or not isinstance(given, pd.Series | pd.DataFrame):
        return
    rows = pd.RangeIndex(len(index))
    # Row numbers from 0 are no labels, unless y's are row numbers too.
    numbered = isinstance(index, pd.RangeIndex) and index.min() < len(index)
    numbered |= index.dtype.kind in "iu" and index.sort_values().equals(rows)
    if not (given.index.equals(index) or (given.index.equals(rows) and not numbered)):
        raise ValueError(
            f"{name} and y have different indexes. Align them with {name}.reindex(y.index), or "
            f"pass {name}.to_numpy() to match rows by position."
        )


def rows_by_label(name: str, given: Any, labels: pd.Index, needed: pd.Index) -> pd.DataFrame:
    """A table with a row for each of `labels`: by its own labels, or by position if it has none.

    It must have the labels that are `needed`. The others' rows are left missing.
    """
    given = pd.DataFrame(given) if isinstance(given, dict) else as_pandas(given)
    if isinstance(given, str) or not np.iterable(given):
        raise ValueError(f"{name} must have a row for each value, not {given!r}.")
    table = pd.DataFrame(given)
    if table.index.equals(labels):
        return table
    if table.index.equals(pd.RangeIndex(len(table))) or labels.equals(pd.RangeIndex(len(labels))):
        if len(table) != len(labels):
            raise ValueError(f"{name} must have {len(labels)} rows, not {len(table)}.")
        return table
    own, wanted = (_comparable(index, labels) for index in (table.index, labels))
    if own.has_duplicates:
        raise ValueError(
            f"{name} has two rows for {label_texts(table.index[own.duplicated()])[0]}."
        )
    absent = needed[~_comparable(needed, labels).isin(own)]
    if len(absent):
        raise ValueError(
            f"{name} has no row for {label_texts(absent)[0]}. Its rows are matched by their "
            f"labels: pass {name}.to_numpy() to match them by position."
        )
    return table.set_axis(own).reindex(wanted)


def _comparable(index: pd.Index, like: pd.Index) -> pd.Index:
    """Dates and periods in the form of `like`, so that equal times are equal."""
    times = as_times(index)
    if isinstance(times, pd.DatetimeIndex) and isinstance(like, pd.PeriodIndex):
        return times.to_period(like.freqstr)
    if isinstance(times, pd.PeriodIndex) and not isinstance(like, pd.PeriodIndex):
        return times.to_timestamp()
    return index if times is None else times


def exog_columns(exog: Any, series: Series) -> dict[str, np.ndarray]:
    """The checked columns of `exog`, by name."""
    if exog is None:
        return {}
    check_rows("exog", exog, series)
    shape = getattr(exog, "shape", None) or (len(exog), *np.shape(exog[:1])[1:])
    if len(shape) > 2:
        raise ValueError(f"exog must have a row for each value of y, not shape {shape}.")
    count = shape[1] if len(shape) == 2 else 1
    if count > MAX_SHARED or count * len(exog) > MAX_CELLS:
        raise ValueError(
            f"exog has {count:,} columns of {len(exog):,} values; the limit is {MAX_SHARED} "
            f"columns, and {MAX_CELLS:,} values in all."
        )
    if isinstance(exog, pd.Series):
        exog = exog.to_frame("x1" if exog.name is None else exog.name)
    given: list[tuple[str, Any]]
    if isinstance(exog, pd.DataFrame):
        given = [(str(name), column) for name, column in exog.items()]
    else:
        array = exog if isinstance(exog, np.ndarray) else np.asarray(exog, dtype=object)
        given = [(f"x{j + 1}", array.reshape(len(array), count)[:, j]) for j in range(count)]
    columns: dict[str, np.ndarray] = {}
    for name, column in given:
        if name in columns:
            raise ValueError(f"exog has two columns named {name!r}.")
        columns[name] = floats(f"exog column {name!r}", column)
        missing = series.observed[np.isnan(columns[name][series.observed])]
        if len(missing):
            raise ValueError(
                f"exog column {name!r} is missing (NaN) at position {missing[0]}, where y is not. "
                "Fill it in, or make y missing there too."
            )
    return columns


def without_intercept(columns: dict[str, np.ndarray], series: Series) -> dict[str, np.ndarray]:
    """Drop one constant column: the intercept is always in the model."""
    for name, column in columns.items():
        present = column[series.observed]
        if len(present) and present[0] != 0 and (present == present[0]).all():
            return {other: values for other, values in columns.items() if other != name}
    return columns


def row_weights(name: str, given: Any, series: Series) -> np.ndarray:
    """A number that is not negative for each observed value."""
    check_rows(name, given, series)
    weights = floats(name, given)
    invalid = series.observed[~(weights[series.observed] >= 0)]
    if len(invalid):
        at = invalid[0]
        raise ValueError(
            f"{name} must be 0 or more wherever y has a value, but is {weights[at]:g} at "
            f"{where(at, series.index)}."
        )
    return weights


def in_order(y: Any, **rows: Any) -> tuple[Any, dict[str, Any]]:
    """y and the arguments that have its rows, turned round if the newest came first."""
    if not (isinstance(y, pd.Series | pd.DataFrame) and is_newest_first(y.index)):
        return y, rows
    warn("The newest value came first. The series was put in order, in which changepoints count.")
    for name, given in rows.items():
        if isinstance(given, pd.Series | pd.DataFrame):
            check_rows(name, given, Series(np.empty(len(y)), y.index))
            rows[name] = given.set_axis(y.index).iloc[::-1]
        elif given is not None:
            rows[name] = given[::-1]
    return y.iloc[::-1], rows
