"""The series in a wide table, a long table or a mapping."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cpga._series.containers import as_pandas, to_pandas
from cpga._series.regressors import ROW_ARGUMENTS
from cpga._series.shared_index import SharedIndex

TIMES = {"time", "date", "datetime", "timestamp", "year", "month", "day", "t", "position", "step"}
Tasks = Iterator[tuple[Hashable, tuple[Any, dict[str, Any]]]]


def _long(data: pd.DataFrame, by: list[Hashable], given: dict[str, Any]) -> pd.Series:
    """The one column of values, indexed by the times if a column holds those."""
    named = [value for name, value in given.items() if name in ROW_ARGUMENTS and _is_name(value)]
    taken = {*by, *(name for value in named for name in np.ravel(value).tolist())}
    rest = [name for name in data.columns if name not in taken]
    times = [
        c for c in rest if data[c].dtype.kind == "M" or isinstance(data[c].dtype, pd.PeriodDtype)
    ]
    times = times or [name for name in rest if str(name).casefold() in TIMES][: len(rest) - 1]
    values = [name for name in rest if name not in times and data[name].dtype.kind in "iufb"]
    if len(values) != 1 or len(times) > 1:
        raise ValueError(
            f"Besides by, a long table needs one column of values, and at most one of times; this "
            f"has {', '.join(map(repr, rest)) or 'none'}. Put the times in the index, and keep "
            "only by and the values."
        )
    return data[values[0]].set_axis(pd.Index(data[times[0]])) if times else data[values[0]]


def _is_name(value: Any) -> bool:
    return isinstance(value, str) or (
        isinstance(value, list) and all(isinstance(v, str) for v in value)
    )


def _grouped(data: Any, by: Any, given: dict[str, Any]) -> tuple[list[str], int, Tasks]:
    by = list(by) if isinstance(by, list | tuple) else [by]
    frame = data.to_frame() if isinstance(data, pd.Series) else data
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"by needs a DataFrame, not {type(data).__name__}.")
    frame = frame.reset_index(
        [name for name in by if name in frame.index.names and name not in frame]
    )
    for name in by:
        if name not in frame:
            raise ValueError(f"There is no column {name!r}. The columns are {list(frame.columns)}.")
    if frame[by].isna().any(axis=None):
        raise ValueError(f"Some rows have no {' or '.join(map(repr, by))}, and so are in no group.")
    y = _long(frame, by, given)
    columns = {
        name: value for name, value in given.items() if name in ROW_ARGUMENTS and value is not None
    }
    columns = {name: frame[value] if _is_name(value) else value for name, value in columns.items()}
    for name, value in columns.items():
        if len(value) != len(y):
            raise ValueError(f"{name} has {len(value)} rows, but the table has {len(y)}.")
    rows_of = frame.groupby(by if by[1:] else by[0], sort=False, observed=True).indices
    numbered = y.index.name is None and y.index.dtype.kind in "iu" and y.index.is_unique

    def tasks() -> Tasks:
        for key, rows in sorted(rows_of.items(), key=lambda item: item[1][0]):
            part = y.iloc[rows].reset_index(drop=True) if numbered else y.iloc[rows]
            own = {
                name: value.iloc[rows].set_axis(part.index)
                if hasattr(value, "iloc")
                else np.asarray(value)[rows]
                for name, value in columns.items()
            }
            yield key.item() if isinstance(key, np.generic) else key, (part, given | own)

    return list(map(str, by)), len(rows_of), tasks()


def series_in(data: Any, by: Any, given: dict[str, Any]) -> tuple[list[str], int, Tasks]:
    """What the keys are called, how many series there are, and each with its arguments."""
    if by is not None:
        return _grouped(to_pandas(data), by, given)
    data = as_pandas(data)
    if isinstance(data, np.ndarray) and data.ndim == 2:
        data = dict(enumerate(data.T))
    if not isinstance(data, pd.DataFrame | Mapping):
        raise TypeError(
            f"data must be a DataFrame, a 2-D array or a dict of series, not "
            f"{type(data).__name__}. For one series, use cpga.analyze."
        )
    if isinstance(data, pd.DataFrame) and data.columns.has_duplicates:
        raise ValueError(
            f"data has two columns named {data.columns[data.columns.duplicated()][0]!r}."
        )
    if isinstance(data, Mapping):
        return ["series"], len(data), ((key, (data[key], given)) for key in data)
    shared = SharedIndex(data.index)
    tasks = ((key, (shared.series(column.values, key), given)) for key, column in data.items())
    return ["series"], data.shape[1], tasks
