"""Times as people write them."""

import contextlib
import csv
import datetime
import io
import re
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import warn
from cpga._reading.cells import CLOCK, DATE, MONTH, MONTHS, Column
from cpga._series.times import ONE_DAY
from cpga._spelling import either

BEFORE_CLOCK = re.compile(r"(?:t|,? +)(?=\d\d?:\d\d)")
PLAIN_CLOCK = re.compile(r"\S+[ T]\d\d?:\S+")
ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d[\d:.]*Z?)?")
ZONE = r" ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)$"
YEAR_LAST = re.compile(r"\d\d?([-/.])\d\d?\1\d{2,4}")
LOOSE_CLOCK = re.compile(r"([01]?\d|2[0-4])(?:[.h]?([0-5]\d))?(?:[.m]?([0-5]\d))?h?")
PACKED = re.compile(r"[12]\d{3}(\.\d\d|(\d\d){1,5})", re.ASCII)
AS_PARTED: Any = {"sep": "\x1f", "lineterminator": "\x1e", "quoting": csv.QUOTE_NONE}
AS_PARTED |= {"na_filter": False, "skip_blank_lines": False}
NO_DATE = np.datetime64("NaT", "us")


def calendar_days(years: Any, months: Any, days: Any) -> np.ndarray:
    """NaT where there is no such date. Before version 3, pandas has none earlier than 1678."""
    starts = (12 * (years - 1970) + months - 1).astype("datetime64[M]")
    dates = starts + (days - 1) * ONE_DAY
    is_valid = (months >= 1) & (months <= 12) & (dates.astype("datetime64[M]") == starts)
    return np.where(is_valid, dates, NO_DATE)


def days_of_years(years: np.ndarray, days: np.ndarray) -> np.ndarray:
    """NaT where a year has no such day."""
    starts = (years - 1970).astype("datetime64[Y]")
    dates = starts + (days - 1) * ONE_DAY
    return np.where(dates.astype("datetime64[Y]") == starts, dates, NO_DATE)


def from_fields(column: Column, years: np.ndarray, months: np.ndarray, *rest: Any) -> pd.Index:
    """Months; or dates, if days follow, and perhaps hours, minutes and seconds."""
    if years.max() < 100:
        years = years + 100 * np.cumsum(np.diff(years, prepend=0) < -90)
        years += (datetime.date.today().year + 1 - years.max()) // 100 * 100
        warn(f"{column.at(0)}, with no century. Its year was read as {years[0]}.")
    dates = calendar_days(years, months, rest[0] if rest else 1)
    column.check(~np.isnat(dates), "which is not a valid date.")
    if not rest:
        return pd.PeriodIndex.from_ordinals(dates.astype("datetime64[M]").astype(int), freq="M")
    for values, unit in zip(rest[1:], "hms", strict=False):
        dates = dates + values.astype(f"timedelta64[{unit}]")
    return pd.DatetimeIndex(dates)


def _fields(text: str, dayfirst: bool) -> tuple[int, int, int]:
    """The year, the month and the day, which is 0 if there is none."""
    digits = re.findall(r"\d+", text)
    numbers, named = list(map(int, digits)), re.search(MONTH, text)
    if len(digits[0]) > 2:
        year, rest = numbers[0], numbers[1:]
    else:
        year, rest = numbers[-1], numbers[:-1]
        rest = rest[::-1] if dayfirst and not named else rest
    if named:
        rest = [MONTHS.index(named[1][:3]) + 1, *rest]
    return year, rest[0], rest[1] if len(rest) > 1 else 0


def day_comes_first(column: Column, texts: list[str]) -> bool:
    """What the dates themselves show. There is a text for each of the column's rows."""
    by_day, by_month = (np.array([_fields(t, first) for t in texts]).T for first in (True, False))
    # The reading that holds longer names the faulty line, if there is one.
    n_valid = [
        np.append(np.isnat(calendar_days(years, months, np.maximum(days, 1))), True).argmax()
        for years, months, days in (by_day, by_month)
    ]
    if min(n_valid) < len(texts):
        return bool(n_valid[0] >= n_valid[1])
    if "." not in texts[0]:  # Dates with dots put the day first.
        column.check(
            (by_day == by_month).all(axis=0),
            "and no date shows whether the day or the month comes first. Pass "
            + either("dayfirst=True or dayfirst=False.", "--dayfirst or --monthfirst."),
        )
    return True


def _dates(column: Column, texts: list[str], dayfirst: bool | None) -> pd.Index:
    column.check(list(map(DATE.fullmatch, texts)), "which is not a date like the others.")
    if all("q" in text for text in texts):
        quarters = [re.sub(r"(q.)\W?(\d{4})", r"\2\1", text).replace(" ", "") for text in texts]
        return pd.PeriodIndex([quarter.upper() for quarter in quarters], freq="Q")
    dayfirst = day_comes_first(column, texts) if dayfirst is None else dayfirst
    years, months, days = np.array([_fields(text, dayfirst) for text in texts]).T
    return from_fields(column, years, months, *([np.maximum(days, 1)] if days.any() else []))


