"""From an index to time steps: absent dates in a regular index are gaps."""

from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import MAX_LENGTH, warn


def label_texts(labels: pd.Index) -> list[str]:
    """Labels as people write them: dates without a time of day where none has one."""
    wall = wall_clock(labels) if isinstance(labels, pd.DatetimeIndex) else None
    if wall is not None and (wall == wall.astype("datetime64[D]")).all():
        return list(np.datetime_as_string(wall, "D").tolist())
    if labels.dtype.kind == "f":  # such as decimal years
        return [str(float(f"{label:.12g}" if label > 1e4 else f"{label:.7g}")) for label in labels]
    return [str(label) for label in labels]


def wall_clock(index: pd.Index) -> np.ndarray | None:
    """Dates as the local clock shows them, in any century. None if the labels are not dates."""
    if isinstance(index, pd.PeriodIndex):
        return index.asfreq("us", "START").asi8.astype("datetime64[us]")
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None).to_numpy()
    if index.inferred_type not in ("date", "datetime", "datetime64"):
        return None
    if any(getattr(label, "tzinfo", None) for label in index):  # of several zones
        return pd.to_datetime(index, utc=True).tz_localize(None).to_numpy()
    return np.array([None if pd.isna(label) else label for label in index], dtype="datetime64[us]")


def _as_times(index: pd.Index) -> pd.Index | None:
    """The index if it holds times; None if it holds only labels."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return index
    kind, wall = index.inferred_type, wall_clock(index)
    if wall is not None:
        return pd.DatetimeIndex(wall)
    if kind == "integer" and index.name is None and index.min() == 0:
        # Row numbers that sorting or concatenation left behind say nothing about time.
        return index if index.is_monotonic_increasing and index.is_unique else None
    return index if kind in ("integer", "floating") else None


def _check_order(times: pd.Index) -> None:
    if times.hasnans:
        raise ValueError(
            f"The index has no time at position {np.argmax(times.isna())}: drop that row."
        )
    wrong = np.flatnonzero(~np.asarray(times[1:] > times[:-1]))
    if len(wrong) == 0:
        return
    at = wrong[0] + 1
    before, here = label_texts(times[at - 1 : at + 1])
    if times[at] == times[at - 1]:
        raise ValueError(
            f"The time {here} is repeated (position {at}). Keep one value for each time, or "
            "analyse each group of rows separately."
        )
    raise ValueError(
        f"The times are not sorted: {here} (position {at}) comes after {before}. "
        "Sort the series by time, as y.sort_index() does."
    )


def _clocks(times: Any) -> list[np.ndarray]:
    """Ways to number the times, the coarsest first."""
    if isinstance(times, pd.PeriodIndex | pd.TimedeltaIndex):
        return [times.asi8]
    if not isinstance(times, pd.DatetimeIndex):
        return [times.to_numpy(dtype=np.int64 if times.dtype.kind in "iu" else np.float64)]
    wall = times.tz_localize(None).to_numpy()
    days = wall.astype("datetime64[D]")
    least = np.diff(days).astype(np.int64).min()
    clocks = []
    if least >= 25:  # months differ in length
        months = wall.astype("datetime64[M]")
        from_start, to_end = days - months, (months + 1).astype(days.dtype) - days
        if min(np.ptp(from_start), np.ptp(to_end)).astype(np.int64) <= 4:
            clocks.append(months.astype(np.int64))
    if least == 1 and len(days) > 10 and np.is_busday(days).all():
        clocks.append(np.busday_count(days[0], days))
    if least >= 1:
        clocks.append(days.astype(np.int64))
    return [*clocks, times.asi8, wall.astype(np.int64)]


def _on_grid(clock: np.ndarray) -> np.ndarray | None:
    """Step numbers, if half or more of the spacings are one step and all are whole steps."""
    spacings = np.diff(clock).astype(np.float64)
    if spacings.min() <= 0:
        return None
    shortest = spacings < 1.5 * spacings.min()
    ratios = spacings / spacings[shortest].mean()
    counts = np.rint(ratios)
    # The tolerance admits decimal years and clocks that jitter.
    if shortest.mean() < 0.5 or np.abs(ratios - counts).max() > 0.15:
        return None
    if counts.sum() > min(MAX_LENGTH, 20 * len(clock) + 10_000):
        return None
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def time_steps(index: pd.Index) -> np.ndarray | None:
    """The time step of each row, from 0. None if the rows are consecutive."""
    if len(index) < 2 or (isinstance(index, pd.RangeIndex) and index.step > 0):
        return None
    times = _as_times(index)
    if times is None:
        return None
    _check_order(times)
    for clock in _clocks(times):
        steps = _on_grid(clock)
        if steps is not None:
            return steps if steps[-1] >= len(steps) else None
    warn(
        "The times are irregularly spaced. The values were treated as consecutive and equally "
        "spaced, so lags and slopes count observations, not time. To model the spacing, put the "
        "series on a regular grid first, as y.resample(...).mean() does."
    )
    return None


def is_newest_first(index: pd.Index) -> bool:
    times = None if len(index) < 3 or isinstance(index, pd.RangeIndex) else _as_times(index)
    return times is not None and times.is_monotonic_decreasing and times.is_unique
