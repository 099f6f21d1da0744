"""From the columns of times to an index."""

import dataclasses
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from cpga._checks import warn
from cpga._reading import dates, periods, roles
from cpga._reading.cells import DATE, NUMBER, Column, is_missing, key
from cpga._reading.numbers import parse_numbers
from cpga._spelling import passed

SUMMER_TIME = re.compile(r"\b([CEW])ET/\1EST\b")  # as in a heading "Time (CET/CEST)"
LIKE_A_TIME = re.compile(r"(19|20)\d\d\W?[01]\d\W?[0-3]\d.*")
ZONES = {"C": "Europe/Brussels", "E": "Europe/Athens", "W": "Europe/Lisbon"}


def _from_calendar(columns: list[Column]) -> pd.Index:
    """Year, month, day, hour and minute, as far as given; or year and day of year."""
    parts = [dates.month_numbers(column) for column in columns]
    for column, cells in zip(columns, parts, strict=True):
        column.check(list(map(str.isdecimal, cells)), "which is not a year and a month.")
    years, *fields = (np.fromiter(map(int, cells), np.int64, len(cells)) for cells in parts)
    if roles.is_day_of_year(columns[1]) and len(fields) == 1:
        days = dates.days_of_years(years, fields[0])
        columns[1].check(~np.isnat(days), "which is not a day of that year.")
        return pd.DatetimeIndex(days)
    texts = list(map("-".join, zip(*parts[:3], strict=True)))
    together = Column(" ".join(c.name for c in columns), (), texts, columns[0].lines)
    return dates.from_fields(together, years, *fields)


def _from_numbers(column: Column, mark: str) -> pd.Index:
    try:
        numbers = parse_numbers(column, mark)
    except ValueError:
        column.check(
            list(map(NUMBER.fullmatch, column.cells)), "which is not a time like the others."
        )
        raise
    name = key(column.name)
    by_month = name in roles.MONTH | {"period", "quarter"} and all(
        np.diff(np.unique(numbers)) >= 28
    )
    if (name in ("date", "datum") or by_month) and numbers.min() > 3000 and numbers.max() < 8e4:
        days = pd.to_datetime(numbers, unit="D", origin="1899-12-30").round("s").as_unit("us")
        warn(f"{column.at(0)}, which was read as a spreadsheet's {days[0].date()}.")
        return days
    if roles.CLOCK_NAME.search(name) and (instants := dates.epoch_dates(numbers)) is not None:
        return instants
    whole = (numbers == np.rint(numbers)).all() and np.abs(numbers).max() < 2**62
    return pd.Index(numbers.astype(np.int64) if whole else numbers)


def with_clock_change(index: pd.Index, heading: str) -> pd.Index:
    """If the heading names the zone, the hour that repeats in autumn is two different hours."""
    zone = SUMMER_TIME.search(heading)
    if zone is None or not isinstance(index, pd.DatetimeIndex) or index.tz or index.is_unique:
        return index
    zoned = index.tz_localize(ZONES[zone[1]], ambiguous=~index.duplicated(), nonexistent="NaT")
    return zoned if zoned.dropna().is_unique else index


def index_of(
    columns: list[Column],
    table: list[Column],
    dayfirst: bool | None,
    mark_of: Callable[[Column], str],
) -> pd.Index:
    """The rest of the `table` may show how these columns are to be read."""
    if len(columns) == 2 and periods.part_of_year(columns[1:]):
        columns = [periods.join_with_year(*columns)]
    if columns[0].parsed is None and columns[0].holds_dates():
        decimal_years = [column for column in table if roles.holds_decimal_years(column)]
        columns = [periods.with_year_first(columns[0], decimal_years), *columns[1:]]
    first = columns[0]
    try:
        if len(columns) == 1 and first.share(periods.WEEK) > 0.5:
            sundays = any(periods.SUNDAY_WEEKS.search(column.name.casefold()) for column in table)
            index: pd.Index = periods.week_dates(first, sundays)
        else:
            dayfirst = periods.stated_dayfirst(first) if dayfirst is None else dayfirst
            index = _parse(columns, dayfirst, mark_of)
    except ValueError as error:
        remedy = f"To number the rows instead, pass {passed('time', False)}."
        raise ValueError(f"{error} {remedy}") from None
    if first.aliases and (len(columns) == 1 or first.holds_dates()):
        return index.rename(first.name)
    return index


def _parse(
    columns: list[Column], dayfirst: bool | None, mark_of: Callable[[Column], str]
) -> pd.Index:
    first = columns[0]
    if len(columns) == 1 and first.parsed is not None and first.parsed.dtype.kind == "M":
        return pd.DatetimeIndex(first.parsed, tz="UTC" if first.cells[0].endswith("Z") else None)
    dated = first.share(DATE) > 0.5
    for column in columns[:1] if dated else columns:
        is_whole = column.parsed is not None and not np.isnan(column.parsed).any()
        if not is_whole and min(map(len, column.cells)) < 8:
            is_present = [not is_missing(cell) for cell in column.cells]
            column.check(is_present, "so its value has no time. Fill it in.")
    if len(columns) > 1 and dated:
        parts = first.cells, dates.clock_texts(columns[1]), *(c.cells for c in columns[2:])
        cells = [" ".join(row).strip() for row in zip(*parts, strict=True)]
        both = dataclasses.replace(first, name=" ".join(c.name for c in columns), cells=cells)
        return dates.parse_dates(both, dayfirst)
    if len(columns) > 1:
        return _from_calendar(columns)
    index: pd.Index | None = periods.packed_periods(first)
    index = dates.packed_dates(first) if index is None else index
    if index is None and first.holds_dates():
        index = dates.parse_dates(first, dayfirst)
    elif index is None and first.share(NUMBER) > 0.5:
        index = _from_numbers(first, mark_of(first))
    if index is None:
        index = pd.Index(list(map(str, first.cells)))
        if first.share(LIKE_A_TIME) > 0.5:
            warn(f"{first.at(0)}, which is no time that cpga knows. The times were kept as text.")
    return index
