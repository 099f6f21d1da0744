"""From a file and the flags that read it, to the data that the library takes."""

import argparse
import sys
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cpga._io import roles
from cpga._io.cells import Column, key
from cpga._io.options import Options
from cpga._io.sheet import Sheet, opened
from cpga._series.regressors import ROW_ARGUMENTS

READING = "dayfirst", "decimal", "encoding", "sheet", "sep", "header", "last_line", "across"
GENOME = {
    "chromosome": ("chromosome", "chrom", "chr", "seqnames", "contig"),
    "start": ("start", "chromstart", "position", "pos", "posbase", "maploc"),
    "end": ("end", "chromend", "stop"),
    "column": ("log2", "log2ratio", "logratio", "logr", "lrr", "value", "datavalue", "score"),
    "weights": ("weight", "weights"),
}


def sheet_of(options: argparse.Namespace) -> tuple[Sheet, list[Any]]:
    reading: dict[str, Any] = {name: getattr(options, name, None) for name in READING}
    missing = False if options.no_missing else options.missing
    source = sys.stdin.buffer if options.file == "-" else options.file
    names = options.column or [], getattr(options, "row", None) or []
    return opened(source, Options(missing, **reading), *names)


@dataclass(frozen=True)
class Data:
    sheet: Sheet
    values: pd.Series | pd.DataFrame
    beside: dict[str, Any]  # exog, weights and exposure, with the same rows
    by: list[Column]

    def groups(self) -> dict[Hashable, tuple[Any, dict[str, Any]]]:
        """Each group's values, and what stands beside them."""
        found: dict[Hashable, list[int]] = {}
        for row, names in enumerate(zip(*(column.cells for column in self.by), strict=True)):
            found.setdefault(tuple(map(str, names)) if names[1:] else str(names[0]), []).append(row)

        def part(table: Any, rows: list[int]) -> Any:
            numbered = isinstance(table.index, pd.RangeIndex)
            return table.iloc[rows].reset_index(drop=True) if numbered else table.iloc[rows]

        return {
            name: (part(self.values, rows), {k: part(v, rows) for k, v in self.beside.items()})
            for name, rows in found.items()
        }

    def wide(self) -> pd.DataFrame:
        """A column for each series."""
        if not self.by:
            return pd.DataFrame(self.values)
        columns = {", ".join(np.atleast_1d(name)): y for name, (y, _) in self.groups().items()}  # type: ignore[call-overload]
        return pd.concat(columns, axis=1, sort=False).sort_index()


def _check_distinct(sheet: Sheet, index: pd.Index, by: list[Column], taken: list[Column]) -> None:
    """A long table repeats its times, and other columns then say which series a row is of."""
    if (
        not sheet.clocks
        or (index.dtype.kind == "O" and not isinstance(index, pd.PeriodIndex))
        or index.is_unique
    ):
        return
    keys = [column.cells for column in (*sheet.clocks, *by)]
    more = roles.grouping(sheet.free(*sheet.clocks, *by, *taken), keys)
    if more:
        flags = " ".join(f"--by {column.name!r}" for column in (*by, *more))
        raise ValueError(f"The times repeat, as in a table of several series. Pass {flags}.")


def data_of(options: argparse.Namespace, every_column: bool) -> Data:
    sheet, names = sheet_of(options)
    by = [sheet.named(name) for name in options.by or ()]
    for column in (column for column in by if "" in column.cells):
        raise ValueError(f"{column.at(column.cells.index(''))}, so that row is in no group.")
    given = {name: getattr(options, name, None) for name in ROW_ARGUMENTS}
    beside = {
        k: [sheet.named(name) for name in np.atleast_1d(v).tolist()] for k, v in given.items() if v
    }
    others = [*by, *(column for columns in beside.values() for column in columns)]
    time: Any = False if options.no_time else options.time
    if time and len(time) == 1 and not any(time[0] in c.aliases for c in sheet.columns):
        time = time[0].split(",")
    values: pd.Series | pd.DataFrame
    if len(names) > 1 or (every_column and not (names or by)):
        chosen = sheet.chosen(names, time, others)
        values = sheet.frame(chosen, others)
    else:
        chosen = [sheet.one(names[0] if names else None, time, others)]
        values = sheet.series(names[0] if names else None, time, others)
    if options.command != "read":
        _check_distinct(sheet, values.index, by, chosen + others)
    frames = {
        name: pd.DataFrame({column.name: sheet.values(column) for column in columns}, values.index)
        for name, columns in beside.items()
    }
    return Data(
        sheet, values, {k: v if k == "exog" else v.iloc[:, 0] for k, v in frames.items()}, by
    )


def genome_of(options: argparse.Namespace) -> dict[str, Any]:
    """The arguments of segment, by the usual names of columns, or as bedGraph orders them."""
    sheet = sheet_of(options)[0]
    if len(options.column or ()) > 1 or len(options.position or ()) > 2:
        raise ValueError("segment takes one --column, and at most two of --position.")
    stated = dict(zip(("start", "end"), options.position or (), strict=False))
    stated |= {
        "chromosome": options.chromosome,
        "column": (options.column or [None])[0],
        "weights": options.weights,
    }
    headless = not any(column.aliases for column in sheet.columns)
    found = (
        dict(zip(GENOME, sheet.columns, strict=False))
        if headless and len(sheet.columns) == 4
        else {}
    )
    for role, usual in GENOME.items():
        known = (c for name in usual for c in sheet.columns if key(c.name) == name)
        column = (
            sheet.named(stated[role]) if stated.get(role) else found.get(role) or next(known, None)
        )
        found |= {role: column} if column else {}
    if "chromosome" not in found:
        raise ValueError(
            f"Name the chromosomes with --chromosome: one of {roles.listed(sheet.columns)}."
        )
    values = found.get("column") or sheet.one(None, False, list(found.values()))
    places = [sheet.values(found[role]) for role in ("start", "end") if role in found]
    if len(places) == 2:  # intervals as BED has them: from 0, without their ends
        places[0] = np.minimum(places[0] + 1, places[1])
    name = (
        "sample"
        if options.file == "-"
        else Path(options.file).name.removesuffix(".gz").rsplit(".", 1)[0]
    )
    return {
        "log_ratios": pd.Series(sheet.values(values), name=name),
        "chromosomes": np.array(found["chromosome"].cells, dtype=object),
        "positions": np.column_stack(places) if places else None,
        "weights": sheet.values(found["weights"]) if "weights" in found else None,
    }


def station_table(path: str | None, width: int) -> pd.DataFrame | None:
    """A CSV file with a header, whose first column names stations."""
    if path is None:
        return None
    table = pd.read_csv(
        path, dtype=str, sep=None, engine="python", encoding="utf-8-sig", skipinitialspace=True
    )
    if table.shape[1] != width:
        raise ValueError(f"{path} must have a header and {width} columns, the station first.")
    return table
