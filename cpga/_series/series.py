"""A user's series with its gaps and labels."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import positions
from cpga._series.times import read_times
from cpga._series.values import floats


@dataclass(frozen=True, eq=False)
class Series:
    """Three scales meet here.

    A position is a row as given. A step is a tick of the clock, whether or not it has a row.
    Searches and scorers use splits. A change's split is the number of observed values before it,
    whereas its position counts the missing values too.
    """

    values: np.ndarray
    index: pd.Index | None = None
    name: Hashable = None
    irregular_steps: np.ndarray | None = None  # None where row i is step i
    # Where the times are uneven: each row's time from the first. The steps then only number rows.
    clock: np.ndarray | None = None

    @classmethod
    def of(cls, y: Any) -> "Series":
        if isinstance(y, Series):  # A batch has read it already.
            return y
        if isinstance(y, pd.DataFrame):
            if y.shape[1] != 1:
                raise ValueError(
                    f"y must be one column, but has {y.shape[1]} columns: "
                    f"{', '.join(map(repr, y.columns))}. Pass one of them, as y[name]."
                )
            y = y.iloc[:, 0]
        if not isinstance(y, pd.Series):
            return cls(floats("y", y))
        return cls(floats("y", y, y.index), y.index.copy(deep=True), y.name, *read_times(y.index))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Dask unpickles an array wherever it lies in a message, but kernels need it aligned."""
        for name, value in state.items():
            misaligned = isinstance(value, np.ndarray) and not value.flags.aligned
            vars(self)[name] = value.copy() if misaligned else value

    @cached_property
    def observed(self) -> np.ndarray:
        """The positions that have a value."""
        return (self.values == self.values).nonzero()[0]

    @cached_property
    def steps(self) -> np.ndarray:
        given = self.irregular_steps
        return np.arange(len(self.values)) if given is None else given

    @property
    def elapsed(self) -> np.ndarray:
        """Each row's time from the first row, which trends and cycles follow."""
        return self.steps if self.clock is None else self.clock

    @property
    def observed_times(self) -> np.ndarray:
        """The elapsed times of the observed values, counted from the first of them."""
        if self.clock is None:
            return self.times
        return self.clock[self.observed] - self.clock[self.observed[0]]

    @property
    def complete(self) -> bool:
        return len(self.observed) == len(self.values)

    @property
    def regular(self) -> bool:
        """Whether it has a value at every step of an even clock."""
        return self.complete and self.irregular_steps is None and self.clock is None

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

    def to_positions(self, splits: Sequence[int] | np.ndarray) -> np.ndarray:
        """A change inside a gap is placed straight after the last observation before it."""
        return self.observed[np.array(splits, dtype=np.intp) - 1] + 1

    def splits_at(self, positions: Any) -> tuple[int, ...]:
        """The distinct ones at these positions, less any that have no value on one side."""
        splits = np.unique(self.observed.searchsorted(positions))
        return tuple(splits[(splits > 0) & (splits < len(self.observed))].tolist())

    def to_splits(self, name: str, changepoints: Any) -> tuple[int, ...]:
        given = positions(name, changepoints, len(self.values))
        if self.complete:
            return given
        splits = np.searchsorted(self.observed, given)
        empty = np.flatnonzero(np.diff([0, *splits, len(self.observed)]) == 0)
        if len(empty):
            raise ValueError(
                f"{name} leave a regime with no observed value, beside "
                f"{given[min(empty[0], len(given) - 1)]}."
            )
        return tuple(splits.tolist())

    def spread(self, present: np.ndarray) -> np.ndarray:
        """From one number for each observed value to one for each row."""
        full = np.full(len(self.values), np.nan)
        full[self.observed] = present
        return full

    def like(self, values: np.ndarray, name: Hashable) -> Any:
        """A copy of `values` in the kind of container that the series came in."""
        if self.index is None:
            return values.copy()
        return pd.Series(values, index=self.index, name=name, copy=True)
