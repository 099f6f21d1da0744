"""What surrounds the data: footers, and what they or the titles say about missing values."""

import re

from cpga._checks import warn
from cpga._io.cells import Column, is_absent, is_datum, is_missing
from cpga._io.numbers import CODE
from cpga._io.options import Options
from cpga._io.separators import Row

TOTAL = re.compile(r"(grand )?(total|sum|summe|mean|average)s?:?", re.IGNORECASE)
DECLARED = re.compile(
    r"(?:missing|no ?data|fill.?value|undef)[^\d\n]{0,50}?(-?\d[\d.]*(?:e\+?\d+)?)"
    r"|(-\d[\d.]*)[^\d\n]{0,25}missing",
    re.IGNORECASE,
)
PERIOD = re.compile(r"[12]\d{3}(?:[- ]?(q[1-4])|([-m]\d\d| [a-z]{3}))?", re.IGNORECASE)
LONGEST_FOOTER = 100


def used(cells: list[str]) -> int:
    """How many cells there are, up to the last that is not empty."""
    return next((j + 1 for j in range(len(cells) - 1, -1, -1) if cells[j]), 0)


def _after_the_times(body: list[Row], columns: list[int], width: int, spaced: bool) -> list[Row]:
    """Where each row starts with a time or a number, the data end where a run of those does."""

    def sound(cells: list[str]) -> bool:
        values = [cells[j] for j in columns if j < len(cells)]
        whole = len(values) == len(columns) or not spaced
        return whole and is_datum(cells[0]) and all(is_datum(c) or is_absent(c) for c in values)

    tail = range(len(body) - 1, max(0, len(body) - LONGEST_FOOTER) - 1, -1)
    end = next((i + 1 for i in tail if sound(body[i][1])), len(body))
    while end < len(body) and body[end][0] == body[end - 1][0] + 1:
        cells = body[end][1]
        remark = not any(map(is_datum, cells)) or TOTAL.fullmatch(cells[0]) or len(cells) > width
        untimed = not cells[0] and end == len(body) - 1  # a total
        if (
            remark
            or untimed
            or (spaced and (len(cells) == 1 or not is_datum(cells[0])) and len(cells) < width)
        ):
            break
        end += 1  # a row with a fault, which will be named
    for line, cells in body[end:]:
        if 2 * sum(map(is_datum, cells)) >= max(2, len(cells)) and not is_datum(cells[0]):
            cause = f"it is headed {cells[0]!r}" if cells[0] else "it has no time"
            warn(f"Line {line} was left out: {cause}.")
    return body[:end]


def without_footer(body: list[Row], columns: list[int], width: int, spaced: bool) -> list[Row]:
    if width > 1 and columns[:1] == [0] and body:
        return _after_the_times(body, columns, width, spaced)
    for i in range(len(body) - 1, max(0, len(body) - LONGEST_FOOTER), -1):
        line, cells = body[i]
        apart = any(b[0] > a[0] + 1 for a, b in zip(body[i - 3 : i], body[i - 2 :], strict=False))
        prose = spaced and used(cells) != width and 2 * sum(map(is_datum, cells)) < len(cells)
        remark = prose or not (any(map(is_datum, cells)) or all(map(is_missing, cells)))
        if width > 1 and TOTAL.fullmatch(cells[0]):
            warn(f"Line {line} was left out: it is headed {cells[0]!r}.")
        elif not (remark and (apart or prose or used(cells) < width or " " in cells[0])):
            return body[: i + 1]
    return body[:1] if len(body) <= LONGEST_FOOTER else body


def declared_codes(texts: dict[int, str], first: int, last: int, options: Options) -> None:
    """A note that names the code for a missing value, or a code alone after the data."""
    codes = {}
    for line, text in texts.items():
        if line < first or line > last:
            for match in DECLARED.finditer(text):
                codes[(match[1] or match[2]).rstrip(".")] = line
            if line == last + 1 and is_datum(text.strip()):
                codes[text.strip()] = line
    for code, line in codes.items():
        plausible = CODE.fullmatch(
            code.rstrip("0").rstrip(".") if "." in code else code
        ) or code.startswith("-")
        if options.trusting and plausible:
            options.declare(code)
            options.declared[code] = line


def of_one_frequency(columns: list[Column]) -> list[Column]:
    """Where years, quarters and months share a column, the rows of the finest of those."""
    for column in columns:
        kinds = {_frequency(cell) for cell in column.sample}
        if len(kinds) > 1 and 0 not in kinds:
            finest = max(kinds)
            kept = [i for i, cell in enumerate(column.cells) if _frequency(cell) in (0, finest)]
            warn(
                f"Column {column.name!r} mixes years, quarters or months. The {len(kept)} rows of "
                f"the shortest periods were read, and {len(column.cells) - len(kept)} left out."
            )
            return [other.rows(kept) for other in columns]
    return columns


def _frequency(cell: str) -> int:
    """Periods a year, or 0."""
    match = PERIOD.fullmatch(cell)
    return 0 if match is None else 12 if match[2] else 4 if match[1] else 1
