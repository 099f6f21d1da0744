"""A long file whose middle is regular: cpga works out its ends, and pandas reads its middle."""

import copy
import dataclasses
import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import collected_warnings
from cpga._reading.cells import MANY, Column
from cpga._reading.options import Options
from cpga._reading.rows import text_rows
from cpga._reading.separators import SPACES
from cpga._reading.table import columns_of

END = 12_000  # characters at each end
GAPS = "", "NA", "NaN", "nan"
PLAIN = re.compile(r"-?\d+([.,]\d*)?([eE][-+]?\d\d?)?")
MAY_HAVE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}([.,]\d{3})?")
PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?Z?)?")
IRREGULAR = "\n#", "\n%", "\n/", "\n`", " #", "***"
# From 3.1 on, pandas reads every digit unasked, and warns if it is asked.
ROUNDS_LONG_NUMBERS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)


class Unsplit(Sequence[str]):
    """A column's cells, which are split out only if more than its first ones are asked for."""

    def __init__(self, head: list[str], size: int, split: Callable[[], list[str]]) -> None:
        self.head, self.size, self.split = head, size, cache(split)

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[str]:
        return iter(self.split())

    def __getitem__(self, at: Any) -> Any:
        last = (at.stop or self.size) - 1 if isinstance(at, slice) else at
        return (self.head if 0 <= last < len(self.head) else self.split())[at]


def _split(data: bytes, delimiter: str, **options: Any) -> pd.DataFrame:
    options |= {"sep": r"\s+" if delimiter == SPACES else delimiter, "skipinitialspace": True}
    options.setdefault("dtype", object)
    return pd.read_csv(io.BytesIO(data), header=None, keep_default_na=False, **options)


def _converted(data: bytes, delimiter: str, ends: list[Column], mark: str | None) -> pd.DataFrame:
    """Plain numbers and ISO times are converted. Other columns stay text, and so may all."""
    plain = [c for c in ends if all(cell in GAPS or PLAIN.fullmatch(cell) for cell in c.cells)]
    if delimiter != "," and mark is None:
        plain = [column for column in plain if column.share(MAY_HAVE_THOUSANDS) < 1]
        mark = "," if any("," in cell for column in plain for cell in column.cells) else "."
    numbers = [column.place for column in plain]
    times = [column.place for column in ends if column.share(PLAIN_ISO) == 1]
    types = {c.place: float if c in plain else object for c in ends if c.place not in times}
    options = {"dtype": types, "na_values": dict.fromkeys(numbers, GAPS), "decimal": mark or "."}
    if ROUNDS_LONG_NUMBERS and any(len(cell) > 15 for column in plain for cell in column.cells):
        options["float_precision"] = "round_trip"
    try:
        table = _split(data, delimiter, parse_dates=times, date_format="ISO8601", **options)
    except ValueError:
        return _split(data, delimiter)
    has_bad_time = any(table[j].dtype.kind != "M" or table[j].hasnans for j in times)
    # Before version 3, pandas takes a time with no zone among times in UTC as one of them.
    if n_zoned := sum(isinstance(dtype, pd.DatetimeTZDtype) for dtype in table.dtypes):
        has_bad_time |= data.count(b"Z") < n_zoned * len(table)
    is_faulty = has_bad_time or any(np.isinf(table[j]).any() for j in numbers)
    return _split(data, delimiter) if is_faulty else table


def bulk_columns(text: str, options: Options) -> tuple[list[Column], str | None]:
    """No columns, if the file must be read line by line."""
    start, stop = text.find("\n", END), text.rfind("\n", 0, max(0, len(text) - END))
    middle = text[start + 1 : stop]
    if not 0 < start < stop - END or any(s[-1] in middle and s in middle for s in IRREGULAR):
        return [], None
    # The ends are numbered as if they were adjacent, or the tail would pass for a footer.
    ends, n_head = (text[:start] + text[stop:]).split("\n"), text.count("\n", 0, start) + 1
    try:
        with collected_warnings() as notices:  # Whatever deserves one needs its true line.
            found = text_rows(list(enumerate(ends, 1)), trial := copy.deepcopy(options))
            columns = columns_of(found, trial)
        numbers, delimiter = list(columns[0].lines), found.delimiter or ""
        at, width = numbers.index(n_head + 1), len(dict(found.rows)[n_head + 1])
        heading = found.texts[numbers[0] - 1].strip() if numbers[0] > 1 else ""
        if notices or n_head not in numbers or len(columns) < width:
            return [], None
        if (heading and heading in middle) or not delimiter.isascii():
            return [], None
        rows = [*(ends[k - 1] for k in numbers[:at]), middle, *(ends[k - 1] for k in numbers[at:])]
        data = "\n".join(rows).encode(errors="replace")
        table = _converted(data, delimiter, columns, options.decimal)
    except ValueError:
        return [], None
    count = np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1 - len(numbers)
    lines = np.r_[numbers[:at], n_head + 1 + np.arange(count), np.add(numbers[at:], count)]
    # Spaces do not show which cell of a short row is absent.
    is_ragged = delimiter == SPACES and len(data.split()) != table.size
    if table.shape != (len(lines), width) or is_ragged:
        return [], None
    opening = _split(data, delimiter, nrows=2 * MANY)
    as_text = cache(partial(_split, data, delimiter))

    def cells_of(texts: Callable[[], pd.DataFrame], j: int) -> list[str]:
        return list(map(str.strip, texts()[j].tolist()))

    for j, column in enumerate(columns):
        if table[j].dtype.kind in "fM":
            is_time = table[j].dtype.kind == "M"
            parsed = (table[j].dt.tz_localize(None) if is_time else table[j]).to_numpy()
            cells = Unsplit(cells_of(lambda: opening, j), len(lines), partial(cells_of, as_text, j))
            columns[j] = dataclasses.replace(column, cells=cells, parsed=parsed)  # type: ignore[arg-type]
            vars(columns[j]).update(sample=column.sample, lines=lines)
        else:
            columns[j] = dataclasses.replace(column, cells=cells_of(lambda: table, j), lines=lines)
    vars(options).update(vars(trial))
    options.found["rows"] = f"{len(lines)}, on lines {lines[0]} to {lines[-1]}"
    return columns, delimiter
