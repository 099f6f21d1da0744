"""From a label that a caller writes to the row that it names."""

import contextlib
import re
from typing import Any, Literal

import numpy as np
import pandas as pd

from cpga._checks import whole
from cpga._series.series import Series
from cpga._series.times import label_texts, wall_clock

DOTTED = re.compile(r"\d\d?\.\d\d?\.\d{4}")


def _as_label(index: pd.Index, label: Any) -> Any:
    """The label in the index's own type, so that "1983-02" or a year will do for a date."""
    if isinstance(index, pd.TimedeltaIndex):
        return pd.Timedelta(label)
    if wall_clock(index[:1]) is None:
        return float(label) if index.dtype.kind in "iuf" else label
    if isinstance(label, str) and DOTTED.match(label):  # Such dates put the day first.
        label = pd.to_datetime(label, dayfirst=True)
    if isinstance(index, pd.PeriodIndex):
        if isinstance(label, int | np.integer | pd.Period):
            label = pd.Period(str(label)) if not isinstance(label, pd.Period) else label
            return label.asfreq(index.freq, "start")
        return pd.Period(label, index.freqstr)
    if isinstance(label, str) and "q" in label.lower():  # Only a Period may be made of a quarter.
        label = pd.Period(label).start_time
    date = pd.Timestamp(str(label) if isinstance(label, int | np.integer) else label)
    zone = getattr(index, "tz", None)
    return date.tz_localize(zone) if zone is None or date.tz is None else date


def _row_at(index: pd.Index, label: Any, argument: str, side: Literal["left", "right"]) -> int:
    """The number of rows before this label; or on the right side, up to it."""
    try:
        wanted = _as_label(index, label)
        if isinstance(wanted, pd.Timestamp) and not isinstance(index, pd.DatetimeIndex):
            index = pd.DatetimeIndex(np.asarray(wall_clock(index)))
        ordered = index.dtype.kind != "O" or isinstance(index, pd.PeriodIndex)
        if ordered and index.is_monotonic_increasing:
            return int(index.searchsorted(wanted, side))
        (position,) = np.flatnonzero(index.to_flat_index().isin([wanted])).tolist()
    except (TypeError, ValueError):
        middle = len(index) // 2
        raise ValueError(
            f"{argument} has {label!r}, which names no single row. Give a label of y's index, "
            f"such as {label_texts(index[middle : middle + 1])[0]!r}."
        ) from None
    return position + 1 if side == "right" else position


def _as_position(label: Any, name: str) -> int:
    written = isinstance(label, str) and label.lstrip("-").isdecimal()  # as on the command line
    return whole(name, int(label) if written else label, -(2**62))


def rows_until(series: Series, label: Any, argument: str) -> int:
    """The number of rows up to this label, itself included: all of a month, if it names one."""
    if series.index is None:
        return min(len(series.values), _as_position(label, argument) + 1)
    if isinstance(label, str | int | np.integer) and wall_clock(series.index[:1]) is not None:
        with contextlib.suppress(ValueError):  # _row_at then says what is wrong with it.
            start = pd.Timestamp(_as_label(pd.DatetimeIndex([0]), label))
            span = pd.Period(start, "D") if DOTTED.match(str(label)) else pd.Period(str(label))
            label = span.end_time.floor("us") if start.tz is None else label
    return _row_at(series.index, label, argument, "right")


def position_of(series: Series, label: Any, argument: str) -> int:
    """The first row at this label or after it, which must have a row before it."""
    n = len(series.values)
    if series.index is None:
        position = _as_position(label, f"Each of {argument}")
    else:
        position = _row_at(series.index, label, argument, "left")
    if not 0 < position < n:
        first, last = label_texts(series.labels[[min(1, n - 1), n - 1]])
        raise ValueError(
            f"{argument} has {label!r}, which is outside the record. The first value after a "
            f"change can be from {first} to {last}."
        )
    return position
