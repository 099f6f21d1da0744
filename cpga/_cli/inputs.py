"""From a file and the flags that read it, to the data that the library takes."""

import argparse
import sys
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import warn
from cpga._reading import roles
from cpga._reading.cells import Column, key
from cpga._reading.options import Options
from cpga._reading.repeats import every_time, filled, has_times, merge_repeats
from cpga._reading.sheet import Sheet
from cpga._series.regressors import ROW_ARGUMENTS
from cpga._series.times import label_texts

READING = "dayfirst", "decimal", "encoding", "sheet", "sep", "header", "last_line", "across"
ZERO_BASED = ".cnr", ".cnn", ".cns", ".bed", ".bedgraph"  # by their formats' own documents
ZERO_BASED_COLUMNS = {"chromosome", "start", "end", "gene", "log2"}, {"chromstart"}  # CNVkit, BED
GENOME = {
    "chromosome": ("chromosome", "chrom", "chr", "seqnames", "contig"),
    "start": ("start", "chromstart", "position", "pos", "posbase", "maploc"),
    "end": ("end", "chromend", "stop"),
    "column": ("log2", "log2ratio", "logratio", "logr", "lrr", "value", "datavalue", "score"),
    "weights": ("weight", "weights"),
    "genes": ("gene", "genes"),
    "depths": ("depth",),
}


def sheet_of(options: argparse.Namespace) -> Sheet:
    reading: dict[str, Any] = {name: getattr(options, name, None) for name in READING}
    missing = False if options.no_missing else options.missing
    source = sys.stdin.buffer if options.file == "-" else options.file
    names = options.column or [], getattr(options, "row", None) or []
    return Sheet(source, Options(missing, **reading), *names)


@dataclass(frozen=True)
class Data:
    sheet: Sheet
    values: pd.Series | pd.DataFrame
    beside: dict[str, Any]  # exog, weights, exposure and controls, with the same rows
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

    def parts(self) -> dict[Hashable, tuple[Any, dict[str, Any]]]:
        """The same for each group, or else for each column."""
        return self.groups() if self.by else {k: (y, self.beside) for k, y in self.wide().items()}

    def wide(self) -> pd.DataFrame:
        """A column for each series."""
        if not self.by:
            return pd.DataFrame(self.values)
        columns = {", ".join(np.atleast_1d(name)): y for name, (y, _) in self.groups().items()}  # type: ignore[call-overload]
        return pd.concat(columns, axis=1, sort=False).sort_index()


def _check_distinct(sheet: Sheet, index: pd.Index, by: list[Column], taken: list[Column]) -> None:
    """A long table repeats its times, and other columns then say which series a row is of."""
    are_labels = index.dtype.kind == "O" and not isinstance(index, pd.PeriodIndex)
    if not sheet.clocks or are_labels or index.is_unique:
        return
    keys = [column.cells for column in (*sheet.clocks, *by)]
    more = roles.grouping(sheet.free(*sheet.clocks, *by, *taken), keys)
    if more:
        flags = " ".join(f"--by {column.name!r}" for column in (*by, *more))
        raise ValueError(f"The times repeat, as in a table of several series. Pass {flags}.")
    repeated = pd.MultiIndex.from_arrays([index, *(column.cells for column in by)]).duplicated()
    if repeated.any():
        row = int(repeated.argmax())
        raise ValueError(
            f"The time {label_texts(index[[row]])[0]} is repeated, on line "
            f"{sheet.clocks[0].lines[row]}. To merge the rows that share a time, pass --repeats "
            "mean, or sum, first or last."
        )


def _merged(data: Data, repeats: str) -> Data:
    """One row for each time. Where values are averaged, so are regressors, and weights add up."""
    if not data.sheet.clocks:
        raise ValueError(
            "--repeats merges rows that share a time, and these have no times: leave it out."
        )
    groups, picks = [column.cells for column in data.by], repeats in ("first", "last")
    rules = {"exog": "mean", "weights": "sum" if repeats == "mean" else "mean", "exposure": repeats}
    rules["controls"] = repeats
    beside = {
        name: merge_repeats(table, repeats if picks else rules[name], groups)
        for name, table in data.beside.items()
    }
    firsts = np.flatnonzero(~pd.MultiIndex.from_arrays([data.values.index, *groups]).duplicated())
    by = [column.rows(firsts) for column in data.by]
    return Data(data.sheet, merge_repeats(data.values, repeats, groups), beside, by)


def _filled(data: Data, fill: float | None) -> Data:
    """Each group gets every time that the whole file spans."""
    if fill is not None and data.beside:
        raise ValueError(
            f"--fill would add rows that have no {next(iter(data.beside))}: leave it out."
        )
    if not data.by:
        return replace(data, values=filled(data.values, fill))
    times = None if fill is None else every_time(data.values.index)
    parts = {name: filled(y, fill, times) for name, (y, _) in data.groups().items()}
    if fill is None:
        return data
    names = [np.atleast_1d(name).tolist() for name, y in parts.items() for _ in range(len(y))]  # type: ignore[call-overload]
    by = [
        Column(column.name, column.aliases, list(cells), [0] * len(cells))
        for column, cells in zip(data.by, zip(*names, strict=True), strict=True)
    ]
    return Data(data.sheet, pd.concat(list(parts.values())), {}, by)


