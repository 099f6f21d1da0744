"""`cpga detect`: from a file to a result for each group, and from those to the outputs."""

import argparse
import io
import json
import math
import os
import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from cpga._checks import warn
from cpga._cli.arguments import MODEL, SEARCH
from cpga._io import roles
from cpga._io.output import check_targets, csv_bytes, write_all
from cpga._io.series import Table
from cpga._methods.detect import detect
from cpga._result.result import Result, answer_of
from cpga._views.summary import summarise

Results = dict[str, Result]  # by group; without --by, one under ""
PICTURES = ("png", "pdf", "svg", "jpg", "jpeg", "eps")
MOST_PANELS = 200


def _analyse(options: argparse.Namespace) -> tuple[str | None, Results]:
    source = sys.stdin.buffer if options.file == "-" else options.file
    table = Table(
        source, options.missing, options.dayfirst, options.decimal, options.encoding, options.sheet
    )
    by = None if options.by is None else roles.named(table.columns, options.by)
    regressors = [roles.named(table.columns, name) for name in options.exog or ()]
    time: Any = False if options.no_time else options.time
    if time and len(time) == 1 and not any(time[0] in c.aliases for c in table.columns):
        time = time[0].split(",")
    y = table.series(options.column, time, [*regressors, *([by] if by else [])])
    exog = pd.DataFrame({c.name: table.values(c) for c in regressors}, index=y.index)
    given = {name: getattr(options, name) for name in MODEL + SEARCH}
    given = {name: value for name, value in given.items() if value is not None}
    if by is None:
        return None, {"": detect(y, exog=exog if regressors else None, **given)}
    if "" in by.cells:
        raise ValueError(f"{by.at(by.cells.index(''))}, so that row is in no group.")
    groups: dict[str, list[int]] = {}
    for row, name in enumerate(by.cells):
        groups.setdefault(name, []).append(row)
    if options.plot and len(groups) > MOST_PANELS:
        raise ValueError(f"--plot draws at most {MOST_PANELS} groups; there are {len(groups)}.")
    results = {}
    for name, rows in groups.items():
        part = y.iloc[rows]
        if isinstance(y.index, pd.RangeIndex):
            part = part.reset_index(drop=True)
        with warnings.catch_warnings(record=True) as raised:
            try:
                columns = exog.iloc[rows].set_axis(part.index) if regressors else None
                results[name] = detect(part, exog=columns, **given)
            except ValueError as error:
                raise ValueError(f"{by.name} {name}: {error}") from error
        for warning in raised:
            warn(f"{by.name} {name}: {warning.message}")
    return by.name, results


def _text(by: str | None, results: Results) -> str:
    parts = []
    for name, result in results.items():
        heading = f"== {by} {name} ==\n" if by else ""
        parts.append(f"{heading}{summarise(answer_of(result), doubts=False)}\n")
    return "\n".join(parts)


def _json(by: str | None, results: Results) -> bytes:
    members = (f"{json.dumps(name)}: {result.to_json()}" for name, result in results.items())
    return (("{" + ",\n".join(members) + "}" if by else results[""].to_json()) + "\n").encode()


def _csv(by: str | None, results: Results) -> bytes:
    tables = []
    for name, result in results.items():
        interval = result.confint().drop(columns=["changepoint", "changepoint_label"])
        table = result.changes.join(interval)
        if by:
            table.insert(0, by, name, allow_duplicates=True)
        tables.append(table)
    return csv_bytes(pd.concat([table for table in tables if len(table)] or tables[:1]))


def _plot(by: str | None, results: Results, kind: str) -> bytes:
    from matplotlib.figure import Figure

    columns = math.ceil(math.sqrt(len(results) / 8))
    rows = math.ceil(len(results) / columns)
    figure = Figure(figsize=(9 * columns, 1 + 2.8 * rows), layout="constrained")
    for i, (name, result) in enumerate(results.items()):
        ax = result.plot(figure.add_subplot(rows, columns, i + 1))
        if by:
            ax.set_title(f"{by} {name}", loc="left", parse_math=False)
    picture = io.BytesIO()
    figure.savefig(picture, format=kind, dpi=150 if columns == 1 else 80)
    return picture.getvalue()


def _identity(file: str) -> os.stat_result | None:
    try:
        return os.fstat(sys.stdin.fileno()) if file == "-" else Path(file).expanduser().stat()
    except io.UnsupportedOperation:
        return None


def run(options: argparse.Namespace) -> None:
    kind = Path(options.plot or "").suffix[1:].lower()
    if options.plot is not None and kind not in PICTURES:
        raise ValueError(f"The name of the plot must end in .png, .pdf or .svg: {options.plot}.")
    if options.json == options.csv == "-":
        raise ValueError("Only one of --json and --csv can go to standard output.")
    wanted = [
        (options.json, _json),
        (options.csv, _csv),
        (options.plot, lambda by, results: _plot(by, results, kind)),
    ]
    files = [Path(name) for name, _ in wanted if name not in (None, "-")]
    check_targets(files, _identity(options.file))
    by, results = _analyse(options)
    contents = {name: make(by, results) for name, make in wanted if name is not None}
    text = contents.pop("-").decode() if "-" in contents else _text(by, results)
    write_all({Path(name): data for name, data in contents.items()})
    if "utf" not in (sys.stdout.encoding or "utf").lower():
        text = text.replace(" → ", " > ")
    sys.stdout.write(text)
