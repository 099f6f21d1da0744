"""Numbers as people write them."""

import re
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from cpga._checks import warn
from cpga._io.cells import NUMBER, Column, is_missing

EITHER = re.compile(r"[-+−–(]?[1-9]\d{0,2}[.,]\d{3}[-)]?")  # thousands, or three decimals
PLAIN = {ord(mark): None for mark in "'’ \xa0\u202f\u2009%"} | str.maketrans("−–dD", "--ee")
TO_FLOAT: dict[str, Any] = {
    ".": PLAIN | {ord(","): None},
    ",": PLAIN | {ord("."): None, ord(","): "."},
}
CODE = re.compile(r"-?9{2,}(\.9+)?|-9\.9+|-[78]{3,}(\.[78]+)?|-?3276[78]|-?[\d.]+e\+[23]\d")


def _shown_mark(cell: str) -> str | None:
    """The decimal mark that this cell proves to be in use."""
    at = max(cell.rfind("."), cell.rfind(","))
    if at < 0 or EITHER.fullmatch(cell) or not NUMBER.fullmatch(cell):
        return None
    return cell[at] if cell.count(cell[at]) == 1 else ".,".replace(cell[at], "")


def _first_mark(cells: Iterable[str]) -> str | None:
    return next(filter(None, map(_shown_mark, cells)), None)


def decimal_mark(column: Column, table: list[Column], delimiter: str | None) -> str:
    mark = _first_mark(column.cells)
    open_rows = [] if mark else [i for i, c in enumerate(column.cells) if EITHER.fullmatch(c)]
    if mark or not open_rows:
        return mark or "."
    cell = column.cells[open_rows[0]]
    mark = _first_mark(cell for other in table for cell in other.cells[:1000])
    whole_too = any(cell.lstrip("-").isdigit() for cell in column.cells)
    if mark or ("." in cell and not (whole_too and delimiter in ("\t", ";"))):
        return mark or "."
    raise ValueError(
        f"{column.at(open_rows[0])}, where the mark may set off decimals or thousands. Name the "
        "decimal mark: decimal='.' or decimal=','."
    )


def parse_numbers(column: Column, mark: str, absent: Collection[str] = ()) -> np.ndarray:
    """The cells as floats. `absent` holds the user's own words for a missing value."""
    values, table = np.full(len(column.cells), np.nan), TO_FLOAT[mark]
    simple = re.compile(rf"-?\d+(?:[{mark}]\d*)?(?:[eE][-+]?\d\d?)?").fullmatch
    for i, cell in enumerate(column.cells):
        if simple(cell):
            values[i] = float(cell.replace(",", "."))
        elif not (is_missing(cell) or cell in absent):
            if not NUMBER.fullmatch(cell):
                raise ValueError(
                    f"{column.at(i)}, which is not a number. Correct it, or if it marks a missing "
                    f"value, pass missing={cell!r}."
                )
            if _shown_mark(cell) not in (None, mark):
                raise ValueError(f"{column.at(i)}, but the decimal mark is {mark!r}.")
            negative = cell.endswith((")", "-"))  # as accountants write it
            values[i] = float(("-" + cell.strip("()-") if negative else cell).translate(table))
            if np.isinf(values[i]):
                raise ValueError(
                    f"{column.at(i)}, which is infinite. Correct it, or pass missing={cell!r}."
                )
    return values


def warn_of_codes(column: Column, values: np.ndarray) -> None:
    """A run of nines at either extreme is suspect if it stands apart from the rest."""
    distinct = np.unique(values[~np.isnan(values)])
    codes = [v for v in {*distinct[:3], *distinct[-3:]} if CODE.fullmatch(f"{v:.10g}")]
    rest = distinct[~np.isin(distinct, codes)]
    for code in sorted(codes) if len(rest) else ():
        rows = np.flatnonzero(values == code)
        apart = max(rest[0] - code, code - rest[-1])
        typical = code <= -999 or len(rows) > 2
        if apart > (0.02 if typical else 0.5) * np.ptp(rest) or (code <= -999 and len(rows) > 2):
            warn(
                f"{column.at(rows[0])} ({len(rows)} in all), which looks like a code for a missing "
                f"value. It was read as a number. If it is a code, pass missing={code:.10g}."
            )
