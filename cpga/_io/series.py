"""Series from a file."""

from collections.abc import Iterable, Sequence
from typing import Literal

import pandas as pd

from cpga._io.options import Options
from cpga._io.repeats import merge_repeats
from cpga._io.sheet import opened
from cpga._io.source import Source

Name = str | int
Repeats = Literal["mean", "sum", "first", "last"]


def _names(given: Name | Sequence[Name] | None) -> list[Name]:
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]  # type: ignore[list-item]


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
    row: Name | None = None,
    sep: str | None = None,
    header: int | None = None,
    last_line: int | None = None,
    across: bool | None = None,
    repeats: Repeats | None = None,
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
        Codes for a missing value, such as -999. Empty cells and NA need no mention. False
        ignores a code that the file itself declares.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February.
    decimal : {".", ","}, optional
    encoding : str, optional
    sheet : str, optional
        The name of a workbook's sheet.
    row : str or int, optional
        In a table whose times run across, any label of the row that holds the series.
    sep : str, optional
        The separator: one character, "tab", "space" or "none".
    header, last_line : int, optional
        The line of the header, from 1, or 0 for none; and the last line of the data.
    across : bool, optional
        Whether the times run across the table.

    Examples
    --------
    >>> import cpga, io
    >>> file = io.StringIO("Station 7\\nYear;Rain\\n2001;3,5\\n2002;-999\\n2003;4,25\\n")
    >>> cpga.read_series(file, missing=-999).to_dict()
    {2001: 3.5, 2002: nan, 2003: 4.25}
    """
    options = Options(missing, dayfirst, decimal, encoding, sheet, sep, header, last_line, across)
    columns, rows = ([] if name is None else [name] for name in (column, row))
    found, names = opened(path, options, columns, rows)
    series = found.series(names[0] if names else None, time)
    return series if repeats is None else merge_repeats(series, repeats)


def read_table(
    path: Source,
    *,
    column: Name | Sequence[Name] | None = None,
    time: Name | Sequence[Name] | None = None,
    missing: float | str | Iterable[float | str] = (),
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    row: Name | Sequence[Name] | None = None,
    sep: str | None = None,
    header: int | None = None,
    last_line: int | None = None,
    across: bool | None = None,
    repeats: Repeats | None = None,
) -> pd.DataFrame:
    """Read several series from a file, as the columns of a frame.

    The parameters are those of `read_series`, but `column` and `row` may be lists. By default it
    takes every column of values; or every row, where the times run across.

    Examples
    --------
    >>> import cpga, io
    >>> text = "Region,1991,1992,1993\\nNorth,3.5,3.6,3.8\\nSouth,7.1,7.4,7.2\\n"
    >>> cpga.read_table(io.StringIO(text))
          North  South
    time
    1991    3.5    7.1
    1992    3.6    7.4
    1993    3.8    7.2
    """
    options = Options(missing, dayfirst, decimal, encoding, sheet, sep, header, last_line, across)
    found, names = opened(path, options, _names(column), _names(row))
    frame = found.frame(found.chosen(names, time))
    return frame if repeats is None else merge_repeats(frame, repeats)