def _with_clocks(column: Column, days: pd.Index, clocks: pd.Series) -> pd.DatetimeIndex:
    """Times with offsets are instants. But a day or more apart, they are local dates."""
    rows, distinct = pd.factorize(clocks)
    distinct = distinct.where(distinct != "", "0:00").str.upper()
    column.check(distinct.str.fullmatch(CLOCK, case=False)[rows], "which is not a valid date.")
    stamps = ("1970-01-01 " + distinct).str.replace(
        r"01 24(?=:00(:00)?(?![:\d]))", "02 00", regex=True
    )
    local, utc = (
        pd.to_datetime(texts, format="mixed", utc=True, errors="coerce").tz_localize(None)
        for texts in (stamps.str.replace(ZONE, "", regex=True), stamps)
    )
    column.check(utc.notna()[rows], "which is not a valid date.")
    wall = pd.DatetimeIndex(days.to_timestamp() if isinstance(days, pd.PeriodIndex) else days)
    wall += (local - pd.Timestamp(0)).as_unit("us")[rows]
    is_zoned, offsets = distinct.str.contains(ZONE), (local - utc).as_unit("us")
    if not is_zoned.any():
        return wall
    if not is_zoned.all():
        raise ValueError(f"Only some times in column {column.name!r} have a time zone.")
    instants = wall - offsets[rows]
    if offsets.any() and (np.diff(np.unique(instants)) >= np.timedelta64(22, "h")).all():
        return wall
    zone = datetime.timezone(offsets[0]) if offsets.nunique() == 1 else datetime.UTC
    return instants.tz_localize("UTC").tz_convert(zone)


def parse_dates(column: Column, dayfirst: bool | None) -> pd.Index:
    """Each different day and each different time of day is parsed once."""
    if column.share(ISO) == 1 and len(set(map(len, column.cells))) == 1:
        with contextlib.suppress(ValueError):  # The general way then names the faulty line.
            return pd.to_datetime(column.cells, format="ISO8601")
    text = "\x1e".join(column.cells).lower() + "\x1e"
    joint = " " if " " in text else "t"
    if column.share(PLAIN_CLOCK) == 1 and text.count(joint) == len(column.cells):
        parted = text.replace(joint, "\x1f")  # This is ten times quicker than the pattern.
    else:
        parted = BEFORE_CLOCK.sub("\x1f", text)
    table = pd.read_csv(io.StringIO(parted), names=[0, 1], dtype=object, **AS_PARTED)
    rows, texts = pd.factorize(table[0])
    firsts = column.rows(np.unique(rows, return_index=True)[1].tolist())
    days = _dates(firsts, texts.tolist(), dayfirst)[rows]
    return _with_clocks(column, days, table[1]) if "\x1f" in parted else days


def clock_texts(column: Column) -> list[str]:
    """The times of day, with colons. Where some are like 130 for 01:30, a 30 is 00:30."""
    distinct = set(column.cells)
    width = max((len(cell) + len(cell) % 2 for cell in distinct if cell.isdecimal()), default=0)
    texts = {}
    for cell in distinct:
        time = LOOSE_CLOCK.fullmatch(cell.zfill(width) if cell.isdecimal() else cell)
        texts[cell] = "{:0>2}:{}:{}".format(*time.groups("00")) if time else cell
    return [texts[cell] for cell in column.cells]


def packed_dates(column: Column) -> pd.Index | None:
    """Dates as one number: 195703, 1957.03, 19570301, or with the hour, minute and second too."""
    if column.share(PACKED) < 1 or len(set(map(len, column.sample))) > 1:
        return None
    numbers = (
        pd.to_numeric(column.cells, errors="coerce") if column.parsed is None else column.parsed
    )
    numbers = np.rint(np.nan_to_num(numbers) * (100 if "." in column.sample[0] else 1))
    powers = 100 ** np.arange(len(column.sample[0]) // 2 - 2, -1, -1)
    years, *fields = (numbers.astype(np.int64) // power for power in powers)
    fields = [values % 100 for values in fields]
    if not 1500 <= years.min() <= years.max() < 2400:
        return None
    if any(values.max() > most for values, most in zip(fields[2:], (24, 59, 59), strict=False)):
        return None
    with contextlib.suppress(ValueError):  # They are then just numbers.
        return from_fields(column, years, *fields)
    return None


def epoch_dates(numbers: np.ndarray) -> pd.DatetimeIndex | None:
    """Unix time, from 1980 to 2100, in seconds, milliseconds, microseconds or nanoseconds."""
    for unit in 1, 1e3, 1e6, 1e9:
        if 3.15e8 * unit < numbers.min() and numbers.max() < 4.1e9 * unit:
            return pd.DatetimeIndex(np.rint(numbers * (1e6 / unit)).astype("datetime64[us]"))
    return None


def month_numbers(column: Column) -> list[str]:
    """The cells, with the names of months turned into numbers."""
    numbers = {}
    for cell in set(column.cells):
        name = re.fullmatch(MONTH + r"\.?", cell.lower())
        numbers[cell] = str(MONTHS.index(name[1][:3]) + 1) if name else cell.removesuffix(".0")
    return list(map(numbers.__getitem__, column.cells))
