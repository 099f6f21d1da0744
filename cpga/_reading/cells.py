"""What a cell of a table looks like."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "<na>", "nat", "null", "none", "missing", "\\n"}
    | {"#n/a", "#na", "#nv", ".", "..", "...", "-", "--", "---", "–", "—", "?"}
    | {"*" * count for count in range(2, 13)}
)
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
MONTH = (
    r"(?<![a-z])(jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
)
CLOCK = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?))?"
WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
DATE = re.compile(
    r"(?:\d{1,4}([-/.]) ?\d{1,2}\1 ?\d{1,4}|\d{4}[-/m]\d\d?|\d\d?[-/]\d{4}|\d{4}[- ]?q[1-4]"
    r"|[12]\d{3}[- ]?w\d\d?(?:-?[1-7])?|q[1-4][- ]?\d{4}|\d{4}年\d\d?月(?:\d\d?日)?"
    rf"|{WEEKDAY}(?:\d{{1,4}}(?:st|nd|rd|th|\.)?[-/ ]?)?{MONTH}\.?"
    r"(?:[-/, ]*\d{1,4}(?:st|nd|rd|th)?){1,2}"
    rf"|\d{{4}}[-/ ]?{MONTH})(?:(?:t|,? +){CLOCK})?",
    re.IGNORECASE,
)
UNSIGNED = (
    r"(?:(?:\d+|\d{1,3}(?:[,.'’ \xa0\u202f\u2009]\d{3})+)(?:[.,]\d*)?|[.,]\d+)"
    r"(?:[ed][-+−]?\d+)?(?:\s?%)?"
)
NUMBER = re.compile(
    rf"[-+−–]?{UNSIGNED}|\({UNSIGNED}\)|{UNSIGNED}-|[-+]?inf(?:inity)?",
    re.IGNORECASE,
)
# Why a gauge or an office gave no value: a colon, or a status such as ice or equipment failure.
STATUS = re.compile(r":(?: \w{1,3})?|ice|eqp|ssn|dis|bkw|mnt|dry|fld|rat|zfl|tst", re.IGNORECASE)
# A number with something round it: a bound, a currency, a footnote mark, a flag or a unit.
DRESSED = re.compile(
    rf"(?P<bound>[<>≤≥]=? ?)?(?P<sign>[-+−–]?)(?P<currency>[$€£¥₹] ?)?(?P<number>[-−]?{UNSIGNED})"
    r"(?P<multiple>(?-i:[kKMB]|bn))?"
    r"(?P<mark>\s?[*#†‡]{1,2})?(?: ?(?P<money>[$€£¥₹])| (?P<unit>[a-zµ°][a-z/]{0,4}))?",
    re.IGNORECASE,
)
MANY = 500


class Exact(str):
    """A number that the file holds as a number, so that its text has a decimal point."""


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_absent(cell: str) -> bool:
    return is_missing(cell) or bool(STATUS.fullmatch(cell))


def is_amount(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or DRESSED.fullmatch(cell))


def is_datum(cell: str) -> bool:
    """Whether it is a number or a date."""
    return is_amount(cell) or bool(DATE.fullmatch(cell))


def key(name: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


@dataclass(frozen=True, eq=False)
class Column:
    name: str  # its header, or else its letter as in a spreadsheet
    aliases: tuple[str, ...]  # all that stands above it; none if it has no header
    cells: list[str]
    lines: Sequence[int] | np.ndarray
    place: int = 0  # among the cells of a row
    parsed: np.ndarray | None = None  # its numbers or times, where those were plain to read

    @cached_property
    def sample(self) -> list[str]:
        """Some of the cells that are not missing, from all along the column."""
        spaced = self.cells[:: len(self.cells) // 200 + 1]
        if not all(spaced):
            present = list(filter(None, self.cells))
            spaced = present[:: len(present) // 200 + 1]
        return [cell for cell in spaced if not is_absent(cell)]

    @cached_property
    def distinct(self) -> int:
        """How many different cells there are, judged by the first ones if many of those differ."""
        items = self.cells if self.parsed is None else self.parsed.view("int64")
        first = items[:MANY]
        count = len(set(first))
        if count == len(first):
            return len(self.cells)
        return count if count > MANY / 10 else len(set(items))

    def rows(self, kept: Any) -> "Column":
        cells, lines = [self.cells[i] for i in kept], [self.lines[i] for i in kept]
        return Column(self.name, self.aliases, cells, lines, self.place)

    def rewritten(self, cells: list[str]) -> "Column":
        return Column(self.name, self.aliases, cells, self.lines, self.place)

    def holds_numbers(self) -> bool:
        return 2 * sum(map(is_amount, self.sample)) >= max(1, len(self.sample))

    def share(self, pattern: re.Pattern[str]) -> float:
        """How many of the cells that are not missing match, judged from a sample."""
        return sum(bool(pattern.fullmatch(cell)) for cell in self.sample) / max(1, len(self.sample))

    def holds_dates(self) -> bool:
        return self.share(DATE) > max(0.5, self.share(NUMBER))

    def check(self, is_valid: Any, fault: str) -> None:
        """Raise for the first row that is not valid."""
        faulty = np.flatnonzero(~np.asarray(is_valid, dtype=bool))
        if len(faulty):
            raise ValueError(f"{self.at(faulty[0])}, {fault}")

    def at(self, row: int) -> str:
        return f"Line {self.lines[row]} has {self.cells[row]!r} in column {self.name!r}"
