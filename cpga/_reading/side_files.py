"""Small tables that go with the data: stations' places and histories, and future regressors."""

import dataclasses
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
    named = [
        [c for c in columns[1:] if key(c.name).startswith(start)][:1] for start in ("lat", "lon")
    ]
    table = {}
    for name, column in zip(
        ("latitude", "longitude"), named[0] + named[1] if all(named) else columns[1:3], strict=True
    ):
        try:
            mark = decimal_mark(column, columns, delimiter)
        except ValueError:  # Degrees have no thousands.
            mark = "," if "," in "".join(column.cells) else "."
        table[name] = parse_numbers(column, mark)
    return pd.DataFrame(table, pd.Index(list(map(str, columns[0].cells)), dtype=object))


def read_history(path: str, options: Options) -> dict[str, list[Any]]:
    """By station, its dates. Some may be days and others months or years. The file may be empty."""
    try:
        columns = _columns(path, options, ("station", "date"))[0]
    except ValueError as error:
        if str(error).startswith(("The file is empty", "No column holds numbers")) and _has_no_rows(
            path
        ):
            return {}
        raise
    stations, column = columns[0], next((c for c in columns[1:] if c.holds_dates()), columns[1])
    shapes = [
        re.sub(r"\d+", "0", cell) if DATE.fullmatch(cell) else str(len(cell))
        for cell in column.cells
    ]
    dates = np.array(column.cells, dtype=object)
    for shape in dict.fromkeys(shapes):
        rows = [row for row, other in enumerate(shapes) if other == shape]
        part = dataclasses.replace(column.rows(rows), parsed=None)
        if is_missing(part.cells[0]):
            raise ValueError(
                f"{part.at(0)}, so that change has no date. Fill it in, or remove the line."
            )
        parsed = (
            parse_dates(part, options.dayfirst)
            if DATE.fullmatch(part.cells[0])
            else packed_dates(part)
        )
        dates[rows] = (
            [cell.replace(",", ".") for cell in part.cells] if parsed is None else list(parsed)
        )
    history: dict[str, list[Any]] = {}
    for station, date in zip(stations.cells, dates, strict=True):
        history.setdefault(str(station), []).append(date)
    return history


def _has_no_rows(path: str) -> bool:
    """Whether the file has at most a header."""
    return len(Path(path).expanduser().read_bytes().strip().splitlines()) <= 1


def read_regressors(path: str, options: Options) -> pd.DataFrame:
    """Every column of numbers, by its name."""
    columns, delimiter = _columns(path, options, ("regressor",))
    numeric = [column for column in columns if column.holds_numbers() and not column.holds_dates()]
    return pd.DataFrame(
        {
            c.name: parse_numbers(c, options.decimal or decimal_mark(c, columns, delimiter))
            for c in numeric
        }
    )
