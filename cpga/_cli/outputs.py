"""What a subcommand prints and writes. Each method is named for its flag."""

import argparse
import io
import json
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from cpga._batches.alarms import Alarms
from cpga._batches.batch import Batch, key_text
from cpga._batches.results import Results, batch_of, report_of, results_of
from cpga._cli.arguments import FLAGS, name_of
from cpga._cli.grids import netcdf_bytes
from cpga._genomes import segments
from cpga._inference.answer import Answer, Outlook
from cpga._inference.tables import ResultTables
from cpga._networks.report import adjusted
from cpga._output import check_targets, csv_bytes, write_all
from cpga._prediction.effects import COLUMNS
from cpga._prediction.forecast import forecast
from cpga._result.alarm import Alarm
from cpga._result.comparison import Comparison, draw_comparison, labelled_table
from cpga._series.labels import rows_until
from cpga._storage import documents
from cpga._views import fit_plots, plots
from cpga._views.effect_plots import draw_effect
from cpga._views.markup import document, element, picture
from cpga._views.page import page
from cpga._views.summary import summarise

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ALARMS_DRAWN = 6
PICTURES = "png", "pdf", "svg", "jpg", "jpeg", "eps"


def _with_times(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename_axis(str(table.index.name or "time")).reset_index(allow_duplicates=True)


def _with_intervals(answer: Answer) -> pd.DataFrame:
    interval = ResultTables(answer).confint().drop(columns=["changepoint", "changepoint_label"])
    return ResultTables(answer).changes.join(interval)


def _effects(answer: Answer) -> pd.DataFrame:
    """With --until, only the changes before that time have a window."""
    until = answer.outlook.until
    stop = answer.n if until is None else rows_until(answer.model.series, until, "until")
    changes = ResultTables(answer).changes.query(f"changepoint < {stop}")
    effects = [dict(answer.effect_estimates(row)) for row in range(len(changes))]
    table = pd.DataFrame(effects, columns=list(COLUMNS)).rename(columns={"pvalue": "effect_pvalue"})
    return changes[["changepoint", "after", "pvalue"]].join(table)


def _counterfactual(answer: Answer) -> pd.DataFrame:
    effect = answer.effect(answer.main_row)
    return _with_times(effect.table(answer.series.labels, answer.outlook.level))


def _forecast(answer: Answer) -> pd.DataFrame:
    outlook = answer.outlook
    return _with_times(forecast(answer.predictors, outlook.steps, outlook.level, outlook.future))


@dataclass(frozen=True)
class OfAnswer:
    answer: Answer
    notices: Sequence[str] = ()  # the warnings so far, for the page

    def effects(self) -> bytes:
        return csv_bytes(_effects(self.answer))

    def forecast(self) -> bytes:
        return csv_bytes(_forecast(self.answer))

    def counterfactual(self) -> bytes:
        return csv_bytes(_counterfactual(self.answer))

    def effect_plot(self) -> "Figure":
        return draw_effect(self.answer, self.answer.main_row, shown=False)

    def text(self) -> str:
        return summarise(self.answer, warnings=False)

    def json(self) -> str:
        return documents.dumps(self.answer) + "\n"

    def csv(self) -> bytes:
        return csv_bytes(_with_intervals(self.answer))

    def html(self) -> str:
        return page(self.answer, self.notices)

    def plot(self) -> "Figure":
        return fit_plots.draw_result(self.answer, shown=False)


@dataclass(frozen=True)
class OfBatch:
    results: Results
    notices: Sequence[str] = ()
    outlook: Outlook = field(default_factory=Outlook)

    @property
    def batch(self) -> Batch:
        return batch_of(self.results)

    def text(self) -> str:
        return report_of(self.results).summary(warnings=False)

    def json(self) -> str:
        return self.results.to_json() + "\n"

    def csv(self) -> bytes:
        return csv_bytes(self.batch.tidy(_with_intervals))

    def html(self) -> str:
        return report_of(self.results).page(self.notices)

    def plot(self) -> "Figure":
        return report_of(self.results).plot(shown=False)

    def seg(self) -> str:
        return segments.seg_text(self.batch)

    def cns(self) -> str:
        return segments.cns_text(self.batch)

    def netcdf(self) -> bytes:
        return netcdf_bytes(self.batch.maps())

    def adjusted(self) -> bytes:
        return csv_bytes(_with_times(adjusted(self.batch)))


class OfGroups(OfBatch):
    """With --by, detect and analyze give each group's own summary and JSON."""

    def text(self) -> str:
        parts = (
            f"== {self.batch.named([key])} ==\n{OfAnswer(a.asked(self.outlook)).text()}"
            for key, a in self.batch.answers()
        )
        return "\n\n".join(parts)

    def json(self) -> str:
        members = (
            f"{json.dumps(key_text(key))}: {documents.dumps(a)}" for key, a in self.batch.answers()
        )
        return "{" + ",\n".join(members) + "}\n"

    def plot(self) -> "Figure":
        return report_of(self.results).plot(shown=False, most_panels=200)

    def _tidy(self, table_of: Callable[[Answer], pd.DataFrame], every: bool = False) -> bytes:
        return csv_bytes(self.batch.tidy(lambda one: table_of(one.asked(self.outlook)), every))

    def effects(self) -> bytes:
        return self._tidy(_effects)

    def forecast(self) -> bytes:
        return self._tidy(_forecast, every=True)

    def counterfactual(self) -> bytes:
        return self._tidy(_counterfactual)


@dataclass(frozen=True)
class OfSamples:
    """Several genomes."""

    batches: list[Batch]

    def text(self) -> str:
        return "\n\n".join(
            f"== {batch.name} ==\n{OfBatch(results_of(batch)).text()}" for batch in self.batches
        )

    def seg(self) -> str:
        return segments.seg_text(*self.batches)

    def csv(self) -> bytes:
        tables = {batch.name: batch.tidy(_with_intervals) for batch in self.batches}
        return csv_bytes(pd.concat(tables, names=["sample"]).reset_index(0))


@dataclass(frozen=True)
class OfAlarm:
    alarm: Alarm | Alarms
    notices: Sequence[str] = ()

    def html(self) -> str:
        body = [element("p", notice, "warning") for notice in self.notices]
        body += [self.alarm.summary().markup, picture(self.plot(), "The new values")]
        return document("Alarm" if self.alarm else "No alarm", body)

    def text(self) -> str:
        return self.alarm.summary()

    def csv(self) -> bytes:
        if isinstance(self.alarm, Alarm):
            raise ValueError("--csv is for the fits of many series. For one, leave it out.")
        return csv_bytes(self.alarm.table)

    def plot(self) -> "Figure":
        """Of many series, those that moved most."""
        if isinstance(self.alarm, Alarm):
            figure = plots.new_figure(3.8, shown=False)
            self.alarm.plot(figure.subplots())
            return figure
        sizes = {key: abs(one.percent or one.size or 0) for key, one in self.alarm.items()}
        keys = sorted(sizes, key=lambda key: -sizes[key])[:MOST_ALARMS_DRAWN]
        figure = plots.new_figure(2.6 * len(keys), shown=False)
        for key, ax in zip(keys, figure.subplots(len(keys), squeeze=False)[:, 0], strict=True):
            self.alarm[key].plot(ax).set_ylabel(key_text(key), parse_math=False)
        return figure


@dataclass(frozen=True)
class OfComparison:
    comparison: Comparison

    def text(self) -> str:
        return repr(self.comparison)

    def csv(self) -> bytes:
        return csv_bytes(labelled_table(self.comparison).reset_index())

    def latex(self) -> str:
        return self.comparison.to_latex()

    def plot(self) -> "Figure":
        return draw_comparison(self.comparison, shown=False)


@dataclass(frozen=True)
class OfReading:
    found: dict[str, str]
    table: pd.DataFrame

    def text(self) -> str:
        lines = [f"{name + ':':15}{text}" for name, text in self.found.items()]
        lines.append(
            f"{'missing:':15}{self.table.isna().sum().sum()} of {len(self.table)} rows' values"
        )
        return "\n".join([*lines, "", self.table.to_string(index=False, max_rows=10, max_cols=8)])

    def csv(self) -> bytes:
        return csv_bytes(self.table)


Output = OfAnswer | OfBatch | OfSamples | OfAlarm | OfComparison | OfReading


def _identity(file: str) -> os.stat_result | None:
    try:
        return os.fstat(sys.stdin.fileno()) if file == "-" else Path(file).expanduser().stat()
    except io.UnsupportedOperation:
        return None


def targets_of(options: argparse.Namespace) -> dict[str, str]:
    """By flag, checked before any work is done."""
    flags = [name_of(flag) for flag, value, *_ in FLAGS["output"] if value == "FILE"]
    targets = {flag: name for flag in flags if (name := getattr(options, flag, None)) is not None}
    targets.pop("future", None)  # It is read.
    for flag in targets.keys() & {"plot", "effect_plot"}:
        if Path(targets[flag]).suffix[1:].lower() not in PICTURES:
            raise ValueError(
                f"The name of the plot must end in .png, .pdf or .svg: {targets[flag]}."
            )
    printed = [f"--{flag}" for flag, name in targets.items() if name == "-"]
    if "--netcdf" in printed:
        raise ValueError("A NetCDF file cannot go to standard output: give --netcdf a file's name.")
    if len(printed) > 1:
        raise ValueError(f"Only one of {' and '.join(printed)} can go to standard output.")
    files = [Path(name) for name in targets.values() if name != "-"]
    inputs = (
        getattr(options, name, None) for name in ("file", "fit", "coordinates", "history", "future")
    )
    for source in (*inputs, *getattr(options, "more", ())):
        if source is not None:
            check_targets(files, _identity(source))
    return targets


def write(output: Output, targets: dict[str, str]) -> None:
    contents = {}
    for flag, name in targets.items():
        made = getattr(output, flag)()
        if flag.endswith("plot"):
            drawn, large = io.BytesIO(), made.get_size_inches().prod() > 250
            made.savefig(drawn, format=Path(name).suffix[1:].lower(), dpi=80 if large else 150)
            made = drawn.getvalue()
        contents[name] = made if isinstance(made, bytes) else made.encode(errors="replace")
    text = contents.pop("-").decode() if "-" in contents else f"{output.text()}\n"
    write_all({Path(name): data for name, data in contents.items()})
    if "-" in targets.values() and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Data are the same in a pipe as in a file.
    if "utf" not in (sys.stdout.encoding or "utf").lower():
        text = text.replace(" → ", " > ").replace("≤", "<=")
    sys.stdout.write(text)
