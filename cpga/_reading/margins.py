"""What surrounds the data: footers, and what they or the titles say about missing values."""

import re
from itertools import pairwise

from cpga._checks import warn
from cpga._reading.across import heads_times
from cpga._reading.cells import DATE, Column, is_absent, is_datum, is_missing, key
from cpga._reading.codes import USUAL_CODE
from cpga._reading.options import Options
from cpga._reading.periods import CODED
from cpga._reading.separators import Row
from cpga._spelling import passed

TOTAL = re.compile(r"(grand )?(total|sum|summe|mean|average)s?:?", re.IGNORECASE)
NOTES = re.compile(r"((foot)?notes?|(symbol )?legend|sources?):?", re.IGNORECASE)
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

    def is_data_row(cells: list[str]) -> bool:
        values = [cells[j] for j in columns if j < len(cells)]
        whole = len(values) == len(columns) or not spaced
        return whole and is_datum(cells[0]) and all(is_datum(c) or is_absent(c) for c in values)

    tail = range(len(body) - 1, max(0, len(body) - LONGEST_FOOTER) - 1, -1)
    end = next((i + 1 for i in tail if is_data_row(body[i][1])), len(body))
    while end < len(body) and body[end][0] == body[end - 1][0] + 1:
        cells = body[end][1]
        remark = not any(map(is_datum, cells)) or TOTAL.fullmatch(cells[0]) or len(cells) > width
        untimed = not cells[0] and end == len(body) - 1  # a total
        is_brief = spaced and len(cells) < width and (len(cells) == 1 or not is_datum(cells[0]))
        if remark or untimed or is_brief:
            break
        end += 1  # a row with a fault, which will be named
    for line, cells in body[end:]:
        if 2 * sum(map(is_datum, cells)) >= max(2, len(cells)) and not is_datum(cells[0]):
            cause = f"it is headed {cells[0]!r}" if cells[0] else "it has no time"
            warn(f"Line {line} was left out: {cause}.")
    return body[:end]


def _starts_with_times(rows: list[Row]) -> bool:
    """Whether these rows, of one width, start with distinct dates or with rising whole numbers."""
    leads = [cells[0] for _, cells in rows]
    if len(leads) < 2 or len({len(cells) for _, cells in rows}) > 1 or len(rows[0][1]) < 2:
        return False
    if all(map(str.isdecimal, leads)):
        return len(leads) > 2 and all(int(a) < int(b) for a, b in pairwise(leads))
    return all(map(DATE.fullmatch, leads)) and len(set(leads)) > 1


def first_table(rows: list[Row], start: int) -> list[Row]:
    """The rows up to a break after which another table starts, if there is one.

    The next table has a header that the first did not have, or times of another length.
    """
    if all(b[0] == a[0] + 1 for a, b in pairwise(rows[start:])):
        return rows
    is_data = [is_datum(cells[0]) and any(map(is_datum, cells[1:])) for _, cells in rows]
    last = max((i for i, flag in enumerate(is_data) if flag), default=0)
    for end in range(start + 1, len(rows)):
        if rows[end][0] == rows[end - 1][0] + 1 or not is_data[end - 1] or end > last:
            continue
        begin = next((i + 1 for i in range(end - 1, start - 1, -1) if not is_data[i]), start)
        following, earlier = is_data.index(True, end), [cells for _, cells in rows[:begin]]
        headers = [row for row in rows[end:following] if used(row[1]) > 1 and row[1] not in earlier]
        if following == end and len(rows[end][1][0]) == len(rows[end - 1][1][0]):
            continue
        lengths, lead = {len(cells[0]) for _, cells in rows[begin:end]}, rows[following][1][0]
        length = min(lengths)
        coarser = len(lengths) == 1 and length > max(5, len(lead) + 1) and lead[:4].isdecimal()
        renamed = (
            headers
            and not any(map(is_datum, headers[-1][1]))
            and headers[-1][0] + 2 >= rows[following][0]
            and len(headers[-1][1]) == len(rows[following][1])
        )
        if (coarser or renamed) and _starts_with_times(rows[begin:end]):
            remedy = f" To read the next, pass {passed('header', rows[following - 1][0])}."
            warn(
                "The file has several tables. The first was read, which ends on line "
                f"{rows[end - 1][0]}.{remedy if following > end else ''}"
            )
            return rows[:end]
    return rows


def without_notes(rows: list[Row], start: int) -> list[Row]:
    """The rows before a heading such as "Footnotes:" that a blank line sets off from some data."""
    for i in range(max(start + 2, len(rows) - LONGEST_FOOTER), len(rows)):
        line, cells = rows[i]
        heading = used(cells) == 1 and NOTES.fullmatch(cells[0]) and line > rows[i - 1][0] + 1
        if heading and all(any(map(is_datum, row[1:])) for _, row in rows[i - 2 : i]):
            return rows[:i]
    return rows


def without_totals(rows: list[Row], place: int) -> list[Row]:
    """Without the rows that say Total and have no time, if the column at `place` holds times."""
    cells = ["".join(row[place : place + 1]) for _, row in rows]
    sample = cells[:: len(cells) // 200 + 1]
    n_times = sum(bool(DATE.fullmatch(cell) or PERIOD.fullmatch(cell)) for cell in sample)
    if 2 * n_times < len(sample):
        return rows
    kept = []
    for (line, row), time in zip(rows, cells, strict=True):
        word = next(filter(TOTAL.fullmatch, row), None) if not time[:1].isdigit() else None
        if word and time in ("", word) and any(map(is_datum, row)) and not heads_times(row, []):
            warn(f"Line {line} was left out: it is headed {word!r}.")
        else:
            kept.append((line, row))
    return kept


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
        plain = code.rstrip("0").rstrip(".") if "." in code else code
        if options.trusting and (USUAL_CODE.fullmatch(plain) or code.startswith("-")):
            options.declare(code)
            options.declared[code] = line


def _frequency(cell: str) -> int:
    """Periods a year, or 0. Offices code a whole year as a 13th month or a 5th quarter."""
    if CODED.fullmatch(cell):
        return 1 if cell.upper() in ("M13", "Q05", "Q5") else 12 if cell[0] in "Mm" else 4
    match = PERIOD.fullmatch(cell)
    return 0 if match is None else 12 if match[2] else 4 if match[1] else 1


def of_one_frequency(columns: list[Column]) -> list[Column]:
    """Where years, quarters and months share a column, the rows of the finest of those."""
    has_years = any(key(column.name) in ("year", "yr") for column in columns)
    for column in columns:
        is_coded = column.share(CODED) == 1
        kinds = set(map(_frequency, set(column.cells) if is_coded else column.sample))
        if len(kinds) > 1 and 0 not in kinds and (has_years or not is_coded):
            finest = max(kinds)
            kept = [i for i, cell in enumerate(column.cells) if _frequency(cell) in (0, finest)]
            warn(
                f"Column {column.name!r} mixes years, quarters or months. The {len(kept)} rows of "
                f"the shortest periods were read, and {len(column.cells) - len(kept)} left out."
            )
            return [other.rows(kept) for other in columns]
    return columns
