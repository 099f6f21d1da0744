"""Tables whose times run across: by parts of the row's own time, or as whole times."""

import calendar
import re
from itertools import pairwise

import numpy as np

from cpga._reading.cells import DATE, MONTH, MONTHS, Column, is_datum, is_missing, key
from cpga._reading.dates import month_numbers

YEAR = re.compile(r"(?:yr|y|x)?([12]\d{3})(?:\.0| \[yr\d{4}\])?", re.IGNORECASE)
SEASONS = [
    ("djf", "mam", "jja", "son"),
    ("win", "spr", "sum", "aut"),
    ("winter", "spring", "summer", "autumn"),
    ("winter", "spring", "summer", "fall"),
    ("q1", "q2", "q3", "q4"),
    ("qtr1", "qtr2", "qtr3", "qtr4"),
]
PART = re.compile(r"(?:m|month|d|day|value)?0?(\d\d?)")
DAYS = range(28, 32)


def _time(cell: str) -> str | None:
    year = YEAR.fullmatch(cell)
    return year[1] if year else cell if DATE.fullmatch(cell) else None


def _whole_times(cells: list[str]) -> list[int]:
    """The places of a run of times, which are distinct, and in order if they are years."""
    places = [j for j, cell in enumerate(cells) if _time(cell)]
    times = [_time(cells[j]) or "" for j in places]
    steps = {int(b) - int(a) for a, b in pairwise(times)} if all(map(str.isdecimal, times)) else {1}
    ordered = steps and (min(steps) > 0 or max(steps) < 0) and max(map(abs, steps)) <= 50
    return places if ordered and len(set(times)) == len(times) > 1 else []


def _parts(cells: list[str]) -> tuple[str, list[int]]:
    """What a year or a month is divided into, and the places of those in order."""
    names = [key(cell) for cell in cells]
    months = {
        name[:3]: j for j, name in reversed(list(enumerate(names))) if re.fullmatch(MONTH, name)
    }
    if len(months) == 12:
        return "month", [months[name] for name in MONTHS]
    numbers = {int(found[1]): j for j, name in enumerate(names) if (found := PART.fullmatch(name))}
    if list(numbers) == list(range(1, len(numbers) + 1)) and len(numbers) in (12, *DAYS):
        return "month" if len(numbers) == 12 else "day", list(numbers.values())
    for seasons in SEASONS:
        if set(seasons) <= set(names):
            return "quarter", [names.index(name) for name in seasons]
    return "", []


def heads_times(cells: list[str], below: list[str]) -> bool:
    """Whether a row that looks like data is a header of times."""
    if not cells or is_datum(cells[0]):
        return False
    places = _whole_times(cells)
    spread = len(places) > 2 or (len(places) == 2 and not any(map(is_datum, cells[: places[0]])))
    alone = sum(map(is_datum, cells)) <= len(places)
    if places and spread and alone and not all(_time(below[j]) for j in places if j < len(below)):
        return True
    return bool(_parts(cells)[1]) and not _parts(below)[1]


def _holds_months(column: Column) -> bool:
    return all(cell.isdecimal() and 0 < int(cell) < 13 for cell in month_numbers(column))


def unfolded(columns: list[Column]) -> tuple[str, list[Column]] | None:
    """A row for each part of each row's year or month. Summaries such as a yearly mean are left."""
    unit, places = _parts([column.name for column in columns])
    years = [c for c in columns if c.sample and all(map(YEAR.fullmatch, c.sample))]
    is_unheaded = len(columns) == 13 and not columns[1].aliases
    if is_unheaded and years[:1] == columns[:1] and years[0].distinct == len(years[0].cells):
        unit, places = "month", list(range(1, 13))
    parts = [columns[j] for j in places]
    keys = columns[: min(places, default=0)]
    year = next((column for column in keys if column in years), None)
    named = [column for column in keys if column is not year and _holds_months(column)]
    dated = next((column for column in keys if column.holds_dates()), None)
    if not parts or not ((year and (named or unit != "day")) or (dated and unit == "day")):
        return None
    used = [dated] if year is None else [year, *named[-1:]] if unit == "day" else [year]
    starts = zip(*(month_numbers(c) if c is not dated else c.cells for c in used if c), strict=True)
    form = {"month": "{}-{:02}", "quarter": "{}Q{}", "day": "{}-{:02}"}[unit]
    times = [
        form.format("-".join(p.zfill(2) for p in start), k)
        for start in starts
        for k in range(1, len(parts) + 1)
    ]
    cells = [cell for row in zip(*(part.cells for part in parts), strict=True) for cell in row]
    rows = np.repeat(np.arange(len(parts[0].cells)), len(parts))
    others = [column.rows(rows) for column in keys if column not in used]
    lines = np.asarray(parts[0].lines)[rows]
    found = [Column(unit, (unit,), times, lines), *others, Column("value", (), cells, lines)]
    if unit == "day":  # The 30th of February is left out, unless it has a value, which is an error.
        kept = [i for i, time in enumerate(times) if not _is_padding(time, cells[i])]
        found = [column.rows(kept) for column in found]
    return unit, found


def _is_padding(time: str, cell: str) -> bool:
    parts = re.fullmatch(r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)", time)
    is_absent = parts and int(parts[3]) > calendar.monthrange(int(parts[1]), int(parts[2]))[1]
    return bool(is_absent and (is_missing(cell) or re.fullmatch(r"-9+([.,][09]*)?", cell)))


def transposed(columns: list[Column]) -> list[Column] | None:
    """The times, and then a column for each row, which any of its labels names."""
    places = _whole_times([column.name for column in columns])
    labels = columns[: min(places, default=0)]
    if not labels or any(
        column.holds_dates() or all(map(YEAR.fullmatch, column.cells)) for column in labels
    ):
        return None
    rows = list(zip(*(column.cells for column in labels), strict=True))
    naming = next((c.cells for c in labels if c.distinct == len(rows) and all(c.cells)), None)
    varying = [column.cells for column in labels if column.distinct > 1] or [labels[0].cells]
    names = naming or [", ".join(row) for row in zip(*varying, strict=True)]
    lines, times = columns[0].lines, [_time(columns[j].name) or "" for j in places]
    found = [Column("time", ("time",), times, [lines[0] - 1] * len(times))]
    for i, (name, row) in enumerate(zip(names, rows, strict=True)):
        cells = [columns[j].cells[i] for j in places]
        found.append(Column(name, (name, *filter(None, row)), cells, [lines[i]] * len(cells)))
    return found
