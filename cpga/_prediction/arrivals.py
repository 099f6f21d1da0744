"""The values that have arrived since a fit, placed on its clock."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cpga._models.fits.linear import Exog
from cpga._models.model import Model
from cpga._prediction.forecast import future_exog, future_holidays
from cpga._prediction.future import future_labels, future_times, place_new_rows
from cpga._series import Series
from cpga._series.containers import as_pandas
from cpga._series.times import as_times, check_order, is_newest_first, label_texts
from cpga._series.values import floats


@dataclass(frozen=True)
class Arrivals:
    """An entry for each row after the fit, missing values included."""

    fitted: Series
    values: np.ndarray
    times: np.ndarray
    steps: np.ndarray
    exog: Exog
    index: pd.Index | None  # None if the rows simply follow the fit

    def labels(self, count: int) -> pd.Index:
        """Those of the first so many rows."""
        return future_labels(self.fitted, count) if self.index is None else self.index[:count]

    def label_before(self, row: int) -> Any:
        """That of the last value before this row, which may be a fitted one."""
        present = np.flatnonzero(~np.isnan(self.values[:row]))
        if len(present):
            return self.labels(row)[present[-1:]].tolist()[0]
        return self.fitted.labels[self.fitted.observed[-1:]].tolist()[0]


def _is_row_numbers(index: pd.Index) -> bool:
    is_unnamed = index.name is None and index.dtype.kind in "iu"
    return is_unnamed and index.equals(pd.RangeIndex(len(index)))


def read_arrivals(model: Model, new: Any, exog: Any) -> Arrivals:
    """Rows that the fit already has are left out: by their labels, or else by their values."""
    fitted, new = model.stored.series, as_pandas(new)
    if isinstance(new, pd.DataFrame):
        if new.shape[1] != 1 and fitted.name not in new:
            raise ValueError(
                f"new must be one column, but has {new.shape[1]}. Pass one, as new[name]."
            )
        new = new.iloc[:, 0] if new.shape[1] == 1 else new[fitted.name]
    is_labelled = isinstance(new, pd.Series) and fitted.index is not None
    index = new.index if is_labelled and len(new) else None
    values, n = floats("new", new, index), len(fitted.values)
    rows = np.arange(len(values))
    if index is not None and as_times(fitted.labels) is not None and not _is_row_numbers(index):
        rows = rows[::-1] if is_newest_first(index) else rows
        times_given = as_times(index[rows])
        if times_given is None:
            raise ValueError(
                "The fit has times, and the new values' labels are not times. Convert them "
                "with pd.to_datetime."
            )
        check_order(times_given)
        later, times, steps = place_new_rows(fitted, times_given)
        rows = rows[later]
    else:
        index = None if index is None or _is_row_numbers(index) else index
        if index is not None:
            rows = rows[~index.isin(fitted.labels)]
        elif (
            np.array_equal(values[:n], fitted.values, equal_nan=True) and np.ptp(fitted.present) > 0
        ):
            rows = rows[n:]
        times, steps = future_times(fitted, len(rows))
    is_present = ~np.isnan(values[rows])
    if not is_present.any():
        last = label_texts(fitted.labels[-1:])[0]
        raise ValueError(
            f"Nothing new was seen: of the {len(values):,} values given, none is present and comes "
            f"after the fitted ones, which end at {last}."
        )
    own = pd.RangeIndex(len(values)) if index is None else index
    columns = future_exog(model, exog, own, own[rows][is_present])
    columns = {name: column[rows] for name, column in columns.items()}
    if lacking := [name for name, column in columns.items() if np.isnan(column[is_present]).any()]:
        raise ValueError(
            f"exog column {lacking[0]!r} is missing where a new value is not. Fill it in."
        )
    labels = None if index is None else index[rows]
    if model.stored.holidays is not None:
        dates = future_labels(fitted, len(rows)) if labels is None else labels
        columns |= future_holidays(model, dates)
    return Arrivals(fitted, values[rows], times, steps, columns, labels)
