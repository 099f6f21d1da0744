"""Which column holds the values, and which the times."""

import re
from itertools import pairwise, takewhile
from typing import Any

from cpga._reading.cells import CLOCK, DATE, NUMBER, Column, is_missing, key
from cpga._reading.dates import LOOSE_CLOCK, month_numbers
from cpga._reading.periods import part_of_year

YEAR = {"year", "years", "yr", "yy", "yyyy"}
YEAR |= {"jahr", "année", "annee", "año", "ano", "anno", "jaar", "år"}
MONTH = {"month", "mon", "mo", "mm", "monat", "mois", "mes", "mês", "mese", "maand"}
DAY = {"day", "dy", "dd", "tag", "jour", "día", "dia", "giorno", "dag"}
DAY_OF_YEAR = {"doy", "dayofyear", "yday", "jday", "julianday", "yearday"}
HOUR, MINUTE = {"hour", "hr", "hh", "stunde", "heure", "hora"}, {"minute", "mn", "mm"}
CLOCK_NAMES = HOUR | {"time", "hhmm", "zeit", "uhrzeit", "ora", "tijd"}
FLAGS = re.compile(
    r"flag|qual|qc|^qn|status|code|cd$|^n|count|obs$|days|unc|std|sd$|err|id$|prov|def"
)
VALUES = re.compile(r"value|mean|av(g|erage)|amount|close|anom")
CLOCK_NAME = re.compile(r"time|date|datum|epoch|unix|^ts$")
TIME = {"time", "t", "date", "datetime", "timestamp", "datum", "fecha", "position", "pos", "start"}
TIME |= {"posstart", "index", "step", "yearmonth", "yyyymm", "yyyymmdd"}
TIME |= {"yyyyddd", "yyyydoy", "yeardoy", "yyyyww", "yearweek"}


def listed(columns: list[Column]) -> str:
    more = f" and {len(columns) - 30} more" if len(columns) > 30 else ""
    return ", ".join(repr(column.name) for column in columns[:30]) + more


def named(table: list[Column], name: Any, noun: str = "column") -> Column:
    """By its name in any case; or by its place, from 0 as an int and from 1 as text."""
    if isinstance(name, bool) or not isinstance(name, str | int):
        raise TypeError(f"A column is chosen by its name or its position, not by {name!r}.")
    if isinstance(name, str):
        for form in (str, str.casefold, key):
            found = [c for c in table if form(name.strip()) in map(form, (c.name, *c.aliases))]
            if len(found) == 1:
                return found[0]
            if found:
                raise ValueError(f"{len(found)} {noun}s are called {name!r}: give a position.")
    place = name if isinstance(name, int) else int(name) - 1 if name.isdecimal() else -1
    if 0 <= place < len(table):
        return table[place]
    raise ValueError(f"There is no {noun} {name!r}. The {noun}s are {listed(table)}.")


def _whole_numbers(cells: list[str]) -> list[int]:
    """The first cells as whole numbers, or nothing if they are not."""
    texts = [cell.removesuffix(".0") for cell in cells[:500]]
    return list(map(int, texts)) if all(map(str.isdecimal, texts)) else []


def _row_numbers(column: Column) -> bool:
    numbers = _whole_numbers(column.cells)
    return any(numbers == list(range(first, first + len(numbers))) for first in (0, 1) if numbers)


