"""From rows of cells to columns: the header, and what to pass over above and below the data."""

import re
from collections import Counter

from cpga._checks import warn
from cpga._io.cells import Column, is_datum, is_missing
from cpga._io.rows import SPACES, Row, Rows

TOTAL = re.compile(r"(grand )?(total|sum|summe|mean|average)s?:?", re.IGNORECASE)
SPOILT = re.compile(r"^#|\d[.,]\d|^[<>~≈]? ?\d")  # more like a value than a name
UNIT = re.compile(r"[(\[].*[)\]]|[-=_ ]*|°.*|deg ?[cf]|units?|y{4}.*|\W+", re.IGNORECASE)


def _letter(j: int) -> str:
    return (_letter(j // 26 - 1) if j >= 26 else "") + chr(ord("A") + j % 26)


def _used(cells: list[str]) -> int:
    """How many cells there are, up to the last that is not empty."""
    return next((j + 1 for j in range(len(cells) - 1, -1, -1) if cells[j]), 0)


def _data_columns(rows: list[Row]) -> tuple[list[int], int]:
    """The columns that mostly hold numbers or dates, and the usual width of a row."""
    sample = [cells for _, cells in rows[:: len(rows) // 400 + 1] if any(map(is_datum, cells))]
    if not sample:
        raise ValueError("No column holds numbers." if rows else "The file is empty.")
    width = Counter(map(_used, reversed(sample))).most_common(1)[0][0]
    votes: Counter[int] = Counter()
    for cells in sample:
        for j, cell in enumerate(cells):
            votes[j] += 0 if is_missing(cell) else 1 if is_datum(cell) else -1
    return sorted(j for j in votes if votes[j] > 0), width


def _first_data_row(rows: list[Row], columns: list[int], width: int) -> int:
    def kinds(i: int) -> set[str]:
        cells = [rows[i][1][j] for j in columns if j < len(rows[i][1])]
        return {"datum" if is_datum(c) else "gap" if is_missing(c) else "text" for c in cells if c}

    def whole(i: int) -> bool:
        return "datum" in kinds(i) and "text" not in kinds(i) and _used(rows[i][1]) >= width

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
    wide = [cells for _, cells in reversed(above) if _used(cells) >= width]
    if not wide and above and _used(above[-1][1]) == width - 1 > 0:
        distinct = len({row[0] for _, row in body}) == len(body) > 2
        if found.delimiter in ("\t", SPACES) and distinct and (width > 2 or body[0][1][0] == "1"):
            return [["", *above[-1][1]]]  # R leaves its row names unheaded
        if found.delimiter == "," and width > 2:
            raise ValueError(
                f"Line {body[0][0]} has more cells than the header on line {above[-1][0]}. If "
                "numbers have decimal commas, separate the columns by semicolons."
            )
    if not wide:  # as NumPy and many archives write it
        wide = [cells for line, cells in found.comments if line < body[0][0]][-1:]
        wide = [cells for cells in wide if len(cells) == width and not any(map(is_datum, cells))]
    if [any(cell and UNIT.fullmatch(cell) for cell in row) for row in wide[:2]] == [True, False]:
        wide[:2] = wide[1], wide[0]
    return wide[:3]


def _without_footer(body: list[Row], width: int) -> list[Row]:
    for i in range(len(body) - 1, max(0, len(body) - 50), -1):
        line, cells = body[i]
        apart = any(b[0] > a[0] + 1 for a, b in zip(body[i - 3 : i], body[i - 2 :], strict=False))
        remark = not any(map(is_datum, cells)) and not all(map(is_missing, cells))
        if width > 1 and TOTAL.fullmatch(cells[0]):
            warn(f"Line {line} was left out: it is headed {cells[0]!r}.")
        elif not (remark and (apart or _used(cells) < width or " " in cells[0])):
            return body[: i + 1]
    return body


def columns_of(found: Rows) -> list[Column]:
    rows = [row for row in found.rows if any(row[1])]
    data_columns, width = _data_columns(rows)
    first = _first_data_row(rows, data_columns, width) if data_columns else 1
    body = _without_footer(rows[first:], width)
    if not body:
        raise ValueError("No column holds numbers.")
    headers = _headers(found, rows[:first], body, width)
    if headers:
        body = [row for row in body if row[1] != headers[0]]  # files joined end to end
        width = max(width, _used(headers[0]))
    if width == 1:
        body = _with_empty_cells(found, body, rows[first - 1][0] if headers and first else None)
    for line, cells in body:
        if len(cells) != width:
            if any(cells[width:]) and found.delimiter is not None:
                raise ValueError(
                    f"Line {line} has {_used(cells)} cells, but the table has {width}."
                )
            if found.delimiter == SPACES and 1 < len(cells) < width:
                raise ValueError(
                    f"Line {line} has {len(cells)} of {width} cells, and spaces do not show which "
                    "is absent. Write NA for a missing value."
                )
            cells += [""] * (width - len(cells))
    lines, columns = [line for line, _ in body], []
    for j in range(width):
        headed = headers and headers[0][j]
        names = tuple(" ".join(row[j].split()) for row in headers if headed and row[j])
        cells = [row[j] for _, row in body]
        if names or any(cells):
            columns.append(Column(names[0] if names else _letter(j), names, cells, lines))
    return columns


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
