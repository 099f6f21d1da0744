"""Which column holds the values, and which the times."""

import re
from itertools import pairwise
from typing import Any

from cpga._io.cells import CLOCK, DATE, NUMBER, Column, is_missing, key
from cpga._io.dates import month_numbers

YEAR = {"year", "years", "yr", "yyyy", "jahr", "année", "annee", "año", "ano", "anno", "jaar", "år"}
MONTH = {"month", "mon", "mo", "mm", "monat", "mois", "mes", "mês", "mese", "maand"}
DAY = {"day", "dy", "dd", "tag", "jour", "día", "dia", "giorno", "dag"}
TIME = {"time", "t", "date", "datetime", "timestamp", "datum", "fecha", "position", "pos", "start"}
TIME |= {"posstart", "index", "step", "yearmonth", "yyyymm", "yyyymmdd"}


def _listed(columns: list[Column]) -> str:
    more = f" and {len(columns) - 30} more" if len(columns) > 30 else ""
    return ", ".join(repr(column.name) for column in columns[:30]) + more


def named(table: list[Column], name: Any) -> Column:
    """By its name in any case; or by its place, from 0 as an int and from 1 as text."""
    if isinstance(name, bool) or not isinstance(name, str | int):
        raise TypeError(f"A column is chosen by its name or its position, not by {name!r}.")
    if isinstance(name, str):
        for form in (str, str.casefold, key):
            found = [c for c in table if form(name.strip()) in map(form, (c.name, *c.aliases))]
            if len(found) == 1:
                return found[0]
            if found:
                raise ValueError(f"{len(found)} columns are called {name!r}: give a position.")
    place = name if isinstance(name, int) else int(name) - 1 if name.isdecimal() else -1
    if 0 <= place < len(table):
        return table[place]
    raise ValueError(f"There is no column {name!r}. The columns are {_listed(table)}.")


def _wholes(cells: list[str]) -> list[int]:
    """The first cells as whole numbers, or nothing if they are not."""
    texts = [cell.removesuffix(".0") for cell in cells[:500]]
    return list(map(int, texts)) if all(map(str.isdecimal, texts)) else []


def _row_numbers(column: Column) -> bool:
    numbers = _wholes(column.cells)
    return any(numbers == list(range(first, first + len(numbers))) for first in (0, 1) if numbers)


def _counts_up(column: Column) -> bool:
    """Whether it rises as a clock does: in whole numbers or in equal steps."""
    try:
        steps = [b - a for a, b in pairwise(float(c.replace(",", ".")) for c in column.cells[:500])]
    except ValueError:
        return False
    usual = sorted(steps)[len(steps) // 2] if steps else 0
    regular = sum(abs(step - usual) < 0.15 * usual for step in steps)
    rising = sum(step > 0 for step in steps) if _wholes(column.cells) else 0
    return max(regular, rising) > 0.8 * len(steps)


def _calendar(free: list[Column]) -> list[Column]:
    """The columns of the year, the month and the day, as far as there are such."""
    found = []
    for words in (YEAR, MONTH, DAY):
        matches = [c for c in free if key(c.name) in words and _wholes(month_numbers(c))]
        if not matches or (words is MONTH and max(_wholes(month_numbers(matches[0]))) > 12):
            break
        found.append(matches[0])
    if found or any(column.aliases for column in free):
        return found
    for column, (low, high) in zip(free[:-1], [(1000, 2400), (1, 12), (1, 31)], strict=False):
        numbers = _wholes(month_numbers(column))
        if not numbers or min(numbers) < low or max(numbers) > high:
            break
        found.append(column)
        if len(set(zip(*(c.cells for c in found), strict=True))) == len(column.cells):
            break
    return found if len(found) > 1 else []


def time_columns(free: list[Column], value_chosen: bool) -> list[Column]:
    """Of the columns that have no other role."""
    if not free or (len(free) == 1 and not value_chosen):
        return []
    dated = [c for c in free if c.holds_dates()]
    if dated:
        dated.sort(key=lambda column: len(set(column.cells)) == 1)
        return [dated[0], *[c for c in free if c.share(re.compile(CLOCK, re.I)) > 0.5][:1]]
    calendar = _calendar(free)
    headed = [c for c in free if key(c.name) in TIME | YEAR and c.share(NUMBER) > 0.5]
    headed = [c for c in headed if key(c.name) != "t" or _counts_up(c)]  # or else a temperature
    if len(calendar) > 1:
        return calendar
    if headed:
        return [max(headed, key=lambda c: (not _row_numbers(c), len(set(c.cells)) == len(c.cells)))]
    others = [c for c in free if not _row_numbers(c) and len(set(c.cells)) > 1]
    if (value_chosen or len(others) > 1) and others and _counts_up(others[0]):
        return others[:1]
    names = [c for c in free if c.share(NUMBER) < 0.5 and len(set(c.cells)) == len(c.cells)]
    return names[:1] or [c for c in free[:1] if c.aliases and _row_numbers(c)]


def value_column(free: list[Column], table: list[Column]) -> Column:
    found = [c for c in free if c.share(NUMBER) >= 0.5]
    if any(column.share(DATE) > 0.5 for column in table):
        found = [c for c in found if key(c.name) not in YEAR | MONTH | DAY] or found
    found = [c for c in found if not _row_numbers(c)] or found
    found = [c for c in found if len(set(c.cells)) > 1] or found  # not a station's number
    found = found or [c for c in free if not all(map(is_missing, c.cells))][-1:]
    found = [c for c in found if key(c.name) not in YEAR and c.share(DATE) <= 0.5]
    if len(found) == 1:
        return found[0]
    if not found:
        raise ValueError(f"No column holds values to analyse. The columns are {_listed(table)}.")
    raise ValueError(
        f"Several columns hold numbers: {_listed(found)}. Choose one, as in "
        f"column={found[-1].name!r}."
    )
