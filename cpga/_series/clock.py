"""How long a series' steps are in calendar time, and the words for its rates and cycles."""

import calendar

import numpy as np
import pandas as pd

from cpga._series.series import Series
from cpga._series.times import wall_clock

HOUR, DAY, WEEK, YEAR = 3600, 86_400, 7 * 86_400, 365.25 * 86_400  # in seconds
CYCLE_NAMES = {HOUR: "hourly", DAY: "daily", WEEK: "weekly", YEAR / 12: "monthly", YEAR: "yearly"}
QUARTERS = ["first quarter", "second quarter", "third quarter", "fourth quarter"]
YEAR_RANGE = 1500, 2500  # Numeric labels between these are years.
MICROSECOND = pd.offsets.Micro()  # Parsing "us" would take longer than the conversion itself.
# Months and business days differ in length, so a short period this near a whole number is one.
SHORT_PERIOD, RELATIVE_SLACK, ABSOLUTE_SLACK = 30, 0.02, 0.05


def step_seconds(series: Series) -> float | None:
    """The mean length of a step, or None if the labels are not times."""
    index, steps = series.labels, series.elapsed[-1]
    if len(index) < 2:
        return None
    if isinstance(index, pd.PeriodIndex) and not index.freqstr.endswith("ns"):
        # Converting two periods is quicker than converting an index of two.
        first, last = (index[at].asfreq(MICROSECOND, "start") for at in (0, -1))
        seconds = (last.ordinal - first.ordinal) / 1e6
    elif (wall := wall_clock(index[:: len(index) - 1])) is not None:
        seconds = (wall[1] - wall[0]) / np.timedelta64(1, "s")
    elif isinstance(index, pd.TimedeltaIndex):
        seconds = (index[-1] - index[0]).total_seconds()
    elif index.dtype.kind in "iuf" and YEAR_RANGE[0] < index[0] < index[-1] < YEAR_RANGE[1]:
        seconds = (index[-1] - index[0]) * YEAR
    else:
        return None
    return float(seconds / steps) if seconds > 0 else None


def calendar_periods(series: Series) -> list[float]:
    """The lengths of an hour, a day, a week and a year in steps, if the values can show them."""
    step, periods = step_seconds(series), []
    for period in (length / step for length in (HOUR, DAY, WEEK, YEAR)) if step else ():
        slack = RELATIVE_SLACK * period if period < SHORT_PERIOD else ABSOLUTE_SLACK
        is_whole = period > 0.5 and abs(period - round(period)) < slack
        periods.append(round(period) if is_whole else float(f"{period:.7g}"))
    shortest = 2 if series.clock is None else np.quantile(np.diff(series.clock), 0.1) * 2
    return [period for period in periods if period >= shortest]


def rate_unit(series: Series) -> tuple[str, float]:
    """The unit of time for this series' rates, such as "a year", and how many steps make one."""
    step = step_seconds(series)
    if step is None:
        return "a step", 1.0
    span = step * series.elapsed[-1]
    if span > 1.5 * YEAR:
        return "a year", YEAR / step
    if span > 2 * DAY:
        return "a day", DAY / step
    return "an hour", HOUR / step


def cycle_name(series: Series, period: float) -> str:
    """Such as "weekly", or "40-step" where the calendar has no word for it."""
    step = step_seconds(series)
    for length, name in CYCLE_NAMES.items():
        if step is not None and abs(period * step / length - 1) < 0.03:
            return name
    return f"{period:.4g}-step"


def duration_text(series: Series, steps: float) -> str:
    step = step_seconds(series)
    if step is None:
        return f"{steps:.3g} steps"
    seconds = steps * step
    if seconds >= 2 * DAY:
        return f"{seconds / DAY:.0f} days"
    if seconds >= 2 * HOUR:
        return f"{seconds / HOUR:.0f} hours"
    return f"{seconds / 60:.0f} minutes"


def season_names(series: Series, period: float) -> list[str]:
    """Plural names for the steps of one turn, from the first row's on; none if they have none."""
    wall, cycle = wall_clock(series.labels[:1]), cycle_name(series, period)
    if wall is None or series.clock is not None:
        return []
    first = pd.Timestamp(wall[0])
    if cycle == "weekly" and period in (5, 7):
        names, start = list(calendar.day_name)[: int(period)], first.day_of_week
    elif cycle == "yearly" and period == 12:
        names, start = list(calendar.month_name)[1:], first.month - 1
    elif cycle == "yearly" and period == 4:
        names, start = QUARTERS, first.quarter - 1
    else:
        return []
    return [f"{name}s" for name in np.roll(names, -start)]
