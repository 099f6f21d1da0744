"""The cycles that a series' dates suggest."""

import numpy as np

from cpga._series import Series
from cpga._series.clock import DAY, HOUR, WEEK, YEAR, step_seconds

# Months and business days differ in length, so a short period this near a whole number is one.
SHORT_PERIOD, RELATIVE_SLACK, ABSOLUTE_SLACK = 30, 0.02, 0.05


def calendar_periods(series: Series) -> list[float]:
    """The lengths of an hour, a day, a week and a year in steps, if the values can show them."""
    step, periods = step_seconds(series), []
    for period in (length / step for length in (HOUR, DAY, WEEK, YEAR)) if step else ():
        slack = RELATIVE_SLACK * period if period < SHORT_PERIOD else ABSOLUTE_SLACK
        periods.append(
            round(period)
            if period > 0.5 and abs(period - round(period)) < slack
            else float(f"{period:.7g}")
        )
    shortest = 2 if series.clock is None else np.quantile(np.diff(series.clock), 0.1) * 2
    return [period for period in periods if period >= shortest]
