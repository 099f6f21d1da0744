"""What a cell of a table looks like."""

import re
from dataclasses import dataclass

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "<na>", "nat", "null", "none", "missing", "\\n"}
    | {"#n/a", "#na", "#nv", ".", "..", "...", "-", "--", "---", "–", "—", "?"}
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
    r"|q[1-4][- ]?\d{4}|\d{4}年\d\d?月(?:\d\d?日)?"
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


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_datum(cell: str) -> bool:
    """Whether it is a number or a date."""
    return bool(NUMBER.fullmatch(cell) or DATE.fullmatch(cell))


def key(name: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


@dataclass(frozen=True)
class Column:
    name: str  # its header, or else its letter as in a spreadsheet
    aliases: tuple[str, ...]  # all that stands above it; none if it has no header
    cells: list[str]
    lines: list[int]

    def share(self, pattern: re.Pattern[str]) -> float:
        """How many of the cells that are not missing match, judged from a sample."""
        present = [cell for cell in self.cells if cell] or [""]
        sample = [cell for cell in present[:: len(present) // 200 + 1] if not is_missing(cell)]
        return sum(bool(pattern.fullmatch(cell)) for cell in sample) / max(1, len(sample))

    def holds_dates(self) -> bool:
        return self.share(DATE) > max(0.5, self.share(NUMBER))

    def at(self, row: int) -> str:
        return f"Line {self.lines[row]} has {self.cells[row]!r} in column {self.name!r}"
