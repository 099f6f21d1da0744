"""The subcommands: each goes from a file to something that outputs.py can write."""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from cpga._batches.alarms import make_alarms
from cpga._batches.batch import Batch, key_text
from cpga._batches.each import of_each_cell, of_each_series
from cpga._batches.groups import Tasks
from cpga._batches.results import Results, batch_of, make_results, results_of
from cpga._cli import outputs
from cpga._cli.arguments import stated
from cpga._cli.dates import read_dates_in_flags
from cpga._cli.grids import grid_of, is_netcdf
from cpga._cli.inputs import Data, data_of, genome_of, side_file
from cpga._genomes.segment import segment
from cpga._inference.answer import Outlook
from cpga._methods.analyze import analyze
from cpga._methods.compare import compare
from cpga._methods.detect import detect
from cpga._models.model import Model
from cpga._networks.homogenize import homogenize
from cpga._reading.side_files import read_coordinates, read_history, read_regressors
from cpga._result.result import Result, answer_of
from cpga._search.outcome import Outcome

ALARM_STATUS = 3
DEFAULT_STEPS = 12


def _detected(task: tuple[Any, dict[str, Any]]) -> tuple[Model, Outcome]:
    answer = answer_of(detect(task[0], **task[1]))
    return answer.model, answer.outcome


def _batch(data: Data, given: dict[str, Any], chooses: bool) -> Results:
    parts, heading = data.parts(), [column.name for column in data.by] or ["series"]

    def listed(own: dict[str, Any]) -> tuple[list[str], int, Tasks]:
        return heading, len(parts), ((key, (y, own | beside)) for key, (y, beside) in parts.items())

    batch = of_each_series(listed, given, None if chooses else _detected)
    if batch.failures and not batch.solved:
        name, reason = next(iter(batch.failures.items()))
        raise ValueError(f"{batch.named([name])}: {reason}")
    return make_results(batch)


def _grid(options: argparse.Namespace) -> outputs.Output:
    read_dates_in_flags(options, None)
    keep = options.json is not None
    return outputs.OfBatch(of_each_cell(grid_of(options), options.dim, stated(options), keep))


def _series(options: argparse.Namespace) -> outputs.Output:
    if is_netcdf(options.file):
        if options.command != "each":
            raise ValueError("This is a NetCDF file. To analyse its cells, run cpga each.")
        return _grid(options)
    if getattr(options, "dim", None):
        raise ValueError("--dim is for a NetCDF file: leave it out.")
    data = data_of(options, options.command == "each")
    read_dates_in_flags(options, data.sheet)
    given = stated(options)
    chooses = options.command != "detect"
    if options.command == "each":
        return outputs.OfBatch(_batch(data, given, chooses))
    future, steps = side_file(read_regressors, options.future, data.sheet), options.steps
    if steps is None and (options.forecast or future is not None):
        steps = DEFAULT_STEPS if future is None else len(future)
    level = 0.95 if options.level is None else options.level
    outlook = Outlook(options.until, data.beside.pop("controls", None), level, steps, future)
    if data.by and (options.controls or options.effect_plot):
        raise ValueError("--controls and --effect-plot are for one series: leave --by out.")
    if data.by:
        return outputs.OfGroups(_batch(data, given, chooses), outlook=outlook)
    function = analyze if chooses else detect
    return outputs.OfAnswer(answer_of(function(data.values, **data.beside, **given)).asked(outlook))


def _compare(options: argparse.Namespace) -> outputs.Output:
    data = data_of(options, False)
    read_dates_in_flags(options, data.sheet)
    return outputs.OfComparison(
        compare(data.values, options.models, **data.beside, **stated(options))
    )


