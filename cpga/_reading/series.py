"""Series from a file."""

from collections.abc import Iterable, Sequence
from typing import Literal

import pandas as pd

from cpga._docstrings import documented
from cpga._reading.options import Options
from cpga._reading.repeats import filled, merge_repeats
from cpga._reading.sheet import Sheet
from cpga._reading.source import Source

Name = str | int
Repeats = Literal["mean", "sum", "first", "last"]


FILE_PARAMETERS: dict[str, tuple[str, str]] = {
    "path": ("path or open file", "The file."),
    "column": (
        "str or int",
        "The values: a name in any case, or a position from 0. Columns with no header are "
        'called "A", "B" and so on. It is needed if several columns could be meant.',
    ),
    "time": (
        "str, int, list of these, or False",
        "The index: one column; year, month and perhaps day; or date and time of day. By "
        "default it is found by its content or name. False numbers the rows instead.",
    ),
    "missing": (
        "number, str or list of these",
        "Codes for a missing value, such as -999. Empty cells and NA need no mention. False "
        "keeps the numbers that the file declares as codes, or that look like codes.",
    ),
    "fill": ("float", "The value of the times that have no row, such as 0 for counts."),
    "dayfirst": ("bool", "Whether 01/02/2024 is in February."),
    "decimal": ('{".", ","}', "The decimal mark."),
    "encoding": ("str", 'The text\'s encoding, such as "cp1252".'),
    "sheet": ("str", "The name of a workbook's sheet."),
    "row": (
        "str or int",
        "In a table whose times run across, any label of the row that holds the series.",
    ),
    "sep": ("str", 'The separator: one character, "tab", "space" or "none".'),
    "header": ("int", "The line of the header, from 1, or 0 for none."),
    "last_line": ("int", "The last line of the data."),
    "across": ("bool", "Whether the times run across the table."),
    "repeats": (
        '{"mean", "sum", "first", "last"}',
        "How to merge the rows that share a time. By default they are all kept.",
    ),
}


def _names(given: Name | Sequence[Name] | None) -> list[Name]:
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]  # type: ignore[list-item]


@documented(**FILE_PARAMETERS)
def read_series(
    path: Source,
    *,
    column: Name | None = None,
    time: Name | Sequence[Name] | None = None,
    missing: float | str | Iterable[float | str] = (),
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    row: Name | None = None,
    sep: str | None = None,
    header: int | None = None,
    last_line: int | None = None,
    across: bool | None = None,
    repeats: Repeats | None = None,
    fill: float | None = None,
) -> pd.Series:
    """Read one series from a CSV, TSV, whitespace-separated or xlsx file, gzipped or not.

    The encoding, delimiter, header, decimal mark and spelling of dates are worked out from the
    file. Where it leaves one open, the error names the option that settles it.

    $parameters

    Returns
    -------
    pandas.Series
        The values, indexed by their times.

    $raises_reading

    See Also
    --------
    read_table : Read several series.

    Examples
    --------
    >>> import cpga, io
    >>> file = io.StringIO("Station 7\\nYear;Rain\\n2001;3,5\\n2002;-999\\n2003;4,25\\n")
    >>> cpga.read_series(file, missing=-999).to_dict()
    {2001: 3.5, 2002: nan, 2003: 4.25}
    """
    options = Options(missing, dayfirst, decimal, encoding, sheet, sep, header, last_line, across)
    columns, rows = ([] if name is None else [name] for name in (column, row))
    series = Sheet(path, options, columns, rows).series(row if column is None else column, time)
    return filled(series if repeats is None else merge_repeats(series, repeats), fill)


@documented(
    **FILE_PARAMETERS
    | {
        "column": (
            "str, int or list of these",
            "The columns to take, by name or by position from 0. By default all columns of values"
            " are taken.",
        ),
        "row": (
            "str, int or list of these",
            "The rows to take, where the times run across. By default all are taken.",
        ),
    }
)
def read_table(
    path: Source,
    *,
    column: Name | Sequence[Name] | None = None,
    time: Name | Sequence[Name] | None = None,
    missing: float | str | Iterable[float | str] = (),
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    row: Name | Sequence[Name] | None = None,
    sep: str | None = None,
    header: int | None = None,
    last_line: int | None = None,
    across: bool | None = None,
    repeats: Repeats | None = None,
    fill: float | None = None,
) -> pd.DataFrame:
    """Read several series from a file, as the columns of a frame.

    The layout is worked out from the file. Where it is open, the error names the option to give.

    $parameters

    Returns
    -------
    pandas.DataFrame
        A column for each series, indexed by the times.

    $raises_reading

    See Also
    --------
    read_series : Read one series.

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
    found = Sheet(path, options, _names(column), _names(row))
    frame = found.frame(found.chosen(found.wanted, time))
    return filled(frame if repeats is None else merge_repeats(frame, repeats), fill)
