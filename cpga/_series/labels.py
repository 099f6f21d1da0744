"""From a label that a caller writes to the row that it names."""

from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import whole
from cpga._series.series import Series
from cpga._series.times import label_texts, wall_clock


def _as_label(index: pd.Index, label: Any) -> Any:
    """The label in the index's own type, so that "1983-02" or a year will do for a date."""
    if isinstance(index, pd.TimedeltaIndex):
        return pd.Timedelta(label)
    if wall_clock(index[:1]) is None:
        return float(label) if index.dtype.kind in "iuf" else label
    if isinstance(index, pd.PeriodIndex):
        if isinstance(label, int | np.integer | pd.Period):
            label = pd.Period(str(label)) if not isinstance(label, pd.Period) else label
            return label.asfreq(index.freq, "start")
        return pd.Period(label, index.freqstr)
    date = pd.Timestamp(str(label) if isinstance(label, int | np.integer) else label)
    zone = getattr(index, "tz", None)
    return date.tz_localize(zone) if zone is None or date.tz is None else date


def position_of(series: Series, label: Any, argument: str) -> int:
    """The first row at this label or after it, which must have a row before it."""
    index, n = series.index, len(series.values)
    if index is None:
        written = isinstance(label, str) and label.lstrip("-").isdecimal()  # as on the command line
        position = whole(f"Each of {argument}", int(label) if written else label, -(2**62))
        first, last = "1", str(n - 1)
    else:
        try:
            wanted = _as_label(index, label)
            if isinstance(wanted, pd.Timestamp) and not isinstance(index, pd.DatetimeIndex):
                index = pd.DatetimeIndex(np.asarray(wall_clock(index)))
            ordered = index.dtype.kind != "O" or isinstance(index, pd.PeriodIndex)
            if ordered and index.is_monotonic_increasing:
                position = int(index.searchsorted(wanted))
            else:
                (position,) = np.flatnonzero(index.to_flat_index().isin([wanted])).tolist()
        except (TypeError, ValueError):
            raise ValueError(
                f"{argument} has {label!r}, which names no single row. Give a label of y's index, "
                f"such as {label_texts(index[n // 2 : n // 2 + 1])[0]!r}."
            ) from None
        first, last = label_texts(index[[min(1, n - 1), n - 1]])
    if not 0 < position < n:
        raise ValueError(
            f"{argument} has {label!r}, which is outside the record. The first value after a "
            f"change can be from {first} to {last}."
        )
    return int(position)
