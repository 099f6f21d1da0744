"""A long file whose middle is regular: its ends are understood, and its middle is just split."""

import copy
import csv
import dataclasses
import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from cpga._reading.cells import MANY, Column
from cpga._reading.options import Options
from cpga._reading.rows import text_rows
from cpga._reading.separators import SPACES
from cpga._reading.table import columns_of

END = 12_000  # characters at each end
GAPS = "", "NA", "NaN", "nan"
PLAIN = re.compile(r"-?\d+(\.\d*)?([eE][-+]?\d\d?)?").fullmatch
MAY_HAVE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}(\.\d{3})?").fullmatch
LOCAL_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?").fullmatch
IRREGULAR = "\n#", "\n%", "\n/", "\n`", " #", "***"


def _cells(middle: str, delimiter: str, width: int) -> list[str] | None:
    """Row after row, if every line has `width` cells."""
    codes = np.frombuffer(middle.encode(errors="replace") + b"\n", dtype=np.uint8)
    if delimiter == SPACES:
        blank = codes <= 32
        breaks = np.flatnonzero(blank[1:] & ~blank[:-1]) + 1
    else:
        breaks = np.flatnonzero((codes == ord(delimiter)) | (codes == 10))
    counts = np.searchsorted(breaks, np.flatnonzero(codes == 10), "right")
    if not (np.diff(counts, prepend=0) == width).all():
        return None
    if '"' in middle:  # if no quotation holds a delimiter, the marks say nothing
        if (np.searchsorted(np.flatnonzero(codes == 34), breaks) % 2).any() or '"""' in middle:
            return None
        middle = middle.replace('"', "")
    if delimiter == SPACES:
        cells = middle.split()
        return cells if len(cells) == len(breaks) else None
    cells = middle.replace("\n", delimiter).split(delimiter)
    padded = (
        (codes[breaks - 1] == 32).any() or (codes[breaks[:-1] + 1] == 32).any() or codes[0] == 32
    )
    return list(map(str.strip, cells)) if padded or '"' in middle else cells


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


def _plain_ends(column: Column, dtype: np.dtype) -> np.ndarray:
    return np.array([cell if cell not in GAPS else "nan" for cell in column.cells]).astype(dtype)


def _parsed(
    middle: bytes, delimiter: str, columns: list[Column], count: int
) -> dict[int, np.ndarray] | None:
    """By place, the columns of plain numbers and ISO times, as pandas' parser reads them."""
    numbers = [c.place for c in columns if all(cell in GAPS or PLAIN(cell) for cell in c.cells)]
    numbers = [
        j
        for j in numbers
        if delimiter == "," or not all(map(MAY_HAVE_THOUSANDS, columns[j].sample))
    ]
    times = [column.place for column in columns if all(map(LOCAL_ISO, column.cells))]
    if delimiter == SPACES or not numbers:
        return None
    long = any(len(cell) > 15 for j in numbers for cell in columns[j].cells)
    options: dict[str, Any] = {"parse_dates": times, "date_format": "ISO8601"}
    # From 3.1 on, pandas reads every digit unasked, and warns if it is asked.
    if long and tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        options["float_precision"] = "round_trip"
    try:
        table = pd.read_csv(
            io.BytesIO(middle),
            sep=delimiter,
            header=None,
            dtype=dict.fromkeys(numbers, np.float64),
            na_values=list(GAPS),
            keep_default_na=False,
            low_memory=False,
            skipinitialspace=True,
            **options,
        )
    except ValueError:
        return None
    if table.shape != (count, len(columns)) or any(
        table[j].dtype.kind != "M" or table[j].hasnans for j in times
    ):
        return None
    found = {
        j: table[j].to_numpy(np.float64 if j in numbers else "datetime64[us]")
        for j in numbers + times
    }
    return None if any(np.isinf(found[j]).any() for j in numbers) else found


def bulk_columns(text: str, options: Options) -> tuple[list[Column], str | None]:
    """No columns, if the file must be read line by line."""
    start, stop = text.find("\n", END), text.rfind("\n", 0, max(0, len(text) - END))
    middle = text[start + 1 : stop]
    if not 0 < start < stop - END or any(
        sign[-1] in middle and sign in middle for sign in IRREGULAR
    ):
        return [], None
    head = list(enumerate(text[:start].split("\n"), 1))
    encoded = middle.encode(errors="replace")
    count = int(np.count_nonzero(np.frombuffer(encoded, np.uint8) == 10)) + 1
    tail = list(enumerate(text[stop + 1 :].split("\n"), len(head) + count + 1))
    # The ends must look adjacent, or the tail would pass for a footer.
    ends = head + [(number - count, line) for number, line in tail]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # whatever deserves a note needs its true line
            found = text_rows(ends, trial := copy.deepcopy(options))
            columns = columns_of(found, trial)
    except (ValueError, Warning):
        return [], None
    lines, delimiter = np.array(columns[0].lines), found.delimiter
    at = int(np.searchsorted(lines, len(head), "right"))
    if not (
        delimiter and delimiter.isascii() and 0 < at < len(lines) and lines[at] - lines[at - 1] == 1
    ):
        return [], None
    width, places = len(dict(found.rows)[lines[at]]), {column.place: column for column in columns}
    heading = found.texts[lines[0] - 1].strip() if lines[0] > 1 else ""
    if (heading and heading in middle) or set(places) != set(range(width)):
        return [], None
    split = cache(lambda: _cells(middle, delimiter, width))
    parsed = _parsed(encoded, delimiter, columns, count) if options.decimal != "," else None
    if parsed is None and split() is None:
        return [], None

    def cells_of(j: int) -> list[str]:
        cells = split() or [
            cell.strip()
            for row in csv.reader(middle.split("\n"), delimiter=delimiter, skipinitialspace=True)
            for cell in (*row, *[""] * width)[:width]
        ]
        return places[j].cells[:at] + cells[j::width] + places[j].cells[at:]

    numbers = np.concatenate([lines[:at], len(head) + 1 + np.arange(count), lines[at:] + count])
    opening = _cells("\n".join(middle[: MANY * END].split("\n", MANY)[:MANY]), delimiter, width)
    whole = []
    for j, column in places.items():
        typed = None if parsed is None else parsed.get(j)
        if typed is None:
            whole.append(dataclasses.replace(column, cells=cells_of(j), lines=numbers))
            continue
        own = _plain_ends(column, typed.dtype)
        known = column.cells[:at] + (opening or [])[j::width]
        cells: Any = Unsplit(known, len(numbers), partial(cells_of, j))
        typed = np.concatenate([own[:at], typed, own[at:]])
        whole.append(dataclasses.replace(column, cells=cells, lines=numbers, parsed=typed))
        vars(whole[-1]).update(sample=column.sample)
    vars(options).update(vars(trial))
    options.found["rows"] = f"{len(numbers)}, on lines {numbers[0]} to {numbers[-1]}"
    return whole, delimiter
