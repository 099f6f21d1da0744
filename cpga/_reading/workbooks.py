"""From a workbook or a Parquet file to rows of cells."""

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

import pandas as pd

from cpga._checks import warn
from cpga._reading.cells import Exact, is_datum
from cpga._reading.options import Options
from cpga._reading.rows import COMMENT, NARROW, Rows
from cpga._reading.separators import Row

Sheets = dict[str, list[Row]]


def _cell_text(value: Any) -> str:
    if (
        value is None
        or value is pd.NaT
        or value is pd.NA
        or (isinstance(value, float) and value != value)
    ):
        return ""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, float):
        return Exact(int(value) if value.is_integer() and abs(value) < 1e15 else value)
    return Exact(value) if type(value) is int else str(value).strip().translate(NARROW)


def _rows(table: Any) -> list[Row]:
    return list(enumerate((list(map(_cell_text, row)) for row in table), 1))


def _needs(package: str, kind: str) -> ValueError:
    return ValueError(f"This is {kind}, which needs cpga's extra 'formats': pip install {package}.")


def xlsx_sheets(data: bytes) -> Sheets:
    from openpyxl import load_workbook

    sheets = {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            for page in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                page.reset_dimensions()  # some writers state them wrongly
                sheets[page.title] = _rows(page.iter_rows(values_only=True))
    except Exception as error:  # openpyxl has no error class of its own for a damaged file
        raise ValueError(
            f"This is not a readable xlsx workbook ({error}). If it is a zip archive, unpack it."
        ) from error
    if not sheets:
        raise ValueError(
            "This workbook has no sheet that can be read. If it was saved as Strict Open XML, save "
            "it again as an ordinary Excel workbook, or as CSV."
        )
    return sheets


def warn_of_hidden_meanings(data: bytes, sheet: str) -> None:
    """Formulas that have no stored value, and numbers that the sheet shows as percentages."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [
            archive.read(name)
            for name in archive.namelist()
            if re.search("worksheets/|styles", name)
        ]
    if not any(
        re.search(rb'<(\w+:)?f[ >/]|numFmtId="(9|10)"|formatCode="[^"]*%', part) for part in parts
    ):
        return
    unsaved, percentages = [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pages = [
            load_workbook(io.BytesIO(data), read_only=True, data_only=only)[sheet]
            for only in (False, True)
        ]
        for page in pages:
            page.reset_dimensions()
        for rows in zip(*(page.iter_rows() for page in pages), strict=True):
            for written, stored in zip(*rows, strict=True):
                if written.data_type == "f" and stored.value is None and stored.data_type == "n":
                    unsaved.append(written.coordinate)
                elif isinstance(stored.value, int | float) and "%" in re.sub(
                    r'"[^"]*"|\\.', "", stored.number_format
                ):
                    percentages.append(stored)
    if unsaved:
        warn(
            f"{len(unsaved)} formula(s), from cell {unsaved[0]} on, have no stored value, and were "
            "read as missing. Open the workbook in a spreadsheet program, and save it again."
        )
    if percentages:
        cell = percentages[0]
        warn(
            f"Cell {cell.coordinate} is shown as {100 * cell.value:g}% ({len(percentages)} "
            "such in all), "
            f"and was read as the {cell.value:g} that it holds. Text such as '12%' is read as 12."
        )


def xls_sheets(data: bytes) -> Sheets:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tables = pd.read_excel(io.BytesIO(data), None, header=None, engine="xlrd", dtype=object)
    except ImportError:
        raise _needs("xlrd", "an old Excel file") from None
    except Exception as error:  # nor has xlrd one for all
        raise ValueError(f"This Excel file is damaged or has a password ({error}).") from error
    return {name: _rows(table.to_numpy().tolist()) for name, table in tables.items()}


def parquet_rows(data: bytes) -> Rows:
    try:
        table = pd.read_parquet(io.BytesIO(data))
    except ImportError:
        raise _needs("pyarrow", "a Parquet file") from None
    except (OSError, ValueError) as error:
        raise ValueError(f"This Parquet file is damaged ({error}).") from error
    table = table if isinstance(table.index, pd.RangeIndex) else table.reset_index()
    return Rows(_rows([list(table.columns), *table.astype(object).to_numpy().tolist()]))


def sheet_rows(sheets: Sheets, options: Options) -> Rows:
    sheet = options.sheet
    if sheet is None:
        counts = {
            name: sum(any(map(is_datum, cells)) for _, cells in rows[:200])
            for name, rows in sheets.items()
        }
        names = [
            name
            for name in sorted(sheets, key=lambda name: -counts[name])
            if counts[name] > max(counts.values()) // 10
        ] or list(sheets)[:1]
    else:
        names = [name for name in sheets if name.casefold() == str(sheet).casefold()]
    if len(names) != 1:
        cause = "Several sheets hold data" if names else f"There is no sheet {sheet!r}"
        listed = ", ".join(map(repr, names or sheets))
        raise ValueError(f"{cause}. Choose from {listed}, as in sheet={[*names, *sheets][0]!r}.")
    options.found["sheet"] = names[0]
    rows = sheets[names[0]][: options.last_line]
    first = next((line for line, cells in rows if any(map(is_datum, cells))), 0)
    # A remark fills one cell, and does not head the data.
    remarks = {
        line
        for line, cells in rows
        if COMMENT.match("".join(cells[:1])) and not any(cells[1:]) and line != first - 1
    }
    texts = {line: " ".join(cells) for line, cells in rows}
    return Rows([row for row in rows if row[0] not in remarks], texts=texts)
