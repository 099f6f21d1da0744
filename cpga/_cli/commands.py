"""The subcommands: each goes from a file to something that outputs.py can write."""

import argparse
from collections.abc import Hashable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from cpga._batches.batch import Batch
from cpga._batches.grid import Cells
from cpga._batches.solving import solve_all, solve_grid
from cpga._cli import outputs
from cpga._cli.arguments import stated
from cpga._cli.grids import grid_of, is_netcdf
from cpga._cli.inputs import Data, data_of, genome_of, side_file
from cpga._io.side_files import read_coordinates, read_history, read_regressors
from cpga._methods.analyze import analysis, analyze, checked_alpha
from cpga._methods.detect import detect
from cpga._methods.homogenize import homogenize
from cpga._methods.segment import segment
from cpga._models.model import Model
from cpga._result.result import Result, answer_of
from cpga._result.results import batch_of, make_results
from cpga._search.outcome import Outcome

ALARM_STATUS = 3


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
    return batch_of(make_results(batch))


def _grid(options: argparse.Namespace) -> outputs.Output:
    given = stated(options)
    solve = partial(analysis, alpha=checked_alpha(given.pop("alpha", 0.05)))
    work = given.pop("n_jobs", 1), given.pop("progress", "auto"), options.json is not None
    batch = solve_grid(
        Cells(grid_of(options), options.dim), solve, given | {"progress": False}, *work
    )
    return outputs.OfBatch(batch_of(make_results(batch)))


def _series(options: argparse.Namespace) -> outputs.Output:
    if is_netcdf(options.file):
        if options.command != "each":
            raise ValueError("This is a NetCDF file. To analyse its cells, run cpga each.")
        return _grid(options)
    if getattr(options, "dim", None):
        raise ValueError("--dim is for a NetCDF file: leave it out.")
    data, given = data_of(options, options.command == "each"), stated(options)
    chooses = options.command != "detect"
    if options.command == "each":
        return outputs.OfBatch(_batch(data, given, chooses))
    outlook = outputs.Outlook(
        options.steps,
        0.95 if options.level is None else options.level,
        side_file(read_regressors, options.future, data.sheet),
    )
    if data.by:
        return outputs.OfGroups(_batch(data, given, chooses), outlook)
    function = analyze if chooses else detect
    return outputs.OfAnswer(answer_of(function(data.values, **data.beside, **given)), outlook)


def _segment(options: argparse.Namespace) -> outputs.Output:
    files = [options.file, *options.more]
    for flag in (
        flag for flag in ("json", "html", "plot", "cns") if files[1:] and getattr(options, flag)
    ):
        raise ValueError(f"--{flag} holds one sample. With several files, write --seg or --csv.")
    samples = (genome_of(argparse.Namespace(**vars(options) | {"file": file})) for file in files)
    batches = [batch_of(segment(**sample, **stated(options))) for sample in samples]
    for batch, file in (
        zip(batches, files, strict=True)
        if len({batch.name for batch in batches}) < len(files)
        else ()
    ):
        batch.name = file  # The files' own names would not tell the samples apart.
    return outputs.OfSamples(batches) if files[1:] else outputs.OfBatch(batches[0])


def _monitor(options: argparse.Namespace) -> outputs.Output:
    result = Result.from_json(Path(options.fit).expanduser().read_bytes())
    stored = answer_of(result).known.stored
    data = data_of(options, False, stored.series.name, list(stored.exog))
    exog = pd.DataFrame(data.beside.get("exog"), data.values.index)
    if "exposure" in data.beside:
        exog["exposure"] = data.beside["exposure"]
    return outputs.OfAlarm(
        result.monitor(data.values, exog=exog if exog.shape[1] else None, **stated(options))
    )


def _homogenize(options: argparse.Namespace) -> outputs.Output:
    data = data_of(options, True)
    frame, places = data.wide(), side_file(read_coordinates, options.coordinates, data.sheet)
    history = side_file(read_history, options.history, data.sheet)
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


def run(options: argparse.Namespace) -> int:
    """Returns the exit status."""
    targets = outputs.targets_of(options)
    commands = {"segment": _segment, "homogenize": _homogenize, "monitor": _monitor, "read": _read}
    output = commands.get(options.command, _series)(options)
    outputs.write(output, targets)
    return ALARM_STATUS if isinstance(output, outputs.OfAlarm) and output.alarm else 0