def _segment(options: argparse.Namespace) -> outputs.Output:
    files = [options.file, *options.more]
    for flag in "json", "html", "plot", "cns":
        if len(files) > 1 and getattr(options, flag):
            raise ValueError(
                f"--{flag} holds one sample. With several files, write --seg or --csv."
            )
    samples = (genome_of(argparse.Namespace(**vars(options) | {"file": file})) for file in files)
    batches = [batch_of(segment(**sample, **stated(options))) for sample in samples]
    if len({batch.name for batch in batches}) < len(files):  # The names do not tell them apart.
        for batch, file in zip(batches, files, strict=True):
            batch.name = file
    return outputs.OfSamples(batches) if files[1:] else outputs.OfBatch(results_of(batches[0]))


def _regressors(values: Any, beside: dict[str, Any]) -> pd.DataFrame | None:
    exog = pd.DataFrame(beside.get("exog"), values.index)
    if "exposure" in beside:
        exog["exposure"] = beside["exposure"]
    return exog if exog.shape[1] else None


def _monitor_many(options: argparse.Namespace, batch: Batch) -> outputs.Output:
    if is_netcdf(options.file):
        grid = grid_of(argparse.Namespace(**{"dim": None} | vars(options)))
        return outputs.OfAlarm(results_of(batch).monitor(grid, **stated(options)))
    if options.by is None and batch.heading != ["series"]:
        options.by = batch.heading
    regressors = [list(stored.callers_exog) for stored, _ in batch.solved.values()]
    data = data_of(options, True, None, regressors[0] if regressors else None)
    keys = {key_text(key): key for key in batch.solved}  # A file's keys are all text.
    new = {
        keys.get(key_text(key), key): (y, _regressors(y, beside))
        for key, (y, beside) in data.parts().items()
    }
    alpha = 0.05 if options.alpha is None else options.alpha
    watched = options.horizon, options.direction or "both", options.min_shift
    return outputs.OfAlarm(make_alarms(batch, new, alpha, *watched))


def _monitor(options: argparse.Namespace) -> outputs.Output:
    text = Path(options.fit).expanduser().read_bytes()
    if re.search(rb'"format":\s*"cpga\.Results"', text):
        return _monitor_many(options, batch_of(Results.from_json(text)))
    result = Result.from_json(text)
    if options.by:
        raise ValueError(
            "This fit is of one series: leave --by out, or store the fits of cpga each."
        )
    stored = answer_of(result).model.stored
    data = data_of(options, False, stored.series.name, list(stored.callers_exog))
    exog = _regressors(data.values, data.beside)
    return outputs.OfAlarm(result.monitor(data.values, exog=exog, **stated(options)))


def _homogenize(options: argparse.Namespace) -> outputs.Output:
    data = data_of(options, True)
    frame, places = data.wide(), side_file(read_coordinates, options.coordinates, data.sheet)
    history = side_file(read_history, options.history, data.sheet)
    return outputs.OfBatch(
        homogenize(frame, coordinates=places, history=history, **stated(options))
    )


def _read(options: argparse.Namespace) -> outputs.Output:
    data = data_of(options, True)
    table = pd.DataFrame(data.values).rename(columns={0: "value"})
    for j, column in enumerate(data.by):
        table.insert(j, column.name, column.cells, allow_duplicates=True)
    if data.sheet.clocks:
        table.insert(len(data.by), table.index.name or "time", table.index, allow_duplicates=True)
    return outputs.OfReading(data.sheet.options.found, table.reset_index(drop=True))


def run(options: argparse.Namespace, notices: list[str]) -> int:
    """Returns the exit status. `notices` fills with the warnings as they are raised."""
    targets = outputs.targets_of(options)
    commands = {
        "segment": _segment,
        "homogenize": _homogenize,
        "monitor": _monitor,
        "read": _read,
        "compare": _compare,
    }
    output = commands.get(options.command, _series)(options)
    if "html" in targets:
        output = replace(output, notices=notices)  # type: ignore[arg-type]
    outputs.write(output, targets)
    if isinstance(output, outputs.OfAlarm) and output.alarm:
        return ALARM_STATUS
    return 0
