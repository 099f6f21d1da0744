"""Holidays as regressors: for each holiday, how many of its days a row covers."""

import datetime
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import warn
from cpga._series.clock import DAY, step_seconds
from cpga._series.series import Series
from cpga._series.times import ONE_DAY, ONE_MONTH, wall_clock
from cpga._spelling import passed

Holidays = str | dict[str, list[str]]  # a country's code, or each holiday's dates in ISO form
# Countries whose major holidays are regional, each with one of its regions.
REGIONAL = {"GB": "GB-ENG", "UK": "GB-ENG", "CA": "CA-ON", "AU": "AU-NSW", "CH": "CH-ZH"}
SHORTEST_MONTH = 27  # days, by the mean step, from which rows are months or longer
FRIDAY = 4  # A week that is labelled from this day on is labelled by its end, as most agencies do.


def _iso_dates(dates: Any) -> list[str]:
    listed = [dates] if isinstance(dates, str | datetime.date) else dates
    try:
        if any(isinstance(date, int | float | np.number) for date in listed):
            raise TypeError("A number is no date.")
        return sorted({pd.Timestamp(str(date)).strftime("%Y-%m-%d") for date in listed})
    except (TypeError, ValueError):
        raise ValueError(
            "holidays must be a country's code such as 'US', dates, or a mapping from names to "
            f"dates; not {dates!r}."
        ) from None


def checked_holidays(holidays: Any) -> Holidays:
    if isinstance(holidays, str) and not holidays[:1].isdigit():
        _national(holidays, [])  # This refuses an unknown code.
        return holidays
    if isinstance(holidays, Mapping):
        return {str(name): _iso_dates(dates) for name, dates in holidays.items()}
    return {"holiday": _iso_dates(holidays)}


def _national(code: str, years: list[int]) -> dict[str, list[str]]:
    """A code such as "DE-BY" names a region. A day off in lieu counts as the holiday itself."""
    try:
        from holidays import country_holidays
    except ImportError:
        raise ImportError(
            f"{passed('holidays', code)} needs the package holidays: pip install holidays."
        ) from None
    country, _, region = code.partition("-")
    region = region.upper() if len(region) <= 3 else region  # A longer one is a name.
    try:
        calendar = country_holidays(country.upper(), region or None, years, language="en_US")
    except NotImplementedError:
        raise ValueError(
            f"{passed('holidays', code)} is no known country's code, such as 'US' or 'DE-BY'."
        ) from None
    if years and not calendar.start_year <= min(years) <= max(years) <= calendar.end_year:
        raise ValueError(
            f"{passed('holidays', code)} has dates only from {calendar.start_year} to "
            f"{calendar.end_year}, and {min(years)} to {max(years)} are needed. Shorten the "
            "series, or give the dates."
        )
    if code.upper() in REGIONAL and not years:  # It is said once, when the code is checked.
        warn(
            f"{passed('holidays', code)} has only the days that all regions share, and lacks major "
            f"ones. Name a region, such as {REGIONAL[code.upper()]!r}."
        )
    dates: dict[str, list[str]] = {}
    for date in sorted(calendar):
        for name in calendar.get_list(date):
            dates.setdefault(re.sub(r" \(.*\)$", "", name), []).append(date.isoformat())
    return dates


def _days_covered(series: Series, labels: pd.Index) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last day of each row, for the series' own labels or later ones."""
    wall, step = wall_clock(labels), step_seconds(series)
    if wall is None or step is None:
        raise ValueError("holidays need dates: give the series an index of dates.")
    first, days = wall.astype("datetime64[D]"), max(1, round(step / DAY))
    if series.clock is not None or days < 7:
        return first, first
    dates = pd.DatetimeIndex(first[:1])
    at_end = not isinstance(labels, pd.PeriodIndex) and bool(
        dates.day_of_week >= FRIDAY if days < SHORTEST_MONTH else dates.day > SHORTEST_MONTH - 2
    )
    if days < SHORTEST_MONTH:
        rest = (days - 1) * ONE_DAY
        return (first - rest, first) if at_end else (first, first + rest)
    months = round(days / 30.44)
    start = first.astype("datetime64[M]") - (months - 1 if at_end else 0) * ONE_MONTH
    stop = start + months * ONE_MONTH
    return start.astype("datetime64[D]"), stop.astype("datetime64[D]") - ONE_DAY


def holiday_columns(holidays: Holidays, series: Series, labels: pd.Index) -> dict[str, np.ndarray]:
    first, last = _days_covered(series, labels)
    if isinstance(holidays, str):
        years = np.append(first, last).astype("datetime64[Y]").astype(int) + 1970
        holidays = _national(holidays, np.unique(years).tolist())
    columns = {}
    for name, texts in holidays.items():
        dates = np.array(texts, dtype="datetime64[D]")
        count = dates.searchsorted(last, "right") - dates.searchsorted(first)
        columns[name] = count.astype(float)
    return columns


def informative_holidays(holidays: Holidays, series: Series) -> dict[str, np.ndarray]:
    """Those whose effect the series can show. In months, a fixed one is just part of the season."""
    columns, observed = holiday_columns(holidays, series, series.labels), series.observed
    first, last = _days_covered(series, series.labels[observed])
    others = [np.ones(len(observed))]
    if (last - first).astype(int).min() >= SHORTEST_MONTH:
        months = first.astype("datetime64[M]").astype(int) % 12
        others = [1.0 * (months == month) for month in np.unique(months)]
    kept = {}
    for name, column in columns.items():
        if np.linalg.matrix_rank(np.column_stack([*others, column[observed]])) > len(others):
            others.append(column[observed])
            kept[name] = column
    if not kept:
        warn(
            "No holiday is in the model. None has a value in the series, or else each falls in the "
            "same month every year, which the yearly cycle covers."
        )
    return kept
