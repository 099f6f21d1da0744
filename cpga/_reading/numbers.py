"""Numbers as people write them."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np

from cpga._checks import warn
from cpga._reading.cells import DRESSED, NUMBER, STATUS, Column, Exact, is_missing
from cpga._reading.marks import apply_marks
from cpga._spelling import passed

EITHER = re.compile(r"[-+−–(]?[1-9]\d{0,2}[.,]\d{3}[-)]?")  # thousands, or three decimals
PLAIN = {ord(mark): None for mark in "'’ \xa0\u202f\u2009%"} | str.maketrans("−–dD", "--ee")
TO_FLOAT: dict[str, Any] = {
    ".": PLAIN | {ord(","): None},
    ",": PLAIN | {ord("."): None, ord(","): "."},
}


def _shown_mark(cell: str) -> str | None:
    """The decimal mark that this cell proves to be in use."""
    at = max(cell.rfind("."), cell.rfind(","))
    if at < 0 or EITHER.fullmatch(cell) or not NUMBER.fullmatch(cell):
        return None
    return cell[at] if cell.count(cell[at]) == 1 else ".,".replace(cell[at], "")


def _first_mark(cells: Iterable[str]) -> str | None:
    return next(filter(None, map(_shown_mark, cells)), None)


def _bare(cells: Iterable[str]) -> Iterator[str]:
    """The numbers in those that are text."""
    for cell in cells:
        if not isinstance(cell, Exact):
            dressed = not NUMBER.fullmatch(cell) and DRESSED.fullmatch(cell)
            yield dressed["number"] if dressed else cell


def decimal_mark(column: Column, table: list[Column], delimiter: str | None) -> str:
    mark = _first_mark(_bare(column.sample))
    if mark or column.parsed is not None or not re.search("[.,]", "".join(column.cells)):
        return mark or "."
    cells = list(_bare(column.cells))
    mark, cell = _first_mark(cells), next(filter(EITHER.fullmatch, cells), None)
    whole_too = any(cell.lstrip("-").isdigit() for cell in cells)
    if mark or cell is None or ("." in cell and delimiter == "," and not whole_too):
        return mark or "."
    if any(text.startswith(("$", "£", "¥", "₹")) for text in column.sample):
        return "."
    # Another column shows the mark only if it is one of numbers: flags such as "2,7" are sparse.
    full = (c for c in table if 2 * sum(map(bool, c.cells[:1000])) > len(c.cells[:1000]))
    full = (column for column in full if column.holds_numbers())
    mark = _first_mark(cell for other in full for cell in _bare(other.cells[:1000]))
    if mark or ("." in cell and not (whole_too and delimiter in ("\t", ";"))):
        return mark or "."
    row = next(i for i, text in enumerate(column.cells) if cell in text)
    raise ValueError(
        f"{column.at(row)}, where the mark may set off decimals or thousands. Name the decimal "
        f"mark: {passed('decimal', '.')} or {passed('decimal', ',')}."
    )


def _plain(cells: list[str], mark: str) -> np.ndarray | None:
    """All at once, if no cell needs thought."""
    text = "\n".join(cells)
    if text.encode(errors="replace").translate(None, b"0123456789eE+-\nNAan" + mark.encode()):
        return None
    if mark == "," or "NA" in text or "" in cells:
        cells = [cell or "nan" for cell in text.replace(",", ".").replace("NA", "").split("\n")]
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def _number(column: Column, i: int, text: str, mark: str) -> float:
    if _shown_mark(text) not in (None, mark):
        raise ValueError(f"{column.at(i)}, but the decimal mark is {mark!r}.")
    negative = text.endswith((")", "-"))  # as accountants write it
    value = float(("-" + text.strip("()-") if negative else text).translate(TO_FLOAT[mark]))
    if np.isinf(value):
        raise ValueError(
            f"{column.at(i)}, which is infinite. Correct it, or pass "
            f"{passed('missing', column.cells[i])}."
        )
    return value


def parse_numbers(column: Column, mark: str, absent: Collection[str] = ()) -> np.ndarray:
    """The cells as floats. `absent` holds the user's own words for a missing value."""
    if column.parsed is not None and column.parsed.dtype.kind == "f":
        return column.parsed.copy()
    values = _plain(column.cells, mark)
    if values is not None:
        return values
    values, dressed, statuses = np.full(len(column.cells), np.nan), {}, []
    simple = re.compile(rf"-?\d+(?:[{mark}]\d*)?(?:[eE][-+]?\d\d?)?").fullmatch
    for i, cell in enumerate(column.cells):
        if simple(cell) or isinstance(cell, Exact):
            values[i] = float(cell.replace(",", "."))
        elif is_missing(cell) or cell in absent:
            continue
        elif NUMBER.fullmatch(cell):
            values[i] = _number(column, i, cell, mark)
        elif STATUS.fullmatch(cell):
            statuses.append(i)
        elif match := DRESSED.fullmatch(cell):
            values[i], dressed[i] = _number(column, i, match["sign"] + match["number"], mark), match
        else:
            raise ValueError(
                f"{column.at(i)}, which is not a number. Correct it, or if it marks a missing "
                f"value, pass {passed('missing', cell)}."
            )
    if statuses:
        warn(f"{column.at(statuses[0])} ({len(statuses)} such in all), which was read as missing.")
    apply_marks(column, values, dressed)
    return values


def warn_of_dashes(column: Column, table: list[Column]) -> None:
    """An office that has another sign for a missing value often means 0 by a dash."""
    if column.parsed is None and "-" in column.cells and any("..." in c.cells for c in table):
        warn(
            f"{column.at(column.cells.index('-'))}, which was read as missing. Beside '...', a "
            "dash often means 0: if it does here, replace it in the file."
        )
