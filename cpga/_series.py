"""A user's series as checked float64 values, with its gaps and labels."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import MAX_LENGTH, positions
from cpga._times import label_texts, time_steps


def _where(position: int, index: pd.Index | None) -> str:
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
                f"{name} must be numeric, but has {kind} {item!r} at {_where(i, index)}. "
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
            f"{name} is infinite at {_where(int(np.argmax(infinite)), index)}. "
            "Correct the value, or make it NaN to treat it as missing."
        )
    return values


@dataclass(frozen=True, eq=False)
class Series:
    """Three scales meet here.

    A position is a row as given. A step is a tick of the clock, whether or not it has a row.
    Searches and scorers use counts: a changepoint is the number of observed values before it.
    """

    values: np.ndarray
    index: pd.Index | None = None
    name: Hashable = None
    irregular_steps: np.ndarray | None = None  # None where row i is step i

    @classmethod
    def of(cls, y: Any) -> "Series":
        if isinstance(y, pd.DataFrame):
            if y.shape[1] != 1:
                raise ValueError(
                    f"y must be one column, but has {y.shape[1]} columns: "
                    f"{', '.join(map(repr, y.columns))}. Pass one of them, as y[name]."
                )
            y = y.iloc[:, 0]
        if not isinstance(y, pd.Series):
            return cls(floats("y", y))
        return cls(floats("y", y, y.index), y.index.copy(deep=True), y.name, time_steps(y.index))

    @cached_property
    def observed(self) -> np.ndarray:
        """The positions that have a value."""
        return np.flatnonzero(self.values == self.values)

    @cached_property
    def steps(self) -> np.ndarray:
        given = self.irregular_steps
        return np.arange(len(self.values)) if given is None else given

    @property
    def complete(self) -> bool:
        return len(self.observed) == len(self.values)

    @cached_property
    def present(self) -> np.ndarray:
        """The observed values."""
        return self.values if self.complete else self.values[self.observed]

    @cached_property
    def times(self) -> np.ndarray:
        """The steps of the observed values, counted from the first."""
        if self.complete and self.irregular_steps is None:
            return self.observed.astype(np.intc)
        steps = self.steps[self.observed]
        return (steps - steps[0]).astype(np.intc)

    @cached_property
    def gaps(self) -> np.ndarray:
        """The steps between those that have no value."""
        if self.times[-1] < len(self.times):
            return np.empty(0, dtype=np.intc)
        missing = np.ones(self.times[-1] + 1, dtype=bool)
        missing[self.times] = False
        return np.flatnonzero(missing).astype(np.intc)

    @property
    def labels(self) -> pd.Index:
        return pd.RangeIndex(len(self.values)) if self.index is None else self.index

    def to_positions(self, counts: Sequence[int] | np.ndarray) -> np.ndarray:
        """A change inside a gap is placed straight after the last observation before it."""
        return self.observed[np.array(counts, dtype=np.intp) - 1] + 1

    def to_counts(self, name: str, changepoints: Any) -> tuple[int, ...]:
        given = positions(name, changepoints, len(self.values))
        if self.complete:
            return given
        counts = np.searchsorted(self.observed, given)
        empty = np.flatnonzero(np.diff([0, *counts, len(self.observed)]) == 0)
        if len(empty):
            raise ValueError(
                f"{name} leave a regime with no observed value, beside "
                f"{given[min(empty[0], len(given) - 1)]}."
            )
        return tuple(counts.tolist())

    def spread(self, present: np.ndarray) -> np.ndarray:
        """From one number for each observed value to one for each row."""
        full = np.full(len(self.values), np.nan)
        full[self.observed] = present
        return full

    def like(self, values: np.ndarray, name: str) -> Any:
        """A copy of `values` in the kind of container that the series came in."""
        if self.index is None:
            return values.copy()
        return pd.Series(values, index=self.index, name=name, copy=True)
