"""Times as people write them."""

import contextlib
import dataclasses
import datetime
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cpga._checks import warn
from cpga._reading.cells import CLOCK, DATE, MONTH, MONTHS, Column
from cpga._series.times import ONE_DAY

TIME_OF_DAY = re.compile(rf"(?:t|,? +)({CLOCK})$")
ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d[\d:.]*(Z|[+-][\d:]+)?)?").fullmatch
ZONE = re.compile(r"(?:(?<=:\d\d)|(?<=\.\d{3})|(?<=\.\d{6})) ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)$")
YEAR_LAST = re.compile(r"\d\d?([-/.])\d\d?\1\d{2,4}")
LOOSE_CLOCK = re.compile(r"([01]?\d|2[0-4])(?:[.h]?([0-5]\d))?(?:[.m]?([0-5]\d))?h?")
END_OF_DAY = re.compile(r"(?<=[T ])24(?=:00(:00)?(?![:\d]))")
Parts = tuple[int, int, int]  # year, month, day; the day is 0 where there is none


def _parts(text: str, dayfirst: bool) -> Parts:
    fields = re.findall(r"\d+", text)
    numbers, named = list(map(int, fields)), re.search(MONTH, text)
    if len(fields[0]) > 2:
        year, rest = numbers[0], numbers[1:]
    else:
        year, rest = numbers[-1], numbers[:-1]
        rest = rest[::-1] if dayfirst and not named else rest
    if named:
        rest = [MONTHS.index(named[1][:3]) + 1, *rest]
    return year, rest[0], rest[1] if len(rest) > 1 else 0


def _first_invalid(parts: Sequence[Parts]) -> int | None:
    for i, (year, month, day) in enumerate(parts):
        try:
            datetime.date(year if year >= 100 else 2000 + year, month, day or 1)
        except ValueError:
            return i
    return None


def from_parts(column: Column, parts: Sequence[Parts]) -> pd.Index:
    """Months if no row has a day; otherwise days."""
    wrong = _first_invalid(parts)
    if wrong is not None:
        raise ValueError(f"{column.at(wrong)}, which does not give a valid date.")
    years, months, days = np.array(parts).T
    if years.max() < 100:
        years = years + 100 * np.cumsum(np.diff(years, prepend=0) < -90)
        years += (datetime.date.today().year + 1 - years.max()) // 100 * 100
        warn(f"{column.at(0)}, with no century. Its year was read as {years[0]}.")
    ordinals = (years - 1970) * 12 + months - 1
    if not days.any():
        return pd.PeriodIndex.from_ordinals(ordinals, freq="M")
    dates = ordinals.astype("datetime64[M]") + (np.maximum(days, 1) - 1) * ONE_DAY
    return pd.DatetimeIndex(dates.astype("datetime64[us]"))


def _ordered(column: Column, texts: list[str], dayfirst: bool | None) -> list[Parts]:
    if dayfirst is not None:
        return [_parts(text, dayfirst) for text in texts]
    by_day, by_month = ([_parts(text, first) for text in texts] for first in (True, False))
    wrong = _first_invalid(by_day), _first_invalid(by_month)
    if wrong != (None, None):  # the reading that holds longer names the faulty line, if any
        lasts = [len(texts) if row is None else row for row in wrong]
        return by_day if lasts[0] >= lasts[1] else by_month
    if by_day == by_month or "." in texts[0]:  # dates with dots put the day first
        return by_day
    row = next(i for i in range(len(texts)) if by_day[i] != by_month[i])
    raise ValueError(
        f"{column.at(row)}, and no date shows whether the day or the month comes first. Pass "
        "dayfirst=True or dayfirst=False."
    )


def day_comes_first(column: Column) -> bool | None:
    """What the column's own dates show. None if they start with the year, or name the month."""
    texts = [found[0] for found in map(YEAR_LAST.match, dict.fromkeys(column.cells)) if found]
    if not texts:
        return None
    return _ordered(column, texts, None) == [_parts(text, True) for text in texts]