def _counts_up(column: Column) -> bool:
    """Whether it rises as a clock does: in whole numbers or in equal steps."""
    try:
        steps = [b - a for a, b in pairwise(float(c.replace(",", ".")) for c in column.cells[:500])]
    except ValueError:
        return False
    usual = sorted(steps)[len(steps) // 2] if steps else 0
    regular = sum(abs(step - usual) < 0.15 * usual for step in steps)
    rising = sum(step > 0 for step in steps) if _whole_numbers(column.cells) else 0
    return max(regular, rising) > 0.8 * len(steps)


def is_day_of_year(column: Column) -> bool:
    """As the column that follows the year's."""
    return key(column.name) in DAY | DAY_OF_YEAR


def _holds_loose_clocks(column: Column) -> bool:
    """Such as 18.00.00, 18h30 or 1830. Plain numbers are times of day only under a clock's name."""
    marked = all(re.search(r"h|\..*\.", cell) for cell in column.sample)
    return column.share(LOOSE_CLOCK) == 1 and (marked or key(column.name) in CLOCK_NAMES)


def _clock(free: list[Column], dates: Column) -> list[Column]:
    """The time of day, unless it is only given now and then for dates that differ anyway."""
    clocks = [c for c in free if c.share(re.compile(CLOCK, re.I)) > 0.5][:1]
    if not clocks and dates.distinct < len(dates.cells):
        clocks = [c for c in free if _holds_loose_clocks(c)][:1]
    return [] if clocks and "" in clocks[0].cells and dates.distinct == len(dates.cells) else clocks


def _calendar(free: list[Column]) -> list[Column]:
    """The columns of the year, the month and the day, as far as there are such."""
    found: list[Column] = []
    for words in (YEAR, MONTH, DAY, HOUR, MINUTE):
        matches = [c for c in free if key(c.name) in words and _whole_numbers(month_numbers(c))]
        # After the hour, "mm" is the minute only where another is the month, and else it is rain.
        if words is MINUTE:
            matches = [c for c in matches if c is not found[1]]
            matches = [c for c in matches if key(c.name) != "mm" or key(found[1].name) == "mm"]
        if words is MONTH and not matches:
            days = [c for c in free if is_day_of_year(c) and _whole_numbers(c.cells)]
            part = days[0] if days else part_of_year(free)
            return found if part is None else [*found, part]
        if not matches or (words is MONTH and max(_whole_numbers(month_numbers(matches[0]))) > 12):
            break
        found.append(matches[0])
    if found:
        return found
    unheaded = takewhile(lambda column: not column.aliases, free[:-1])
    for column, (low, high) in zip(unheaded, [(1000, 2400), (1, 12), (1, 31)], strict=False):
        numbers = _whole_numbers(month_numbers(column))
        if not numbers or min(numbers) < low or max(numbers) > high:
            break
        found.append(column)
        if len(set(zip(*(c.cells for c in found), strict=True))) == len(column.cells):
            break
    return found if len(found) > 1 else []


def _stamps(column: Column) -> bool:
    """Long whole numbers under a name such as MESS_DATUM or unix_ms."""
    if not CLOCK_NAME.search(key(column.name)):
        return False
    return min(_whole_numbers(column.cells), default=0) > 10**5


def holds_decimal_years(column: Column) -> bool:
    written = column.sample and all(re.fullmatch(r"[12]\d{3}[.,]\d+", c) for c in column.sample)
    return bool(written) and (_counts_up(column) or key(column.name).startswith(("yyyy", "dec")))


def likeliest(columns: list[Column]) -> Column:
    """To be the values: one that is named so, and that is neither a flag nor nearly constant."""

    def preference(column: Column) -> tuple[bool, ...]:
        name, varied = key(column.name), 2 * column.distinct > max(c.distinct for c in columns)
        return not FLAGS.search(name), varied, bool(VALUES.search(name)), not _counts_up(column)

    return max(reversed(columns), key=preference)


def grouping(free: list[Column], keys: list[list[str]]) -> list[Column]:
    """Few columns that tell apart the rows with the same `keys`; none if no columns do."""
    chosen: list[Column] = []
    rows = list(zip(*keys, strict=True))
    free = [c for c in free if 1 < c.distinct <= len(rows) / 2 or not c.holds_numbers()]
    while len(set(rows)) < len(rows):
        counts = {column: len(set(zip(rows, column.cells, strict=True))) for column in free}
        if max(counts.values(), default=0) <= len(set(rows)):
            return []
        chosen.append(max(free, key=lambda column: (counts[column], -column.distinct)))
        rows = list(zip(rows, chosen[-1].cells, strict=True))
    return chosen


def time_columns(free: list[Column], value_chosen: bool) -> list[Column]:
    """Of the columns that have no other role."""
    if not free or (len(free) == 1 and not value_chosen):
        return []
    dated = [c for c in free if c.holds_dates()]
    if dated:
        dated.sort(key=lambda column: (_holds_loose_clocks(column), column.distinct == 1))
        return [dated[0], *_clock(free, dated[0])]
    calendar = _calendar(free)
    headed = [
        c for c in free if (key(c.name) in TIME | YEAR or _stamps(c)) and c.share(NUMBER) > 0.5
    ]
    headed = [c for c in headed if key(c.name) != "t" or _counts_up(c)]  # or else a temperature
    if len(calendar) > 1:
        return calendar
    if headed:
        return [max(headed, key=lambda c: (not _row_numbers(c), c.distinct == len(c.cells)))]
    others = [c for c in free if not _row_numbers(c) and c.distinct > 1]
    if (value_chosen or len(others) > 1) and others and _counts_up(others[0]):
        return others[:1]
    names = [c for c in free if c.share(NUMBER) < 0.5 and c.distinct == len(c.cells)]
    return names[:1] or [c for c in free[:1] if c.aliases and _row_numbers(c)]


def value_columns(free: list[Column], table: list[Column], timed: bool) -> list[Column]:
    found = [c for c in free if c.holds_numbers()]
    found = [c for c in found if not (timed and holds_decimal_years(c))] or found
    if any(column.share(DATE) > 0.5 for column in table):
        found = [c for c in found if key(c.name) not in YEAR | MONTH | DAY] or found
    found = [c for c in found if not _row_numbers(c)] or found
    found = [c for c in found if c.distinct > 1] or found  # not a station's number
    found = found or [c for c in free if not all(map(is_missing, c.cells))][-1:]
    found = [c for c in found if key(c.name) not in YEAR and c.share(DATE) <= 0.5]
    if not found:
        raise ValueError(f"No column holds values to analyse. The columns are {listed(table)}.")
    return found
