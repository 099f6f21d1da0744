"""A column of numbers in any container, as checked float64 values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import MAX_LENGTH
from cpga._series.times import label_texts


def where(position: int, index: pd.Index | None) -> str:
    if index is None or isinstance(index, pd.RangeIndex):
        return f"position {position}"
    return f"position {position} ({label_texts(index[position : position + 1])[0]})"


def _from_objects(name: str, items: np.ndarray, index: pd.Index | None) -> np.ndarray:
    values = np.empty(len(items))
    for i, item in enumerate(items.tolist()):
        if item is None or item is pd.NA or item is pd.NaT or item is np.ma.masked:
            values[i] = np.nan
            continue
        try:
            if isinstance(item, str | bytes | complex):
                raise TypeError
            values[i] = float(item)
        except (TypeError, ValueError, OverflowError):
            kind = "text" if isinstance(item, str | bytes) else "the value"
            raise TypeError(
                f"{name} must be numeric, but has {kind} {item!r} at {where(i, index)}. "
                "Convert it to numbers, with NaN for a missing value."
            ) from None
    return values


def floats(name: str, data: Any, index: pd.Index | None = None) -> np.ndarray:
    """A float64 copy of one column, with NaN for every kind of missing value."""
    if isinstance(data, str | bytes | Mapping | set) or not hasattr(data, "__len__"):
        hint = " Read a file with cpga.read_series." if isinstance(data, str) else ""
        raise TypeError(f"{name} must be a sequence of numbers, not {type(data).__name__}.{hint}")
    if getattr(data, "ndim", 1) and len(data) > MAX_LENGTH:
        raise ValueError(f"{name} has {len(data):,} values; the limit is {MAX_LENGTH:,}.")
    if isinstance(data, pd.Series) and data.dtype.kind in "iufb":
        data = data.to_numpy(dtype=np.float64, na_value=np.nan)
    try:
        array = np.asarray(data)
    except ValueError:
        raise ValueError(f"{name} must be one column of numbers, but its rows differ.") from None
    if array.dtype.kind in "US":  # NumPy turned the numbers beside the text into text too
        array = np.asarray(data, dtype=object)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(
            f"{name} must be one column of numbers, but has shape {array.shape}. "
            f"Of several columns, pass one, as in {name}[:, 0]."
        )
    if array.dtype.kind == "O":
        values = _from_objects(name, array, index)
    elif array.dtype.kind in "iufb":
        values = array.astype(np.float64)
    else:
        raise TypeError(f"{name} must be real and numeric, not of type {array.dtype}.")
    if isinstance(data, np.ma.MaskedArray):
        values[np.ma.getmaskarray(data).ravel()] = np.nan
    infinite = np.isinf(values)
    if infinite.any():
        raise ValueError(
            f"{name} is infinite at {where(int(np.argmax(infinite)), index)}. "
            "Correct the value, or make it NaN to treat it as missing."
        )
    return values


def json_numbers(values: Any) -> list[float | None]:
    """JSON has no NaN or infinity."""
    array = np.asarray(values, dtype=np.float64)
    return np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]
