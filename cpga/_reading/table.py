"""From rows of cells to columns: the header, and the rows that are data."""

import re
from collections import Counter
from itertools import pairwise, takewhile

import numpy as np

from cpga._checks import warn
from cpga._reading import margins
from cpga._reading.across import heads_times
from cpga._reading.cells import DATE, Column, is_absent, is_datum, is_missing, key
from cpga._reading.margins import used
from cpga._reading.options import Options
from cpga._reading.roles import CLOCK_NAMES, TIME, YEAR
from cpga._reading.rows import Rows
from cpga._reading.separators import SPACES, Row
from cpga._spelling import passed

SPOILT = re.compile(r"^#|\d[.,]\d|^[<>~≈]? ?\d")  # more like a value than a name
UNIT = re.compile(
    r"[(\[].*[)\]]|[-=_ ]*|°.*|deg ?[cf]|units?|y{4}.*|\W+|\d+[sdn]|\d{4} ?= ?100|in \W+"
    r"|k?m/[sh]|hpa",
    re.IGNORECASE,
)
FUSED = re.compile(r"-?\d+\.\d*(-\d+\.\d*)+|-?\d{1,3}(-9{3,})+|(-9{3,}){2,}")
DECIMAL_COMMA_HINT = "If numbers have decimal commas, separate the columns by semicolons. "


