"""Rows that share a time, and times that have no row."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import choice, real, warn
from cpga._series.times import as_times
from cpga._spelling import passed

REPEATS = "mean", "sum", "first", "last"
MOST_FILLED = 1000  # times for each row
MOSTLY_SMALL = 0.05  # If this share of some counts are 1, others would have been 0.


def has_times(index: pd.Index) -> bool:
    return len(index) > 1 and not isinstance(index, pd.RangeIndex) and as_times(index) is not None


def merge_repeats(table: Any, repeats: str, groups: Sequence[Sequence[str]] = ()) -> Any:
    """One row for each time in each group, where the first of its rows was.

    Missing values are passed over, and a time with none but those stays missing.
    """
    keys = [table.index, *(np.array(cells, dtype=object) for cells in groups)]
    grouped = table.groupby(keys, sort=False)
    options = {"min_count": 1} if choice("repeats", repeats, REPEATS) == "sum" else {}
    merged = grouped.agg(repeats, **options)
    return merged.set_axis(table.index[grouped.cumcount().to_numpy() == 0])


def every_time(index: pd.Index) -> pd.Index | None:
    """The regular times from the first to the last, or None if these lie on no such grid."""
    if not has_times(index) or index.nunique() < 2:
        return None
    times: Any = index.unique().sort_values()
    is_dated = isinstance(times, pd.DatetimeIndex)
    wall = times.tz_localize(None) if is_dated else None
    if wall is None:
        unit, ticks = "", times.asi8 if isinstance(times, pd.PeriodIndex) else times.to_numpy()
    elif not wall.is_normalized:
        unit, ticks = "us", times.as_unit("us").asi8
    elif wall.is_month_start.all() or wall.is_month_end.all():
        unit, ticks = "MS" if wall.day[0] == 1 else "ME", 12 * wall.year + wall.month
    else:
        unit, ticks = "D", (wall - wall[0]).days
    if ticks.dtype.kind not in "iu":
        return None
    step, span = int(np.gcd.reduce(np.diff(ticks))), ticks[-1] - ticks[0]
    if span > MOST_FILLED * step * len(times):
        return None
    if is_dated:
        return pd.date_range(times[0], times[-1], freq=f"{step}{unit}", name=index.name)
    return pd.Index([times[0] + k for k in range(0, span + 1, step)], name=index.name)


def filled(table: Any, fill: Any, times: pd.Index | None = None) -> Any:
    """With this value at each of the `times` that has no row. By default those are its own grid.

    With no `fill` nothing is added, and counts that seem to lack their zeros get a notice.
    """
    if fill is None:
        values = table.to_numpy()
        are_small_counts = (
            np.mean(values == 1) > MOSTLY_SMALL and (values >= 1).all() and (values % 1 == 0).all()
        )
        times = every_time(table.index) if are_small_counts and table.index.is_unique else None
        if times is not None and len(times) > len(table):
            warn(
                f"These counts are never 0, and {len(times) - len(table)} times have no row. Those "
                f"are gaps. If there was nothing to count then, pass {passed('fill', 0)}."
            )
        return table
    times = every_time(table.index) if times is None else times
    if times is None or not table.index.is_unique:
        raise ValueError("fill needs distinct times on a regular grid, such as days: leave it out.")
    return table.reindex(times, fill_value=real("fill", fill))
