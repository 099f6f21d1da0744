"""The JSON format of Results. A change to it needs a new FORMAT, and a migration in `loads`.

Version 2 only adds to version 1: `ratios`, `remarks`, `grid`, and more columns of a genome's bins.
Version 3 holds results of their format 4, and adds a grid's further `coordinates`.
Version 4 holds results of their format 5.
"""

import json
from typing import Any

import pandas as pd

from cpga._batches.batch import Batch
from cpga._grids.grid import Grid
from cpga._series.values import json_numbers
from cpga._storage.documents import answer_from, document_of, opened
from cpga._storage.labels import index_from, index_to, label_from, label_to
from cpga._version import __version__

FORMAT = 4


def _frame_to(frame: pd.DataFrame) -> dict[str, Any]:
    columns = []
    for name, column in frame.items():
        cells = json_numbers(column) if column.dtype.kind == "f" else list(map(label_to, column))
        columns.append([label_to(name), cells])
    return {"index": index_to(frame.index), "columns": columns}


def _frame_from(stored: dict[str, Any]) -> pd.DataFrame:
    columns = {
        label_from(name): [float("nan") if cell is None else label_from(cell) for cell in cells]
        for name, cells in stored["columns"]
    }
    return pd.DataFrame(columns, index_from(stored["index"]))


def dumps(batch: Batch) -> str:
    document = {
        "format": "cpga.Results",
        "format_version": FORMAT,
        "cpga_version": __version__,
        "kind": batch.kind,
        "heading": batch.heading,
        "name": batch.name,
        "results": [[label_to(key), document_of(answer)] for key, answer in batch.answers()],
        "failures": [[label_to(key), reason] for key, reason in batch.failures.items()],
        "frame": None if batch.frame is None else _frame_to(batch.frame),
        "ratios": batch.ratios,
        "remarks": batch.remarks,
        "grid": batch.grid
        and {
            "axes": {name: index_to(axis) for name, axis in batch.grid.axes.items()},
            "units": batch.grid.units,
            "coordinates": batch.grid.coordinates,
            "grid_mapping": batch.grid.grid_mapping,
        },
    }
    return json.dumps(document, allow_nan=False)


def _read(document: dict[str, Any]) -> Batch:
    solved, numbers = {}, {}
    for label, stored in document["results"]:
        key, answer = label_from(label), answer_from(stored)
        solved[key], numbers[key] = (answer.model.stored, answer.outcome), answer.numbers
    grid = document.get("grid")
    return Batch(
        document["kind"],
        document["heading"],
        solved,
        {label_from(key): reason for key, reason in document["failures"]},
        document["name"],
        None if document["frame"] is None else _frame_from(document["frame"]),
        document.get("ratios", False),
        document.get("remarks", []),
        grid
        and Grid(
            {name: index_from(axis) for name, axis in grid["axes"].items()},
            grid["units"],
            grid.get("coordinates", {}),
            grid.get("grid_mapping"),
        ),
        numbers,
    )


def loads(text: str | bytes) -> Batch:
    return opened(text, "Results", FORMAT, _read)
