"""The subcommands: each goes from a file to something that outputs.py can write."""

import argparse
from collections.abc import Hashable
from functools import partial
from typing import Any

import pandas as pd

from cpga._batches.batch import Batch, solve_all
from cpga._cli import outputs
from cpga._cli.arguments import stated
from cpga._cli.inputs import Data, data_of, genome_of, station_table
from cpga._methods.analyze import analysis, analyze, checked_alpha
from cpga._methods.detect import detect
from cpga._methods.homogenize import homogenize
from cpga._methods.segment import segment
from cpga._models.model import Model
from cpga._result.result import answer_of
from cpga._result.results import batch_of, gathered
from cpga._search.outcome import Outcome


def _detected(task: tuple[Any, dict[str, Any]]) -> tuple[Model, Outcome]:
    answer = answer_of(detect(task[0], **task[1]))
    return answer.known, answer.outcome


def _batch(data: Data, given: dict[str, Any], chooses: bool) -> Batch:
    parts: dict[Hashable, tuple[Any, dict[str, Any]]]
    parts = data.groups() if data.by else {k: (y, data.beside) for k, y in data.wide().items()}
    solve = (
        partial(analysis, alpha=checked_alpha(given.pop("alpha", 0.05))) if chooses else _detected
    )
    work = len(parts), given.get("n_jobs", 1), given.pop("progress", "auto")
    tasks = (
        (name, (y, given | beside | {"progress": False})) for name, (y, beside) in parts.items()
    )
    batch = solve_all(Batch("each", [c.name for c in data.by] or ["series"]), solve, tasks, *work)
    for name, reason in () if batch.solved else batch.failures.items():
        raise ValueError(f"{batch.named([name])}: {reason}")
    return batch_of(gathered(batch))


def _series(options: argparse.Namespace) -> outputs.Output:
    data, given = data_of(options, options.command == "each"), stated(options)
    chooses = options.command != "detect"
    if options.command == "each":
        return outputs.OfBatch(_batch(data, given, chooses))
    if data.by:
        return outputs.OfGroups(_batch(data, given, chooses))
    function = analyze if chooses else detect
    return outputs.OfAnswer(answer_of(function(data.values, **data.beside, **given)))


def _segment(options: argparse.Namespace) -> outputs.Output:
    return outputs.OfBatch(batch_of(segment(**genome_of(options), **stated(options))))


def _homogenize(options: argparse.Namespace) -> outputs.Output:
    places = station_table(options.coordinates, 3)
    places = None if places is None else places.set_index(places.columns[0])
    frame, history = data_of(options, True).wide(), station_table(options.history, 2)
    return outputs.OfBatch(
        batch_of(homogenize(frame, coordinates=places, history=history, **stated(options)))
    )


def _read(options: argparse.Namespace) -> outputs.Output:
    data = data_of(options, True)
    table = pd.DataFrame(data.values).rename(columns={0: "value"})
    for j, column in enumerate(data.by):
        table.insert(j, column.name, column.cells, allow_duplicates=True)
    if data.sheet.clocks:
        table.insert(len(data.by), table.index.name or "time", table.index, allow_duplicates=True)
    return outputs.OfReading(data.sheet.options.found, table.reset_index(drop=True))


def run(options: argparse.Namespace) -> None:
    targets = outputs.targets_of(options)
    command = {"segment": _segment, "homogenize": _homogenize, "read": _read}.get(
        options.command, _series
    )
    outputs.write(command(options), targets)
