"""How a line divides into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from cpga._reading.cells import CLOCK, DATE, is_datum
from cpga._spelling import passed

Row = tuple[int, list[str]]  # its line number, and its cells
Line = tuple[int, str]
SPACES, NOTHING = " ", "\0"  # as delimiters
WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
TIME_OF_DAY = re.compile(CLOCK, re.IGNORECASE)
GROUPED = re.compile(r"-?\d{1,3}( \d{3}[.,]?\d*)+")  # one number, with spaces for thousands
OVERFLOW = re.compile(r"\*{3,}")  # Fortran fills a field with these, and leaves no space


def _words(line: str) -> list[str]:
    before, mark, after = line.partition(" #")
    is_remark = mark and (after[:1] in " #" or any(map(is_datum, before.split())))
    if is_remark and not after.startswith("N"):
        line = before  # a remark; but in a header, #day is a name
    line = OVERFLOW.sub(r" \g<0> ", line) if "***" in line else line
    words = [a or b for a, b in WORD.findall(line)] if '"' in line else line.split()
    for i in range(len(words) - 1, 0, -1) if ":" in line else ():
        if TIME_OF_DAY.fullmatch(words[i]) and DATE.fullmatch(words[i - 1]):
            words[i - 1 : i + 1] = [f"{words[i - 1]} {words[i]}"]
    return words


def split(lines: list[Line], delimiter: str) -> Iterator[Row]:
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
        raise ValueError(
            f"Line {lines[at][0]} opens a quotation that is never closed. Close it, or remove "
            "the mark."
        ) from None


def _mostly_digits(line: str) -> bool:
    return 2 * sum(map(str.isdigit, line)) > sum(map(str.isalpha, line))


def _sample(lines: list[Line]) -> list[Line]:
    numeric = [line for line in lines if _mostly_digits(line[1])]
    noted = 2 * sum(line[0] >= lines[len(lines) // 2][0] for line in numeric) < len(lines) / 2
    lines = numeric if noted and len(numeric) > 1 else lines  # notes may outnumber the rows
    return lines[len(lines) // 2 :: len(lines) // 200 + 1]


def _sampled(sample: list[Line], delimiter: str) -> tuple[int, float, list[list[str]]]:
    """The usual number of cells, the share of them that are data, and the rows of that width."""
    rows = []
    for line in sample:
        try:
            rows += [cells for _, cells in split([line], delimiter)]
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
        f"{passed('decimal', ',')} for one, or {passed('decimal', '.')} for two."
    )


def delimiter_of(lines: list[Line], decimal: str | None) -> str:
    sample = _sample(lines)
    for delimiter in "\t;|":
        width, share, _ = _sampled(sample, delimiter)
        if width > 1 and share > 0.4 / width:
            return delimiter
    by_comma, by_spaces = _sampled(sample, ","), _sampled(sample, SPACES)
    quoted = '","' in lines[len(lines) // 2][1]
    # Commas with spaces after them still divide the cells.
    padded = by_comma[0] > 1 and all(cells[0].endswith(",") for cells in by_spaces[2])
    is_spaced = by_comma[0] == 1 or (by_spaces[1] > by_comma[1] and not (quoted or padded))
    if by_spaces[0] > 1 and is_spaced:
        grouped = all(GROUPED.fullmatch(" ".join(cells)) for cells in by_spaces[2])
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
