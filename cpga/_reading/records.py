"""Fixed-width records with a month of days on each line, each day a value and three flags."""

import calendar
import re
from typing import Any

from cpga._checks import warn
from cpga._reading.cells import Column
from cpga._reading.options import Options
from cpga._spelling import passed

# A station, a year, a month and an element, as GHCN-Daily's .dly files have them.
RECORD = re.compile(
    r"(\w{11})(\d{4})(0[1-9]|1[0-2])([A-Z][A-Z0-9*]{3})((?:[ \d-]{4}\d.{3}){30}[ \d-]{4}\d.{0,3})"
)
ABSENT = "-9999"


def record_columns(text: str, options: Options) -> list[Column]:
    """A row for each station and day, and a column for each element; none if it is no such file."""
    if options.sep or not RECORD.fullmatch(text[:300].partition("\n")[0]):
        return []
    rows: dict[tuple[str, str], dict[str, str]] = {}
    lines: dict[Any, Any] = {}
    flagged = 0
    for number, line in enumerate(text.split("\n"), 1):
        record = RECORD.fullmatch(line)
        if record is None and line.strip():
            raise ValueError(
                f"Line {number} is not a month of days like the others. Correct it, or pass "
                f"{passed('last_line', number - 1)}."
            )
        if record is None:
            continue
        station, year, month, element, days = record.groups()
        for day in range(calendar.monthrange(int(year), int(month))[1]):
            at, field = (station, f"{year}-{month}-{day + 1:02}"), days[8 * day : 8 * day + 8]
            rows.setdefault(at, {})[element] = "" if field[:5] == ABSENT else field[:5].strip()
            lines.setdefault(at, number)
            flagged += bool(field[6:7].strip())
    if flagged:
        warn(f"{flagged} value(s) are flagged as having failed a quality check. They were kept.")
    order, elements = sorted(rows), dict.fromkeys(name for row in rows.values() for name in row)
    table = {"date": [date for _, date in order], "station": [station for station, _ in order]}
    table |= {name: [rows[at].get(name, "") for at in order] for name in elements}
    options.found |= {"layout": "a line for each month and element", "rows": f"{len(order)} days"}
    numbers = [lines[at] for at in order]
    return [
        Column(name, (name,), cells, numbers, j) for j, (name, cells) in enumerate(table.items())
    ]
