"""Rows after the end of a series: labels to forecast at, and the times of new values."""

import numpy as np
import pandas as pd

from cpga._series.series import Series
from cpga._series.times import CALENDAR_UNITS, ONE_DAY, as_times, clocks_of, label_texts


def _on_calendar(index: pd.DatetimeIndex, last_step: int, count: int) -> pd.Index:
    """On the calendar that the dates keep: months, business days, days or a fixed length."""
    frequency = index.freq
    if frequency is None and len(index) > 2 and last_step == len(index) - 1:
        frequency = pd.DatetimeIndex(index, freq="infer").freq
    if frequency is not None:
        return pd.date_range(index[-1], periods=count + 1, freq=frequency, unit=index.unit)[1:]
    ahead = np.arange(1, count + 1)
    for unit, clock in clocks_of(index).items():
        stride, remainder = divmod(int(clock[-1] - clock[0]), last_step)
        if remainder or unit not in CALENDAR_UNITS:
            continue
        if unit == "business days":
            return pd.date_range(index[-1], periods=count + 1, freq=pd.offsets.BDay(stride))[1:]
        ends = unit == "months" and index.is_month_end.all()
        offsets = (
            pd.offsets.MonthEnd(k) if ends else pd.DateOffset(**{unit: k})  # type: ignore[arg-type]
            for k in (ahead * stride).tolist()
        )
        return pd.DatetimeIndex([index[-1] + offset for offset in offsets])
    return index[-1] + pd.Index(ahead * ((index[-1] - index[0]) / last_step))


def _later_dates(index: pd.DatetimeIndex, last_step: int, count: int) -> pd.Index:
    """Days and months follow the wall clock. A time that spring skips goes to the next one."""
    spans = np.diff(index.tz_localize(None)) if index.tz is not None else None
    if spans is None or spans.min() < ONE_DAY or (spans % ONE_DAY).any():
        return _on_calendar(index, last_step, count)
    later = pd.DatetimeIndex(_on_calendar(index.tz_localize(None), last_step, count))
    return later.tz_localize(
        index.tz, ambiguous=np.ones(count, dtype=bool), nonexistent="shift_forward"
    )


def _spacing(series: Series) -> float:
    """Uneven times go on at their median spacing."""
    if series.clock is None:
        return 1.0
    return float(np.median(np.diff(series.clock[~series.labels.duplicated()])))


def future_times(series: Series, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The elapsed times and the steps of the next rows."""
    ahead = np.arange(1, count + 1)
    return series.elapsed[-1] + _spacing(series) * ahead, series.steps[-1] + ahead


def future_labels(series: Series, count: int) -> pd.Index:
    """The labels of the next rows. Labels that are not times are followed by positions."""
    ahead, n, last_step = np.arange(1, count + 1), len(series.values), int(series.steps[-1])
    spacing, index = _spacing(series), as_times(series.labels)
    labels: pd.Index
    if index is None or series.index is None:
        labels = pd.RangeIndex(n, n + count)
    elif isinstance(index, pd.PeriodIndex):
        stride = (index.asi8[-1] - index.asi8[0]) / series.elapsed[-1] * spacing
        ordinals = index.asi8[-1] + np.ceil(stride * ahead).astype(int)
        labels = pd.PeriodIndex.from_ordinals(ordinals, freq=index.freqstr)
    elif isinstance(index, pd.DatetimeIndex) and series.clock is None:
        labels = _later_dates(index, last_step, count)
    else:
        step = (index[-1] - index[0]) / series.elapsed[-1] * spacing
        labels = index[-1] + pd.Index(ahead * step)
        if index.dtype.kind in "iu" and not (np.asarray(labels) % 1).any():
            labels = labels.astype(index.dtype)
    return labels.rename(series.labels.name)


def place_new_rows(series: Series, index: pd.Index) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Which labels come after the last observed value; their elapsed times; and their steps.

    Each label's time is measured on the series' own clock, so it does not depend on the others.
    """
    old, new = as_times(series.labels), as_times(index)
    assert old is not None and new is not None
    try:
        if isinstance(old, pd.DatetimeIndex) and isinstance(new, pd.PeriodIndex):
            new = new.to_timestamp()
        if isinstance(old, pd.PeriodIndex) and isinstance(new, pd.DatetimeIndex):
            new = new.to_period(old.freqstr)
        if isinstance(old, pd.DatetimeIndex) and old.tz is not None:
            new = new.tz_convert(old.tz)  # type: ignore[union-attr]
        later = np.flatnonzero(new > old[series.observed[-1]])
    except (TypeError, ValueError, AttributeError):
        examples = [label_texts(labels[-1:])[0] for labels in (new, old)]
        raise ValueError(
            f"The new values' labels, such as {examples[0]}, cannot be compared with the fitted "
            f"ones, such as {examples[1]}. Give them times of the same kind, or pass an array of "
            "values that follow the fit."
        ) from None
    if len(later) == 0:
        return later, np.empty(0), np.empty(0, dtype=np.intp)
    clocks = [
        (clock - clock[0]) / ((clock[len(old) - 1] - clock[0]) / series.elapsed[-1])
        for clock in clocks_of(old.append(new[later]), clocks_of(old)).values()
    ]
    misfits = [round(np.abs(clock[: len(old)] - series.elapsed).max(), 6) for clock in clocks]
    times = clocks[int(np.argmin(misfits))][len(old) :]
    if series.clock is not None:
        return later, times, series.steps[-1] + 1 + np.arange(len(later))
    steps = np.rint(times).astype(np.intp)
    crowded = np.flatnonzero(np.diff(steps, prepend=series.steps[series.observed[-1]]) <= 0)
    if len(crowded):
        raise ValueError(
            f"The new value at {label_texts(new[later][crowded[:1]])[0]} falls in the same time "
            "step as the one before it. Resample the new values to the spacing of the fitted ones."
        )
    return later, steps.astype(float), steps
