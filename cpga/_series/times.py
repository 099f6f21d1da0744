"""From an index to times: steps on a grid, where absent dates are gaps, or else uneven times."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import MAX_LENGTH
from cpga._spelling import either, passed

CALENDAR_UNITS = "months", "business days", "days"
ONE_DAY = np.timedelta64(1, "D")
ONE_MONTH = np.timedelta64(1, "M")
ONE_YEAR = np.timedelta64(1, "Y")
SPARSEST = 5  # A grid with more steps than this for each value is handled as uneven times.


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
        if index.freqstr.endswith("ns"):  # Microseconds could not tell these periods apart.
            return index.asi8.astype("datetime64[ns]")
        return index.asfreq("us", "START").asi8.astype("datetime64[us]")
    if isinstance(index, pd.DatetimeIndex):
        return index.values if index.tz is None else index.tz_localize(None).to_numpy()
    if index.inferred_type not in ("date", "datetime", "datetime64"):
        return None
    if any(getattr(label, "tzinfo", None) for label in index):  # of several zones
        return pd.to_datetime(index, utc=True).tz_localize(None).to_numpy()
    return np.array([None if pd.isna(label) else label for label in index], dtype="datetime64[us]")


def as_times(index: pd.Index) -> pd.Index | None:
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


def check_order(times: pd.Index) -> None:
    if times.hasnans:
        raise ValueError(
            f"The index has no time at position {np.argmax(times.isna())}: drop that row."
        )
    if times.is_monotonic_increasing and times.is_unique:
        return
    at = int(np.argmin(times[1:] > times[:-1])) + 1
    before, here = label_texts(times[at - 1 : at + 1])
    if times[at] == times[at - 1]:
        how = either(", as y.groupby(level=0).mean() does", "")
        replicates = f" For replicates, detect takes them with {passed('ar', 0)}."
        raise ValueError(
            f"The time {here} is repeated (position {at}). Keep one value for each time{how}, or "
            "analyse each group of rows separately."
            + (replicates if times.dtype.kind in "iuf" else "")
        )
    raise ValueError(
        f"The times are not sorted: {here} (position {at}) comes after {before}. "
        f"Sort the series by time{either(', as y.sort_index() does', '')}."
    )


def clocks_of(times: Any, units: Collection[str] | None = None) -> dict[str, np.ndarray]:
    """Ways to number the times, the coarsest first: in these units, or in all that suit them."""
    if isinstance(times, pd.PeriodIndex | pd.TimedeltaIndex):
        return {"own": times.asi8}
    if not isinstance(times, pd.DatetimeIndex):
        return {"own": times.to_numpy(dtype=np.int64 if times.dtype.kind in "iu" else np.float64)}
    wall = times.tz_localize(None).to_numpy()
    days, months = wall.astype("datetime64[D]"), wall.astype("datetime64[M]")
    if units is None:
        shortest = np.diff(days).astype(np.int64).min()
        from_start, to_end = days - months, (months + ONE_MONTH).astype(days.dtype) - days
        suits = (
            shortest >= 25 and min(np.ptp(from_start), np.ptp(to_end)).astype(np.int64) <= 4,
            shortest == 1 and len(days) > 10 and np.is_busday(days).all(),
            shortest >= 1,
        )
        units = [unit for unit, suited in zip(CALENDAR_UNITS, suits, strict=True) if suited]
    clocks = {
        "months": lambda: months.astype(np.int64),
        "business days": lambda: np.busday_count(days[0], days),
        "days": lambda: days.astype(np.int64),
    }
    calendar = {unit: clock() for unit, clock in clocks.items() if unit in units}
    return calendar | {"instants": times.asi8, "wall clock": wall.astype(np.int64)}


def _on_grid(clock: np.ndarray, holed: bool) -> np.ndarray | None:
    """Step numbers, if every spacing is a whole number of steps.

    Half or more of the spacings must be one step, which admits decimal years and clocks that
    jitter. On a grid that is `holed` they need not be, but then the times must be far more exact.
    """
    spacings = np.diff(clock).astype(np.float64)
    if spacings.min() <= 0:
        return None
    if spacings.min() == spacings.max():
        return np.arange(len(clock), dtype=np.float64)
    shortest = spacings < 1.5 * spacings.min()
    step = spacings[shortest].mean()
    if holed and clock.dtype.kind == "i":
        step = np.gcd.reduce(np.diff(clock))
    ratios = spacings / step
    counts = np.rint(ratios)
    slack = 0.02 if holed else 0.15
    if (shortest.mean() < 0.5 and not holed) or np.abs(ratios - counts).max() > slack:
        return None
    return np.concatenate([[0], np.cumsum(counts)]) if counts.sum() < 2**52 else None


def _uneven_clock(times: Any) -> np.ndarray:
    """In days for dates and durations, or else in the index's own unit."""
    if isinstance(times, pd.PeriodIndex):
        return (times.asi8 - times.asi8[0]).astype(np.float64)
    elapsed = times - times[0]
    unit = pd.Timedelta(days=1) if isinstance(elapsed, pd.TimedeltaIndex) else 1
    return np.asarray(elapsed / unit, dtype=np.float64)


def read_times(index: pd.Index) -> tuple[np.ndarray | None, np.ndarray | None]:
    """Each row's step on a grid, or else its uneven time. Both are None for consecutive rows."""
    if len(index) < 2 or (isinstance(index, pd.RangeIndex) and index.step > 0):
        return None, None
    times = as_times(index)
    if times is None:
        return None, None
    check_order(times)
    n, clocks = len(times), clocks_of(times)
    for holed, longest in (False, 20 * n + 10_000), (True, SPARSEST * n):
        for clock in clocks.values():
            steps = _on_grid(clock, holed)
            if steps is not None and steps[-1] <= min(MAX_LENGTH, longest):
                return (steps.astype(np.int64) if steps[-1] >= n else None), None
    # A grid with very many holes keeps its step as the unit, unless that is a fraction of a day.
    for clock in (clocks[unit] for unit in CALENDAR_UNITS if unit in clocks):
        if (steps := _on_grid(clock, True)) is not None:
            return None, steps
    return None, _uneven_clock(times)


def is_newest_first(index: pd.Index) -> bool:
    times = None if len(index) < 3 or isinstance(index, pd.RangeIndex) else as_times(index)
    return times is not None and times.is_monotonic_decreasing and times.is_unique


def in_decimal_years(dates: np.ndarray) -> np.ndarray:
    """NaN where there is no date."""
    years = dates.astype("datetime64[Y]")
    starts, ends = years.astype(dates.dtype), (years + ONE_YEAR).astype(dates.dtype)
    return 1970 + (years - np.datetime64("1970")) / ONE_YEAR + (dates - starts) / (ends - starts)
