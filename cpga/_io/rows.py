"""From text or a workbook to rows of cells."""

import csv
import datetime
import gzip
import io
import re
import warnings
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from cpga._io.cells import CLOCK, DATE, is_datum
from cpga._io.decoding import decode

Row = tuple[int, list[str]]  # its line number, and its cells
Line = tuple[int, str]
SPACES, NOTHING = " ", "\0"  # as delimiters
COMMENT = re.compile(r"\s*(#(?!n/?a\b|nv\b|[a-z/0]+[!?])|%.|//|```)", re.IGNORECASE)
NARROW = str.maketrans("０１２３４５６７８９．－", "0123456789.-")
WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
TIME_OF_DAY = re.compile(CLOCK, re.IGNORECASE)


@dataclass(frozen=True)
class Rows:
    rows: list[Row]  # those that are not blank or comments
    delimiter: str | None = None  # None in a workbook, whose numbers need no guessing
    comments: list[Row] = field(default_factory=list)
    guessed_encoding: str | None = None


def _words(line: str) -> list[str]:
    line = line.partition(" #")[0] if " #N" not in line else line
    words = [a or b for a, b in WORD.findall(line)] if '"' in line else line.split()
    for i in range(len(words) - 1, 0, -1) if ":" in line else ():
        if TIME_OF_DAY.fullmatch(words[i]) and DATE.fullmatch(words[i - 1]):
            words[i - 1 : i + 1] = [f"{words[i - 1]} {words[i]}"]
    return words


def _split(lines: list[Line], delimiter: str) -> Iterator[Row]:
    if delimiter == SPACES:
        yield from ((number, _words(line)) for number, line in lines)
        return
    reader = csv.reader(
        (line + "\n" for _, line in lines), delimiter=delimiter, skipinitialspace=True
    )
    at = 0
    try:
        for cells in reader:
            if reader.line_num == len(lines) > at + 1 and cells[-1].endswith("\n"):
                raise csv.Error
            yield lines[at][0], [cell.strip() for cell in cells]
            at = reader.line_num
    except csv.Error:
        raise ValueError(f"Line {lines[at][0]} opens a quotation that is never closed.") from None


def _sampled(lines: list[Line], delimiter: str) -> tuple[int, float, list[list[str]]]:
    """The usual number of cells, the share of them that are data, and the rows of that width."""
    rows = []
    for line in lines[len(lines) // 2 :: len(lines) // 200 + 1]:
        try:
            rows += [cells for _, cells in _split([line], delimiter)]
        except ValueError:
            continue
    widths = Counter(len(cells) for cells in rows if any(map(is_datum, cells))) or Counter([1])
    width = max(widths, key=lambda width: (widths[width], width))
    usual = [cells for cells in rows if len(cells) == width]
    data = sum(is_datum(cell) for cells in usual for cell in cells)
    return width, data / (width * len(rows)), usual


def _comma_is_decimal(lines: list[Line], decimal: str | None) -> bool:
    """For lines like 12,5: one number, or two?"""
    first = next(i for i, (_, line) in enumerate(lines) if is_datum(line.strip()))
    if decimal == "," or (first and "," in lines[first - 1][1]):
        return decimal == ","
    left = [line.partition(",")[0].strip() for _, line in lines[first : first + 200]]
    counts = [int(cell) for cell in left if cell.isdigit()]
    if len(counts) == len(left) > 2 and all(a < b for a, b in pairwise(counts)):
        return False
    if first or decimal:  # under a header of one cell
        return first > 0
    raise ValueError(
        f"Line {lines[0][0]} has {lines[0][1]!r}, which may be one number or two. Pass "
        "decimal=',' for one, or decimal='.' for two."
    )


def _delimiter(lines: list[Line], decimal: str | None) -> str:
    for delimiter in "\t;|":
        width, share, _ = _sampled(lines, delimiter)
        if width > 1 and share > 0.4 / width:
            return delimiter
    by_comma, by_spaces = _sampled(lines, ","), _sampled(lines, SPACES)
    if by_spaces[0] > 1 and (by_comma[0] == 1 or by_spaces[1] > by_comma[1]):
        grouped = all(
            re.fullmatch(r"-?\d{1,3}( \d{3}[.,]?\d*)+", " ".join(r)) for r in by_spaces[2]
        )
        return NOTHING if grouped and len(lines[0][1].split()) == 1 else SPACES
    pairs = by_comma[2] if by_comma[0] == 2 else []
    joined = [",".join(cells) for cells in pairs]
    one = re.compile(r"[-+−]?[\d.]+,\d+([eE][-+]?\d+)?")
    single = pairs and all(one.fullmatch(text) and is_datum(text) for text in joined)
    unquoted = single and any(is_datum(line.strip()) for _, line in lines)
    if unquoted and _comma_is_decimal(lines, decimal):
        return NOTHING
    if by_comma[0] == 1 and "," not in lines[0][1]:
        return NOTHING
    return ","


def _text_rows(data: bytes, encoding: str | None, decimal: str | None) -> Rows:
    text, guessed = decode(data, encoding)
    text = re.sub(r"\r+\n|\r", "\n", text.rstrip("\x1a\0").replace("\u200b", ""))
    text = text if text.isascii() else text.translate(NARROW)
    lines: list[Line] = []
    comments: list[Line] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line and not line.isspace():
            (comments if COMMENT.match(line) else lines).append((number, line))
    if not lines:
        return Rows([])
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0][1], re.IGNORECASE)
    if declared:
        lines = lines[1:]
    delimiter = declared[1] if declared else _delimiter(lines, decimal)
    remarks = [(n, line.lstrip(" \t").lstrip("#%/").replace('"', "")) for n, line in comments]
    return Rows(
        list(_split(lines, delimiter)), delimiter, list(_split(remarks, delimiter)), guessed
    )


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value).strip().translate(NARROW)


def _sheet_rows(data: bytes, sheet: str | None) -> Rows:
    from openpyxl import load_workbook

    sheets = {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            for page in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                page.reset_dimensions()  # some writers state them wrongly
                rows = [list(map(_cell_text, row)) for row in page.iter_rows(values_only=True)]
                sheets[page.title] = list(enumerate(rows, 1))
    except Exception as error:  # openpyxl has no error class of its own for a damaged file
        raise ValueError(f"This is not a readable xlsx workbook ({error}).") from error
    if sheet is None:
        counts = {
            name: sum(any(map(is_datum, cells)) for _, cells in rows[:200])
            for name, rows in sheets.items()
        }
        names = [name for name in sheets if counts[name] > max(counts.values()) // 10]
    else:
        names = [name for name in sheets if name.casefold() == str(sheet).casefold()]
    if not names and sheet is None:
        names = list(sheets)[:1]
    if len(names) != 1:
        cause = "Several sheets hold data" if names else f"There is no sheet {sheet!r}"
        listed = ", ".join(map(repr, names or sheets))
        raise ValueError(f"{cause}. Choose from {listed}, as in sheet={[*names, *sheets][0]!r}.")
    rows_kept = [row for row in sheets[names[0]] if not COMMENT.match("".join(row[1][:1]))]
    return Rows(rows_kept)


def read_rows(data: bytes, encoding: str | None, decimal: str | None, sheet: str | None) -> Rows:
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"This gzip file is damaged ({error}).") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old or password-protected Excel file. Save it as xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        return _sheet_rows(data, sheet)
    if sheet is not None:
        raise ValueError("This is a text file, which has no sheets.")
    return _text_rows(data, encoding, decimal)
