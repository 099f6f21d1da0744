"""From a workbook or a Parquet file to rows of cells."""

import datetime
import io
import re
import warnings
import zipfile
from itertools import chain
from typing import Any

import pandas as pd

from cpga._checks import warn
from cpga._reading.cells import Exact, is_datum
from cpga._reading.options import Options
from cpga._reading.rows import COMMENT, NARROW, Rows
from cpga._reading.separators import Row
from cpga._spelling import passed

Sheets = dict[str, list[Row]]
FORMULA_OR_PERCENT = re.compile(rb'<(\w+:)?f[ >/]|t="e"|numFmtId="(9|10)"|formatCode="[^"]*%')


def _cell_text(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, float):
        return Exact(int(value) if value.is_integer() and abs(value) < 1e15 else value)
    return Exact(value) if type(value) is int else str(value).strip().translate(NARROW)


def _rows(table: Any) -> list[Row]:
    return list(enumerate((list(map(_cell_text, row)) for row in table), 1))


def _read(reader: Any, data: bytes, kind: str, **options: Any) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            return reader(io.BytesIO(data), **options)
    except ImportError:
        raise ValueError(
            f"This {kind} needs cpga's extra 'formats': pip install pyarrow xlrd."
        ) from None
    except Exception as error:  # No engine has an error class of its own for a damaged file.
        raise ValueError(
            f"This is not a readable {kind} ({error}). Unpack a zip archive, remove a password, "
            "and save Strict Open XML again as an ordinary workbook."
        ) from error


def workbook_rows(data: bytes, options: Options) -> Rows:
    is_zipped = data.startswith(b"PK")
    kind, engine = ("xlsx workbook", "openpyxl") if is_zipped else ("xls workbook", "xlrd")
    as_written = {"sheet_name": None, "header": None, "dtype": object, "na_filter": False}
    tables = _read(pd.read_excel, data, kind, engine=engine, **as_written)
    rows = _chosen_rows({name: _rows(table.to_numpy()) for name, table in tables.items()}, options)
    if is_zipped:
        _warn_of_hidden_meanings(data, options.found["sheet"])
    return rows


def parquet_rows(data: bytes) -> Rows:
    table = _read(pd.read_parquet, data, "Parquet file")
    table = table if isinstance(table.index, pd.RangeIndex) else table.reset_index()
    return Rows(_rows([list(table.columns), *table.astype(object).to_numpy().tolist()]))


def _warn_of_hidden_meanings(data: bytes, sheet: str) -> None:
    """Formulas that have no stored value, and numbers that the sheet shows as percentages."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if re.search("worksheets/|styles", name)]
        if not any(FORMULA_OR_PERCENT.search(archive.read(name)) for name in names):
            return
    formulas, values = (
        _read(load_workbook, data, "xlsx workbook", data_only=only)[sheet] for only in (False, True)
    )
    unsaved, percentages = [], []
    for cell in chain.from_iterable(values.iter_rows()):
        is_empty = cell.value is None and cell.data_type == "n"
        is_percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)
        if cell.data_type == "e" or (is_empty and formulas[cell.coordinate].data_type == "f"):
            unsaved.append(cell.coordinate)
        elif is_percent and isinstance(cell.value, int | float):
            percentages.append(cell)
    if unsaved:
        warn(
            f"{len(unsaved)} formula(s), from cell {unsaved[0]} on, have an error or no stored "
            "value, and were read as missing. Recalculate the workbook, and save it again."
        )
    if percentages:
        cell, count = percentages[0], len(percentages)
        warn(
            f"Cell {cell.coordinate} is shown as {100 * cell.value:g}% ({count} such in all), and "
            f"was read as the {cell.value:g} that it holds. Text such as '12%' is read as 12."
        )


def _chosen_rows(sheets: Sheets, options: Options) -> Rows:
    sheet = options.sheet
    if sheet is None:
        counts = {
            name: sum(any(map(is_datum, cells)) for _, cells in rows[:200])
            for name, rows in sheets.items()
        }
        names = [name for name in sheets if counts[name] > max(counts.values()) // 10]
        names = sorted(names, key=lambda name: -counts[name]) or list(sheets)[:1]
    else:
        names = [name for name in sheets if name.casefold() == str(sheet).casefold()]
    if len(names) != 1:
        cause = "Several sheets hold data" if names else f"There is no sheet {sheet!r}"
        listed = ", ".join(map(repr, names or sheets))
        raise ValueError(
            f"{cause}. Choose from {listed}, as in {passed('sheet', [*names, *sheets][0])}."
        )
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
