"""Times as people write them."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cpga._checks import warn
from cpga._io.cells import CLOCK, DATE, MONTH, MONTHS, Column

TIME_OF_DAY = re.compile(rf"(?:t|,? +)({CLOCK})$")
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
    dates = ordinals.astype("datetime64[M]").astype("datetime64[D]") + np.maximum(days, 1) - 1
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


def _instants(column: Column, texts: list[str], layout: str) -> pd.DatetimeIndex:
    zoned = bool(re.search(r":\d\d(\.\d+)? ?(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)$", texts[0]))
    try:
        times = pd.to_datetime(texts, format=layout, utc=zoned, errors="coerce")
    except ValueError:
        raise ValueError(f"Only some times in column {column.name!r} have a time zone.") from None
    if times.hasnans:
        raise ValueError(f"{column.at(int(times.isna().argmax()))}, which is not a valid date.")
    return times


def parse_dates(column: Column, dayfirst: bool | None) -> pd.Index:
    iso = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d[\d:.]*(Z|[+-][\d:]+)?)?").fullmatch
    if all(map(iso, column.cells)):
        return _instants(column, column.cells, "ISO8601")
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
    """Dates written as one number: 19570301, 195703 or 1957.03. None if these are not."""
    layout = re.compile(r"(1[5-9]\d\d|2[0-3]\d\d)(?:\.?(\d\d)|(\d\d)(\d\d))").fullmatch
    parts = []
    for cell in column.cells:
        match = layout(cell)
        if match is None or match[4] == "00":
            return None
        parts.append((int(match[1]), int(match[2] or match[3]), int(match[4] or 0)))
    return from_parts(column, parts) if _first_invalid(parts) is None else None


def serial_dates(numbers: np.ndarray) -> pd.DatetimeIndex:
    """Days as spreadsheets count them."""
    seconds = np.rint(numbers * 86_400).astype("timedelta64[s]")
    return pd.DatetimeIndex(np.datetime64("1899-12-30", "us") + seconds)


def month_numbers(column: Column) -> list[str]:
    """The cells, with the names of months turned into numbers."""
    names = (re.fullmatch(MONTH + r"\.?", cell.lower()) for cell in column.cells)
    return [
        str(MONTHS.index(name[1][:3]) + 1) if name else cell.removesuffix(".0")
        for name, cell in zip(names, column.cells, strict=True)
    ]
