"""The cycles that a series' dates suggest."""

import numpy as np

from cpga._series import Series
from cpga._series.times import wall_clock

DAY = 86_400
LENGTHS = DAY, 7 * DAY, 365.25 * DAY  # in seconds
YEARS = 1500, 2500  # fractional times between these are decimal years
UNEVEN = 0.02  # months and business days differ in length: this near a whole number, it is one
MOST_UNEVEN = 30  # steps a cycle, up to which that is so


def calendar_periods(series: Series) -> list[float]:
    """In steps, the shortest first."""
    index, wall = series.labels, wall_clock(series.labels)
    if wall is not None:
        step = (wall[-1] - wall[0]) / np.timedelta64(1, "s") / series.steps[-1]
    elif index.dtype.kind == "f" and YEARS[0] < index[0] < index[-1] < YEARS[1]:
        step = (index[-1] - index[0]) * LENGTHS[-1] / series.steps[-1]
    else:
        return []
    periods = []
    for period in (length / step for length in LENGTHS):
        slack = UNEVEN * period if period < MOST_UNEVEN else 0.05
        periods.append(round(period) if abs(period - round(period)) < slack else round(period, 4))
    return [period for period in periods if period >= 2]
