"""A series from a file."""

import dataclasses
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from cpga._checks import choice, flag, real, warn
from cpga._io import dates, roles
from cpga._io.cells import DATE, NUMBER, Column, is_missing, key
from cpga._io.numbers import decimal_mark, parse_numbers, warn_of_codes
from cpga._io.rows import read_rows
from cpga._io.table import columns_of

Source = str | os.PathLike[str] | IO[Any]
Name = str | int


class Table:
    """A file's columns, and how to read them."""

    def __init__(
        self,
        path: Source,
        missing: Any,
        dayfirst: bool | None,
        decimal: str | None,
        encoding: str | None,
        sheet: str | None,
    ) -> None:
        self.dayfirst = None if dayfirst is None else flag("dayfirst", dayfirst)
        self.decimal = None if decimal is None else choice("decimal", decimal, (".", ","))
        codes = (
            list(missing) if np.iterable(missing) and not isinstance(missing, str) else [missing]
        )
        self.words = {code.strip() for code in codes if isinstance(code, str)}
        self.codes = [real("missing", c) for c in codes if not (isinstance(c, str) or c is None)]
        self.codes += [_as_number(word) for word in self.words]
        if isinstance(path, str | os.PathLike):
            data = Path(path).expanduser().read_bytes()
        elif hasattr(path, "read"):
            data = path.read()
        else:
            raise TypeError(f"path must be a file's path or an open file, not {path!r}.")
        if isinstance(data, str):
            data, encoding = data.encode(), "utf-8"
        found = read_rows(data, encoding, self.decimal, sheet)
        self.delimiter, self.guessed_encoding = found.delimiter, found.guessed_encoding
        self.columns = columns_of(found)

    def _numbers(self, column: Column) -> np.ndarray:
        mark = self.decimal or decimal_mark(column, self.columns, self.delimiter)
        return parse_numbers(column, mark, self.words)

    def values(self, column: Column) -> np.ndarray:
        values = self._numbers(column)
        values[np.isin(values, self.codes)] = np.nan
        warn_of_codes(column, values)
        return values

    def _index(self, columns: list[Column]) -> pd.Index:
        first = columns[0]
        for column in columns:
            for i in (i for i, cell in enumerate(column.cells) if is_missing(cell)):
                raise ValueError(f"{column.at(i)}, so its value has no time. Fill it in.")
        if len(columns) > 1:
            rows = zip(*map(dates.month_numbers, columns), strict=True)
            names = " ".join(column.name for column in columns)
            both = dataclasses.replace(first, name=names, cells=[" ".join(row) for row in rows])
            if first.share(DATE) > 0.5:
                return dates.parse_dates(both, self.dayfirst).rename(first.name)
            parts = [[*cell.split(), "0"][:3] for cell in both.cells]
            for i in (i for i, row in enumerate(parts) if not "".join(row).isdecimal()):
                raise ValueError(f"{both.at(i)}, which is not a year and a month.")
            return dates.from_parts(both, [(int(y), int(m), int(d)) for y, m, d in parts])
        index = dates.packed_dates(first)
        if index is None and first.holds_dates():
            index = dates.parse_dates(first, self.dayfirst)
        elif index is None and first.share(NUMBER) > 0.5:
            for i in (i for i, cell in enumerate(first.cells) if not NUMBER.fullmatch(cell)):
                raise ValueError(f"{first.at(i)}, which is not a time like the others.")
            numbers = self._numbers(first)
            whole = (numbers == np.rint(numbers)).all() and np.abs(numbers).max() < 2**62
            index = pd.Index(numbers.astype(np.int64) if whole else numbers)
            if (
                key(first.name) in ("date", "datum")
                and numbers.min() > 3000
                and numbers.max() < 8e4
            ):
                index = dates.serial_dates(numbers)
                warn(f"{first.at(0)}, which was read as a spreadsheet's {index[0].date()}.")
        index = pd.Index(first.cells) if index is None else index
        return index.rename(first.name if first.aliases else None)

    def series(self, column: Any, time: Any, others: Sequence[Column] = ()) -> pd.Series:
        """`others` have roles of their own, and so hold neither the values nor the times."""

        def free(*taken: Column | None) -> list[Column]:
            return [c for c in self.columns if not any(c is t for t in (*others, *taken))]

        chosen = None if column is None else roles.named(self.columns, column)
        if time is None:
            clocks = roles.time_columns(free(chosen), chosen is not None)
        else:
            names = [] if time is False else time if isinstance(time, list | tuple) else [time]
            if len(names) > 3:
                raise ValueError("time takes at most three columns: year, month and day.")
            clocks = [roles.named(self.columns, name) for name in names]
        chosen = chosen or roles.value_column(free(*clocks), self.columns)
        shown = [chosen.name, *(c.name for c in clocks), *(t for c in others for t in c.cells)]
        shown += [cell for clock in clocks for cell in clock.cells]
        doubtful = next((text for text in shown if not text.replace("°", "").isascii()), None)
        if self.guessed_encoding and doubtful:
            warn(
                f"The file is not in UTF-8, and was read as {self.guessed_encoding}. If "
                f"{doubtful!r} is wrong, name the right one, as in encoding='cp1250'."
            )
        return pd.Series(
            self.values(chosen),
            index=self._index(clocks) if clocks else None,
            name=chosen.name if chosen.aliases else None,
        )


def _as_number(word: str) -> float:
    try:
        return float(word.replace(",", "."))
    except ValueError:
        return np.nan


def read_series(
    path: Source,
    *,
    column: Name | None = None,
    time: Name | Sequence[Name] | None = None,
    missing: float | str | Iterable[float | str] = (),
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.Series:
    """Read one series from a CSV, TSV, whitespace-separated or xlsx file, gzipped or not.

    The encoding, delimiter, header, decimal mark and spelling of dates are worked out from the
    file. Where it leaves one open, the error names the option that settles it.

    Parameters
    ----------
    path : path or open file
    column : str or int, optional
        The values: a name in any case, or a position from 0. Columns with no header are called
        "A", "B" and so on. Needed if several columns could be meant.
    time : str, int, list of these, or False, optional
        The index: one column; year, month and perhaps day; or date and time of day. By default it
        is found by its content or name. False numbers the rows instead.
    missing : number, str or list of these
        Codes for a missing value, such as -999. Empty cells and NA need no mention.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February.
    decimal : {".", ","}, optional
    encoding : str, optional
    sheet : str, optional
        The name of a workbook's sheet.

    Examples
    --------
    >>> import cpga, io
    >>> file = io.StringIO("Station 7\\nYear;Rain\\n2001;3,5\\n2002;-999\\n2003;4,25\\n")
    >>> cpga.read_series(file, missing=-999).to_dict()
    {2001: 3.5, 2002: nan, 2003: 4.25}
    """
    return Table(path, missing, dayfirst, decimal, encoding, sheet).series(column, time)
