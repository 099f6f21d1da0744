"""A user's regressors, checked against the series."""

from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import MAX_SHARED
from cpga._series.series import Series
from cpga._series.values import floats


def exog_columns(exog: Any, series: Series) -> dict[str, np.ndarray]:
    """The checked columns of `exog`, by name."""
    if exog is None:
        return {}
    if isinstance(exog, pd.Series):
        exog = exog.to_frame("x1" if exog.name is None else exog.name)
    if not isinstance(exog, pd.DataFrame):
        array = exog if isinstance(exog, np.ndarray) else np.asarray(exog, dtype=object)
        if array.ndim not in (1, 2):
            raise ValueError(f"exog must have a row for each value of y, not shape {array.shape}.")
        array = array[:, None] if array.ndim == 1 else array
        given: list[tuple[str, Any]] = [(f"x{j + 1}", array[:, j]) for j in range(array.shape[1])]
    else:
        given = [(str(name), column) for name, column in exog.items()]
        labelled = series.index is not None and not isinstance(exog.index, pd.RangeIndex)
        if labelled and len(exog) == len(series.values) and not exog.index.equals(series.index):
            raise ValueError(
                "exog and y have different indexes. Align them with exog.reindex(y.index), or "
                "pass exog.to_numpy() to match rows by position."
            )
    if len(given) > MAX_SHARED:
        raise ValueError(f"exog has {len(given):,} columns; the limit is {MAX_SHARED}.")
    columns: dict[str, np.ndarray] = {}
    for name, column in given:
        if len(column) != len(series.values):
            raise ValueError(f"exog has {len(column)} rows, but y has {len(series.values)}.")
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