def _in_order(data: Data) -> Data:
    """Each group's rows by their times. The library reverses those that are newest first."""
    indexes = [y.index for y, _ in data.groups().values()] if data.by else [data.values.index]
    ordered = (
        index.is_monotonic_increasing or (index.is_monotonic_decreasing and len(index) > 2)
        for index in indexes
    )
    if not has_times(data.values.index) or all(ordered):
        return data
    warn(
        "The rows were not in order of time. They were sorted, and changepoints count them "
        "in that order."
    )
    order = data.values.index.argsort(kind="stable")
    beside = {name: table.iloc[order] for name, table in data.beside.items()}
    by = [column.rows(order) for column in data.by]
    return Data(data.sheet, data.values.iloc[order], beside, by)


def data_of(
    options: argparse.Namespace,
    every_column: bool,
    fitted: Hashable = None,
    regressors: list[str] | None = None,
) -> Data:
    """The names of a stored fit's column and `regressors` serve where no flag names others."""
    sheet = sheet_of(options)
    names = sheet.wanted or [c.name for c in sheet.columns if c.aliases and c.name == fitted][:1]
    by = [sheet.named(name) for name in getattr(options, "by", None) or ()]
    for column in by:
        column.check(list(map(bool, column.cells)), "so that row is in no group.")
    given = {name: getattr(options, name, None) for name in ROW_ARGUMENTS}
    given["exog"] = given["exog"] or regressors
    controls = getattr(options, "controls", None) or []
    given["controls"] = [name for name in controls if name]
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
    if "" in controls:
        free = sheet.free(*sheet.clocks, *chosen, *others)
        beside.setdefault("controls", []).extend(filter(Column.holds_numbers, free))
    if options.command != "read" and not options.repeats:
        _check_distinct(sheet, values.index, by, chosen + others)
    data = Data(sheet, values, {}, by)
    for name, columns in beside.items():
        table = pd.DataFrame({c.name: sheet.values(c) for c in columns}, values.index)
        data.beside[name] = table if name in ("exog", "controls") else table.iloc[:, 0]
    if options.repeats:
        data = _merged(data, options.repeats)
    data = _filled(data, options.fill)
    return data if options.command == "read" else _in_order(data)


def _counts_from_one(starts: np.ndarray, ends: np.ndarray) -> bool:
    """Whether bins run 1 to 1000, 1001 to 2000, and not 0 to 1000, 1000 to 2000 as BED has them."""
    adjoining = [np.count_nonzero(starts[1:] - ends[:-1] == gap) for gap in (0, 1)]
    if adjoining[0] == adjoining[1]:
        return bool(starts.min() > 0 and (starts % 10 == 1).all() and (ends % 10 == 0).all())
    return bool(starts.min() > 0 and adjoining[1] > adjoining[0])


def genome_of(options: argparse.Namespace) -> dict[str, Any]:
    """The arguments of segment, by the usual names of columns, or as bedGraph orders them."""
    sheet = sheet_of(options)
    if len(options.column or ()) > 1 or len(options.position or ()) > 2:
        raise ValueError("segment takes one --column, and at most two of --position.")
    numbers = partial(sheet.values, finds_codes=False)  # CNVkit's -20 is no coverage, and no gap.
    stated = dict(zip(("start", "end"), options.position or (), strict=False))
    stated |= {
        "chromosome": options.chromosome,
        "column": (options.column or [None])[0],
        "weights": options.weights,
    }
    is_bedgraph = len(sheet.columns) == 4 and not any(column.aliases for column in sheet.columns)
    found = dict(zip(GENOME, sheet.columns, strict=False)) if is_bedgraph else {}
    for role, usual in GENOME.items():
        known = (c for name in usual for c in sheet.columns if key(c.name) == name)
        if stated.get(role):
            found[role] = sheet.named(stated[role])
        elif role not in found and (column := next(known, None)):
            found[role] = column
    if "chromosome" not in found:
        raise ValueError(
            f"Name the chromosomes with --chromosome: one of {roles.listed(sheet.columns)}."
        )
    values = found.get("column") or sheet.one(None, False, list(found.values()))
    places = [numbers(found[role]) for role in ("start", "end") if role in found]
    from_zero = Path(options.file.lower().removesuffix(".gz")).suffix in ZERO_BASED
    from_zero |= any(own <= {key(c.name) for c in sheet.columns} for own in ZERO_BASED_COLUMNS)
    if len(places) == 2 and (from_zero or not _counts_from_one(*places)):
        places[0] = np.minimum(places[0] + 1, places[1])
    name = Path(options.file).name.removesuffix(".gz").rsplit(".", 1)[0]
    depths = found.get("depths", values)
    return {
        "log_ratios": pd.Series(numbers(values), name="sample" if options.file == "-" else name),
        "chromosomes": np.array(found["chromosome"].cells, dtype=object),
        "positions": np.column_stack(places) if places else None,
        "weights": numbers(found["weights"]) if "weights" in found else None,
        "genes": found["genes"].cells if "genes" in found else None,
        "depths": None if depths is values else numbers(depths),
    }


def side_file(read: Callable[[str, Options], Any], path: str | None, sheet: Sheet) -> Any:
    """What `read` makes of a file that goes with the records. An error names that file."""
    try:
        return None if path is None else read(path, sheet.options)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
