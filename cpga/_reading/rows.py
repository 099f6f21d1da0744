"""From text to rows of cells."""

import re
from collections import Counter
from dataclasses import dataclass, field

from cpga._reading.cells import is_datum
from cpga._reading.options import Options
from cpga._reading.separators import NOTHING, SPACES, Line, Row, delimiter_of, split

COMMENT = re.compile(r"\s*(#(?!n/?a\b|nv\b|[a-z/0]+[!?])|%.|//|```)", re.IGNORECASE)
# These lines are for genome browsers.
DIRECTIVE = re.compile(r"track\s+\w+=|browser\s+(position|hide|pack|dense|full)\s")
NARROW = str.maketrans("０１２３４５６７８９．－", "0123456789.-")
SAMPLED = 2000  # lines that the separator is judged from


@dataclass(frozen=True)
class Rows:
    rows: list[Row]  # those that are not blank or comments
    delimiter: str | None = None  # None in a workbook
    comments: list[Row] = field(default_factory=list)
    texts: dict[int, str] = field(default_factory=dict)  # the lines as written, by number


def normalised_text(text: str) -> str:
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text)
    text = text.rstrip("\x1a\0")
    return text if text.isascii() else text.replace("\u200b", "").translate(NARROW)


def _labelled(rows: list[Row], comments: list[Line], delimiter: str) -> list[Row]:
    """The comments that are rows of data whose labels start with # or %."""
    data = [cells for _, cells in rows[:SAMPLED] if any(map(is_datum, cells[1:]))]
    if delimiter == NOTHING or 2 * sum(is_datum(cells[0]) for cells in data) > len(data):
        return []  # the first column holds times or values, so such a row was commented out
    found = []
    for line in comments:
        is_remark = delimiter == SPACES and line[1].split()[0] in ("#", "%")
        if not is_remark and line[1].count('"') % 2 == 0:
            found += [row for row in split([line], delimiter) if any(map(is_datum, row[1][1:]))]
    widths = Counter(map(len, data or [cells for _, cells in found]))
    first = rows[0][0] if rows else 0
    return [row for row in found if len(row[1]) == widths.most_common(1)[0][0] and row[0] > first]


def text_rows(numbered: list[Line], options: Options) -> Rows:
    lines: list[Line] = []
    comments: list[Line] = []
    for number, line in numbered:
        if line and not line.isspace() and not DIRECTIVE.match(line):
            remark = COMMENT.match(line) and number != options.header
            (comments if remark else lines).append((number, line))
    declared = lines and re.fullmatch(r'"?sep=(.)"?\s*', lines[0][1], re.IGNORECASE)
    if declared:
        lines = lines[1:]
    if not lines:
        return Rows([])
    has_digits = any(any(map(str.isdigit, line)) for _, line in lines)
    judged = lines if has_digits else sorted(lines + comments)
    judged = judged[:SAMPLED] + judged[SAMPLED:][-SAMPLED:]
    delimiter = options.sep or (declared[1] if declared else delimiter_of(judged, options.decimal))
    rows = list(split(lines, delimiter))
    labelled = _labelled(rows, comments, delimiter)
    kept = {number for number, _ in labelled}
    remarks = [
        (n, line.lstrip(" \t").lstrip("#%/").replace('"', ""))
        for n, line in comments
        if n not in kept
    ]
    return Rows(sorted(rows + labelled), delimiter, list(split(remarks, delimiter)), dict(numbered))