def _instants(column: Column, texts: list[str], layout: str) -> pd.DatetimeIndex:
    """Times with offsets are instants. But a day or more apart, they are local dates."""
    zone = ZONE.search(texts[0])
    try:
        times = pd.to_datetime(texts, format=layout, utc=bool(zone), errors="coerce")
    except ValueError:
        raise ValueError(f"Only some times in column {column.name!r} have a time zone.") from None
    if times.hasnans:
        raise ValueError(f"{column.at(int(times.isna().argmax()))}, which is not a valid date.")
    offsets = {text[-6:] for text in texts} if zone and zone[1][0] in "+-" else set()
    if not any(re.search(r"[+-](?!00:?00$|00$)[\d:]+$", offset) for offset in offsets):
        return times
    if (np.diff(np.unique(times.tz_convert(None))) >= np.timedelta64(22, "h")).all():
        return _instants(column, [ZONE.sub("", text) for text in texts], layout)
    fixed = (
        len({ZONE.sub(r"|\1", text).partition("|")[2] for text in texts[:: len(texts) // 5000 + 1]})
        == 1
    )
    return times.tz_convert(pd.Timestamp(texts[0]).tz) if fixed else times


def _iso(column: Column) -> pd.DatetimeIndex | None:
    cells = column.cells
    alike = len(set(map(len, cells))) == 1
    if not all(map(ISO, column.sample if alike else cells)):
        return None
    if alike and len(cells[0]) <= 26 and not ZONE.search(cells[0]):
        with contextlib.suppress(ValueError):  # NumPy is quick, and takes any century
            return pd.DatetimeIndex(np.array(cells, dtype="datetime64[us]"))
    return _instants(column, cells, "ISO8601")


def _days_and_clocks(column: Column, dayfirst: bool | None) -> pd.Index | None:
    """Numeric dates with a time of day: each different day and clock is parsed once."""
    if not all(re.fullmatch(r"[\d/.-]{6,10} \d\d?:\d\d(:\d\d)?", cell) for cell in column.sample):
        return None
    words = " ".join(column.cells).split(" ")
    (day, days), (clock, clocks) = (
        pd.factorize(np.array(words[k::2], dtype=object)) for k in (0, 1)
    )
    times = [re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", text) for text in clocks]
    if len(words) != 2 * len(column.cells) or not all(times):
        return None
    lines = np.asarray(column.lines)[np.unique(day, return_index=True)[1]]
    dates = parse_dates(dataclasses.replace(column, cells=list(days), lines=lines), dayfirst)
    seconds = np.array(
        [np.dot([3600, 60, 1], list(map(int, time.groups("0")))) for time in times if time]
    )
    return (
        dates[day] + seconds.astype("timedelta64[s]")[clock]
        if isinstance(dates, pd.DatetimeIndex)
        else None
    )


def clock_texts(column: Column) -> list[str]:
    """The times of day, with colons. Where some are like 130 for 01:30, a 30 is 00:30."""
    distinct = set(column.cells)
    width = max((len(cell) + len(cell) % 2 for cell in distinct if cell.isdecimal()), default=0)
    texts = {}
    for cell in distinct:
        time = LOOSE_CLOCK.fullmatch(cell.zfill(width) if cell.isdecimal() else cell)
        texts[cell] = "{:0>2}:{}:{}".format(*time.groups("00")) if time else cell
    return [texts[cell] for cell in column.cells]


def parse_dates(column: Column, dayfirst: bool | None) -> pd.Index:
    joined = "\n".join(column.cells)
    if (" 24:00" in joined or "T24:00" in joined) and END_OF_DAY.search(joined):
        cells, is_next_day = zip(
            *(END_OF_DAY.subn("00", cell) for cell in column.cells), strict=True
        )
        starts = parse_dates(dataclasses.replace(column, cells=list(cells)), dayfirst)
        return starts + np.array(is_next_day) * ONE_DAY
    quick: pd.Index | None = _iso(column)
    quick = _days_and_clocks(column, dayfirst) if quick is None else quick
    if quick is not None:
        return quick
    for i, cell in enumerate(column.cells):
        if not DATE.fullmatch(cell):
            raise ValueError(f"{column.at(i)}, which is not a date like the others.")
    texts = [cell.lower() for cell in column.cells]
    if all("q" in text for text in texts):
        quarters = [re.sub(r"(q.)\W?(\d{4})", r"\2\1", text).replace(" ", "") for text in texts]
        return pd.PeriodIndex([quarter.upper() for quarter in quarters], freq="Q")
    days, clocks = zip(*([*TIME_OF_DAY.split(text), "0:00"][:2] for text in texts), strict=True)
    dates = from_parts(column, _ordered(column, list(days), dayfirst))
    if set(clocks) == {"0:00"}:
        return dates
    stamps = [
        f"{day} {clock}".upper() for day, clock in zip(dates.astype(str), clocks, strict=True)
    ]
    return _instants(column, stamps, "mixed")


def packed_dates(column: Column) -> pd.Index | None:
    """Dates as one number: 195703, 1957.03, 19570301, or with the hour, minute and second too."""
    text = column.cells[0]
    digits = text.replace(".", "", text.find(".") == 4 and len(text) == 7)
    if not (digits.isascii() and digits.isdecimal() and len(digits) in (6, 8, 10, 12, 14)):
        return None
    cells = [cell.replace(".", "", 1) for cell in column.cells] if digits != text else column.cells
    joined = "".join(cells)
    if set(map(len, cells)) != {len(digits)} or not (joined.isascii() and joined.isdecimal()):
        return None
    pairs = (np.frombuffer(joined.encode(), np.uint8).reshape(len(cells), -1, 2) - 48) @ np.array(
        [10, 1]
    )
    year, (month, *rest) = 100 * pairs[:, 0] + pairs[:, 1], pairs[:, 2:].T
    if not ((year >= 1500) & (year < 2400) & (month >= 1) & (month <= 12)).all():
        return None
    months = (year - 1970) * 12 + month - 1
    if not rest:
        return pd.PeriodIndex.from_ordinals(months, freq="M")
    days = months.astype("datetime64[M]") + (rest[0] - 1) * ONE_DAY
    clock = list(zip(rest[1:], (25, 60, 60), (3600, 60, 1), strict=False))
    if (days.astype("datetime64[M]").astype(int) != months).any() or any(
        (v >= top).any() for v, top, _ in clock
    ):
        return None
    seconds = np.asarray(sum(values * unit for values, _, unit in clock)).astype("timedelta64[s]")
    return pd.DatetimeIndex(days.astype("datetime64[us]") + seconds)


def epoch_dates(numbers: np.ndarray) -> pd.DatetimeIndex | None:
    """Unix time, from 1980 to 2100, in seconds, milliseconds, microseconds or nanoseconds."""
    for unit in 1, 1e3, 1e6, 1e9:
        if 3.15e8 * unit < numbers.min() and numbers.max() < 4.1e9 * unit:
            return pd.DatetimeIndex(np.rint(numbers * (1e6 / unit)).astype("datetime64[us]"))
    return None


def serial_dates(numbers: np.ndarray) -> pd.DatetimeIndex:
    """Days as spreadsheets count them."""
    seconds = np.rint(numbers * 86_400).astype("timedelta64[s]")
    return pd.DatetimeIndex(np.datetime64("1899-12-30", "us") + seconds)


def month_numbers(column: Column) -> list[str]:
    """The cells, with the names of months turned into numbers."""
    numbers = {}
    for cell in set(column.cells):
        name = re.fullmatch(MONTH + r"\.?", cell.lower())
        numbers[cell] = str(MONTHS.index(name[1][:3]) + 1) if name else cell.removesuffix(".0")
    return list(map(numbers.__getitem__, column.cells))
