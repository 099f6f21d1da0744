"""Small tables that go with the data: stations' places and histories, and future regressors."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cpga._reading.cells import DATE, Column, is_missing, key
from cpga._reading.dates import packed_dates, parse_dates
from cpga._reading.numbers import decimal_mark, parse_numbers
from cpga._reading.options import Options
from cpga._reading.source import read_columns


def _columns(
    path: str, options: Options, layout: tuple[str, ...]
) -> tuple[list[Column], str | None]:
    """The records' options apply only where this file's encoding must be guessed."""
    columns, delimiter, guessed = read_columns(path, Options())
    if guessed and options.encoding:
        columns, delimiter, _ = read_columns(path, Options(encoding=options.encoding))
    if len(columns) < len(layout):
        raise ValueError(f"It must have {len(layout)} columns: {', '.join(layout)}.")
    return columns, delimiter


def read_coordinates(path: str, options: Options) -> pd.DataFrame:
    """By station. The columns are found by their names, or else are the second and third."""
    columns, delimiter = _columns(path, options, ("station", "latitude", "longitude"))
    named = [c for start in ("lat", "lon") for c in columns[1:] if key(c.name).startswith(start)]
    table = {}
    for name, column in zip(
        ("latitude", "longitude"), named if len(named) == 2 else columns[1:], strict=False
    ):
        try:
            mark = decimal_mark(column, columns, delimiter)
        except ValueError:  # Degrees have no thousands.
            mark = "," if "," in "".join(column.cells) else "."
        table[name] = parse_numbers(column, mark)
    return pd.DataFrame(table, pd.Index(list(map(str, columns[0].cells)), dtype=object))


def read_history(path: str, options: Options) -> dict[str, list[Any]]:
    """By station, its dates. Some may be days and others months or years. The file may be empty."""
    lines = Path(path).expanduser().read_bytes().strip().splitlines()
    if len(lines) <= 1 and not re.search(rb"\d{4}", b"".join(lines)):  # It has at most a header.
        return {}
    columns = _columns(path, options, ("station", "date"))[0]
    stations, column = columns[0], next((c for c in columns[1:] if c.holds_dates()), columns[1])
    is_dated = [not is_missing(cell) for cell in column.cells]
    column.check(is_dated, "so that change has no date. Fill it in, or remove the line.")
    shapes = [re.sub(r"\d+", "0", c) if DATE.fullmatch(c) else str(len(c)) for c in column.cells]
    dates = np.array([cell.replace(",", ".") for cell in column.cells], dtype=object)
    for rows in pd.Series(shapes).groupby(shapes).indices.values():
        part = column.rows(rows)
        parsed = parse_dates(part, options.dayfirst) if part.share(DATE) else packed_dates(part)
        if parsed is not None:
            dates[rows] = list(parsed)
    history: dict[str, list[Any]] = {}
    for station, date in zip(stations.cells, dates, strict=True):
        history.setdefault(str(station), []).append(date)
    return history


def read_regressors(path: str, options: Options) -> pd.DataFrame:
    """Every column of numbers, by its name."""
    columns, delimiter = _columns(path, options, ("regressor",))
    table = {}
    for column in columns:
        if column.holds_numbers() and not column.holds_dates():
            mark = options.decimal or decimal_mark(column, columns, delimiter)
            table[column.name] = parse_numbers(column, mark)
    return pd.DataFrame(table)