def _letter(j: int) -> str:
    return (_letter(j // 26 - 1) if j >= 26 else "") + chr(ord("A") + j % 26)


def _data_columns(rows: list[Row]) -> tuple[list[int], int]:
    """The columns that mostly hold numbers or dates, and the usual width of a row."""
    sample = [cells for _, cells in rows[:: len(rows) // 400 + 1] if any(map(is_datum, cells))]
    if not sample:
        raise ValueError("No column holds numbers." if rows else "The file is empty.")
    # Titles and notes may hold a number too, and outnumber the rows of a short, wide table.
    most = max(sum(map(is_datum, cells)) for cells in sample)
    sample = [
        cells for cells in sample if 4 * sum(map(is_datum, cells)) > most or len(cells) > most
    ]
    width = Counter(map(used, reversed(sample))).most_common(1)[0][0]
    votes: Counter[int] = Counter()
    for cells in sample:
        for j, cell in enumerate(cells):
            votes[j] += 0 if is_absent(cell) else 1 if is_datum(cell) else -1
    return sorted(j for j in votes if votes[j] > 0 and (j < width or votes[j] > 2)), width


def _first_data_row(rows: list[Row], columns: list[int], width: int) -> int:
    def kinds(i: int) -> set[str]:
        cells = [rows[i][1][j] for j in columns if j < len(rows[i][1])]
        return {"datum" if is_datum(c) else "gap" if is_absent(c) else "text" for c in cells if c}

    def whole(i: int) -> bool:
        return "datum" in kinds(i) and "text" not in kinds(i) and used(rows[i][1]) >= width

    first = next((i for i in range(len(rows)) if whole(i)), 0)
    if rows[first][1] == ["", "0"] and all(cells[0] for _, cells in rows[first + 1 :]):
        return first + 1  # how pandas heads a Series that has no name
    # Rows with gaps or mistakes may come first. Text in the first column of data makes a header.
    while first and kinds(first - 1):
        lead = "".join(rows[first - 1][1][columns[0] : columns[0] + 1])
        under_header = first > 1 and rows[first - 2][0] + 1 == rows[first - 1][0]
        spoilt = width == 1 and under_header and SPOILT.search(lead)
        if "text" in kinds(first - 1) and not (is_datum(lead) or spoilt):
            break
        if width > 1 and all(map(is_missing, rows[first - 1][1])):  # a row of dashes for units
            break
        first -= 1
    return first


def _headers(found: Rows, above: list[Row], body: list[Row], width: int) -> list[list[str]]:
    """The rows that may name the columns, the likeliest first."""
    wide = [cells for _, cells in reversed(above) if used(cells) >= width]
    if not wide and above and used(above[-1][1]) == width - 1 > 0:
        distinct = len({row[0] for _, row in body}) == len(body) > 2
        if found.delimiter in ("\t", SPACES) and distinct and (width > 2 or body[0][1][0] == "1"):
            return [["", *above[-1][1]]]  # R leaves its row names unheaded
        if found.delimiter == "," and width > 2:
            cells = body[0][1][1:]
            commas = any(a.lstrip("-").isdecimal() and b.isdecimal() for a, b in pairwise(cells))
            commas &= "." not in "".join(cells)
            raise ValueError(
                f"The header on line {above[-1][0]} has {width - 1} names, but line {body[0][0]} "
                f"has {width} cells. {DECIMAL_COMMA_HINT if commas else ''}Add the missing name, "
                f"or to choose columns by their letters, pass {passed('header', 0)}."
            )
    if not wide:  # as NumPy and many archives write it
        wide = [cells for line, cells in found.comments if line < body[0][0]][-2:]
        wide = list(
            takewhile(lambda row: len(row) == width and not any(map(is_datum, row)), wide[::-1])
        )
        wide = wide if wide and any(map(UNIT.fullmatch, filter(None, wide[0]))) else wide[:1]
    units = [sum(bool(cell and UNIT.fullmatch(cell)) for cell in row) for row in wide[:2]]
    if units[1:] and units[0] and not units[1]:
        wide[:2] = wide[1], wide[0]
    # Below the names there may be rows of units and methods, which do not name the times.
    naming = [row for row in wide[:3] if all(row[:width]) and used(row) == width]
    naming = [row for row in naming if key(row[0]) in TIME | YEAR]
    if naming and not all(wide[0][:width]):
        wide = [naming[0], *(row for row in wide if row is not naming[0])]
    # Or the lines above two columns may be properties and their values, with the title among them.
    titles = [row for row in wide if key(row[0]) in ("title", "seriestitle", "seriesname")]
    may_be_titled = width == 2 and titles and not naming
    if may_be_titled and key(above[-1][1][0]) not in ("period", "month", "quarter"):
        return [["", titles[0][1]]]
    return wide[:3] + wide[3:][-1:]  # The top of a tall header describes its columns.


def _stated(rows: list[Row], header: int) -> int:
    """Where the data start, if the caller has named the header's line."""
    if header and not any(line == header for line, _ in rows):
        raise ValueError(
            f"{passed('header', header)} names a line that is empty or beyond the file's end. "
            "Leave header out."
        )
    return sum(line <= header for line, _ in rows)


def _first_row(rows: list[Row], columns: list[int], width: int, spaced: bool) -> int:
    first = _first_data_row(rows, columns, width) if columns else 1
    for i in range(max(0, first - 1), min(first + 3, len(rows) - 1)):
        if used(rows[i][1]) >= width and heads_times(rows[i][1], rows[i + 1][1]):
            return max(first, i + 1)
    if spaced and width > 2 and first + 1 < len(rows):  # a line of the first and last years
        return first + (len(rows[first][1]) == 2 and rows[first][1][0] == rows[first + 1][1][0])
    return first


def _split_fixed_width(cells: list[str], width: int) -> list[str]:
    """Fixed-width fields that fill their space run together: -99.9-99.9, or a row of stars."""
    parted: list[str] = []
    for cell in cells:
        parted += re.findall(r"-?[\d.]+", cell) if FUSED.fullmatch(cell) else [cell]
    stars = [j for j, cell in enumerate(parted) if len(cell) > 6 and not cell.strip("*")]
    for j in reversed(stars):
        count = width - len(parted) + 1 if len(stars) == 1 else round(len(parted[j]) / 5)
        parted[j : j + 1] = ["***"] * count
    return parted if len(parted) == width else cells


def _squared(
    found: Rows, body: list[Row], width: int, columns: list[int], open_ended: bool
) -> None:
    """Give every row `width` cells. `open_ended` lets a year under way stop early."""
    marked = []
    for line, cells in body:
        if len(cells) == width:
            continue
        if found.delimiter == SPACES:
            cells[:] = _split_fixed_width(cells, width) if len(cells) < width else cells
            if len(cells) > width and not any(map(is_datum, cells[width:])):
                marked.append((line, " ".join(cells[width:])))
                del cells[width:]
            if 1 < len(cells) <= max(columns) and not (open_ended and line == body[-1][0]):
                raise ValueError(
                    f"Line {line} has {len(cells)} of {width} cells, and spaces do not show which "
                    "is absent. Write NA for a missing value, or to stop before it, pass "
                    f"{passed('last_line', line - 1)}."
                )
        if any(cells[width:]) and found.delimiter is not None:
            raise ValueError(
                f"Line {line} has {used(cells)} cells, but the table has {width}. Correct it, or "
                f"to stop before it, pass {passed('last_line', line - 1)}."
            )
        cells += [""] * (width - len(cells))
    if marked:
        line, mark = marked[0]
        warn(f"Line {line} is marked {mark!r} ({len(marked)} marked in all). The values were kept.")


def _without_repeats(body: list[Row], above: list[Row]) -> list[Row]:
    """Headers come again on each page, and where files were joined end to end."""
    headings = [cells for _, cells in above if not all(map(is_datum, cells))]
    leads = {cells[0] for cells in headings}
    return [row for row in body if not (row[1][0] in leads and row[1] in headings)]


def _holds_units(cells: list[str]) -> bool:
    """Whether a row has no label and no number, but some text."""
    return not cells[0] and not any(map(is_datum, cells)) and not all(map(is_absent, cells))


def _with_one_name_for_the_time(names: list[str], cells: list[str]) -> list[str]:
    """Among spaces, a date and its time of day are one cell, though they may have two names."""
    for j, cell in enumerate(cells[: len(names) - 1]):
        if " " in cell and DATE.fullmatch(cell) and key(names[j + 1]) in CLOCK_NAMES:
            return names[: j + 1] + names[j + 2 :]
    return names


def columns_of(found: Rows, options: Options) -> list[Column]:
    rows, spaced = [row for row in found.rows if any(row[1])], found.delimiter == SPACES
    start = _stated(rows, options.header or 0)
    if options.last_line is None:
        rows = margins.first_table(margins.without_notes(rows, start), start)
    data_columns, width = _data_columns(rows[start:])
    if data_columns:
        rows = rows[:start] + margins.without_totals(rows[start:], data_columns[0])
    first = start + (0 if start else _first_row(rows, data_columns, width, spaced))
    body = _without_repeats(rows[first:], rows[:first])
    if options.last_line is None:
        body = margins.without_footer(body, data_columns, width, spaced)
    if not body:
        raise ValueError("No column holds numbers.")
    headers = [rows[start - 1][1]] if start else []
    if options.header is None:
        headers = _headers(found, rows[:first], body, width)
    if headers and body[1:] and _holds_units(body[0][1]) and heads_times(headers[0], body[0][1]):
        body = body[1:]
    if headers and spaced and used(headers[0]) == width + 1:
        headers[0][:] = _with_one_name_for_the_time(headers[0], body[0][1])
    if headers:
        width = max(width, used(headers[0]))
    if width == 1:
        body = _with_empty_cells(found, body, rows[first - 1][0] if headers and first else None)
    months = bool(headers) and heads_times(headers[0], [])
    _squared(found, body, width, data_columns or [width - 1], months)
    lines, columns = [line for line, _ in body], []
    for j in range(width):
        headed = headers and "".join(headers[0][j : j + 1])
        names = tuple(
            " ".join(row[j].split()) for row in headers if headed and "".join(row[j : j + 1])
        )
        cells = [row[j] for _, row in body]
        if names or any(cells):
            columns.append(Column(names[0] if names else _letter(j), names, cells, lines, j))
    margins.declared_codes(found.texts, lines[0], lines[-1], options)
    heading = [
        line for line, cells in rows[:first] + found.comments if headers and cells == headers[0]
    ]
    left = sorted({line for line, _ in rows + found.comments} - {*lines, *heading[:1]})
    options.found |= {
        "header": f"line {heading[0]}" if heading else "yes" if headers else "none",
        "rows": f"{len(lines)}, on lines {lines[0]} to {lines[-1]}",
        "left out": _spans(left),
    }
    return columns


def _spans(lines: list[int]) -> str:
    runs = np.split(lines, np.flatnonzero(np.diff(lines) > 1) + 1) if lines else []
    spans = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:12]]
    return f"lines {', '.join(spans)}{', and more' if runs[12:] else ''}" if runs else "nothing"


def _with_empty_cells(found: Rows, body: list[Row], header: int | None) -> list[Row]:
    """In a single column an empty cell is a missing value, but a blank line may be nothing."""
    if header is not None and body[0][1] == ["-"] and all(c != ["-"] for _, c in body[1:]):
        warn(f"Line {body[0][0]} has '-', which was read as a missing value and not as a unit.")
    start, stop = (body[0][0] if header is None else header + 1), body[-1][0]
    empty = [row for row in found.rows if start <= row[0] <= stop and not any(row[1])]
    taken = {line for line, _ in found.rows + found.comments}
    blank = [line for line in range(body[0][0], stop) if line not in taken]
    if 0 < len(blank) < len(body) - 1:  # but not double spacing
        warn(
            f"{len(blank)} blank line(s) among the values were passed over, from line {blank[0]}. "
            "If they are missing values, write NA in them."
        )
    return sorted(body + empty)
