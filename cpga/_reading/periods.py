"""Times that take two columns or a hint to read: weeks, coded periods, and years of two digits."""

import re
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import warn
from cpga._reading.cells import DATE, MONTH, Column, key
from cpga._reading.dates import days_of_years
from cpga._series.times import ONE_DAY

WEEK = re.compile(r"([12]\d{3})[- ]?w(\d\d?)(?:-?([1-7]))?", re.IGNORECASE)
CODED = re.compile(r"m(0[1-9]|1[0-3])|q0?[1-5]", re.IGNORECASE)  # M13 and Q05 are yearly means.
COMPACT = re.compile(
    r"([12]\d{3})([01]\d)([0-3]\d)[:T _-]([0-2]\d)(?::?([0-5]\d))?(?::?([0-5]\d))?Z?"
)
WEEK_NAMES = {"week", "wk", "weeknumber", "weekofyear", "woche", "kw", "semaine", "semana"}
WEEK_NAMES |= {"isoweek", "epiweek", "mmwrweek"}
QUARTER_NAMES = {"quarter", "qtr", "quartal", "trimestre"}
SUNDAY_WEEKS = re.compile(r"mmwr|epi|(?<![a-z])ili|ili$")  # as epidemiologists number them
SHORT_DATE = re.compile(rf"(\d\d)(\W?(?:{MONTH}|\d\d?)\W?\d\d?(?!\d).*)", re.IGNORECASE)


def _first_week(years: np.ndarray, first_weekday: int) -> np.ndarray:
    """Week 1 is the one that has the 4th of January. Monday is 0."""
    fourth = (years - 1970).astype("datetime64[Y]") + 3 * ONE_DAY
    return fourth - (fourth.astype(np.int64) + 3 - first_weekday) % 7 * ONE_DAY


def week_dates(column: Column, sundays: bool = False) -> pd.DatetimeIndex:
    """The first day of each week, by ISO 8601 or by the MMWR calendar, which starts on Sunday.

    The two put a 53rd week in different years. The one that leaves fewer gaps is taken, and if
    they tie, `sundays` decides.
    """
    matches = list(map(WEEK.fullmatch, column.cells))
    column.check(
        [m and 0 < int(m[2]) < 54 for m in matches], "which is not a week like the others."
    )
    years, weeks, days = np.array([list(map(int, m.groups("1"))) for m in matches if m]).T
    readings: list[Any] = []
    for first_weekday in (6, 0) if sundays else (0, 6):
        starts = _first_week(years, first_weekday) + 7 * (weeks - 1) * ONE_DAY
        beyond = starts >= _first_week(years + 1, first_weekday)
        readings.append((beyond.any(), np.ptp(starts), len(readings), starts))
    invalid, _, _, starts = min(readings)
    if invalid:
        warn(
            f"Column {column.name!r} has a 53rd week in a year that has 52. Its weeks were "
            "counted from each 1st of January."
        )
        starts = (years - 1970).astype("datetime64[Y]") + 7 * (weeks - 1) * ONE_DAY
    return pd.DatetimeIndex((starts + (days - 1) * ONE_DAY).astype("datetime64[us]"))


def part_of_year(free: list[Column]) -> Column | None:
    """The column that has each row's week, quarter or coded month, if one does."""
    for column in free:
        numbered = key(column.name) in WEEK_NAMES | QUARTER_NAMES
        cells = set(column.cells)
        if all(map(CODED.fullmatch, cells)) or (
            numbered and all(re.fullmatch(r"w?\d\d?", cell, re.I) for cell in cells)
        ):
            return column
    return None


def join_with_year(year: Column, part: Column) -> Column:
    """One column of weeks, quarters or months, as the reader of dates knows them."""
    cells, usual = [], "W" if key(part.name) in WEEK_NAMES else "Q"
    for number, cell in zip(year.cells, part.cells, strict=True):
        letter = cell[0].upper() if cell[0].isalpha() else usual
        separator = {"M": "-", "Q": "Q", "W": "-W"}[letter]
        cells.append(f"{number.removesuffix('.0')}{separator}{int(cell.lstrip('MmQqWw'))}")
    return part.rewritten(cells)


def in_plain_spelling(column: Column) -> Column:
    """Intervals cut to their starts, and times such as 20160101:0010 written out."""
    first = "".join(column.cells[:1])
    if COMPACT.fullmatch(first):
        return column.rewritten([COMPACT.sub(_expanded, cell) for cell in column.cells])
    for mark in " - ", "/":
        ends = first.split(mark)
        if len(ends) == 2 and all(DATE.fullmatch(end) or end.startswith("P") for end in ends):
            return column.rewritten([cell.partition(mark)[0] for cell in column.cells])
    return column


def _expanded(time: re.Match[str]) -> str:
    return "{}-{}-{} {}:{}:{}".format(*time.groups("00"))


def stated_dayfirst(column: Column) -> bool | None:
    """What a name such as "Date (dd/mm/yyyy)" says."""
    name = key(column.name)
    return True if "ddmm" in name else False if re.search("(?<!y)mmdd", name) else None


def with_year_first(column: Column, decimal_years: list[Column]) -> Column:
    """Dates such as 21MAR09 with four digits to the year, if the table shows that it comes first.

    The column's name may say so, or a column of decimal years, which also gives the century.
    Without one the century is written as 00, to be guessed later.
    """
    if not (column.sample and all(map(SHORT_DATE.fullmatch, column.sample))):
        return column
    for other in decimal_years:
        pairs = list(zip(other.cells, column.cells, strict=True))
        if all(year[2:4] == cell[:2] for year, cell in pairs):
            return column.rewritten([year[:2] + cell for year, cell in pairs])
    if re.search("(?<!y)yym", key(column.name)) and not all(map(str.isdecimal, column.sample)):
        return column.rewritten([f"00{cell}" for cell in column.cells])
    return column


def packed_periods(column: Column) -> pd.DatetimeIndex | None:
    """A year and a day, as 2010365; or a year and a week, as 202053, if the name says weeks."""
    name, length = key(column.name), len(column.cells[0])
    if length not in (6, 7) or column.share(re.compile(rf"\d{{{length}}}")) < 1:
        return None
    if length == 6:
        if not re.search("week|yyww", name):
            return None
        cells = [f"{cell[:4]}W{cell[4:]}" for cell in column.cells]
        return week_dates(column.rewritten(cells), bool(SUNDAY_WEEKS.search(name)))
    if not all(map(str.isdecimal, column.cells)):
        return None
    years, days = np.divmod(np.array(list(map(int, column.cells))), 1000)
    dates = days_of_years(years, days)
    is_valid = 1500 <= years.min() <= years.max() < 2400 and not np.isnat(dates).any()
    is_named = re.search("date|time|day|doy|yyd|datum", name)
    is_likely = np.ptp(years) > 0 and not re.search("pos|start|index|id", name)
    return pd.DatetimeIndex(dates) if is_valid and (is_named or is_likely) else None
