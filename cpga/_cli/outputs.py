"""What a subcommand prints and writes. Each method is named for its flag."""

import argparse
import io
import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from cpga._batches.batch import Batch, key_text
from cpga._inference.answer import Answer
from cpga._io.output import check_targets, csv_bytes, write_all
from cpga._views import batch_plots, batch_storage, batches, plots, storage
from cpga._views.page import page
from cpga._views.summary import summarise

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FLAGS = "json", "csv", "html", "seg", "adjusted", "plot"
PICTURES = "png", "pdf", "svg", "jpg", "jpeg", "eps"


def _with_intervals(answer: Answer) -> pd.DataFrame:
    interval = answer.confint().drop(columns=["changepoint", "changepoint_label"])
    return answer.changes().join(interval)


@dataclass(frozen=True)
class OfAnswer:
    answer: Answer

    def text(self) -> str:
        return summarise(self.answer, doubts=False)

    def json(self) -> str:
        return storage.dumps(self.answer) + "\n"

    def csv(self) -> bytes:
        return csv_bytes(_with_intervals(self.answer))

    def html(self) -> str:
        return page(self.answer)

    def plot(self) -> "Figure":
        figure = plots.new_figure(plots.height(self.answer), shown=False)
        plots.plot_fit(self.answer, figure.subplots())
        return figure


@dataclass(frozen=True)
class OfBatch:
    batch: Batch

    def text(self) -> str:
        return batches.summarise(self.batch, doubts=False)

    def json(self) -> str:
        return batch_storage.dumps(self.batch) + "\n"

    def csv(self) -> bytes:
        return csv_bytes(self.batch.tidy(_with_intervals))

    def html(self) -> str:
        return batches.page(self.batch)

    def plot(self) -> "Figure":
        return batch_plots.plot(self.batch, shown=False)

    def seg(self) -> str:
        return batches.seg_text(self.batch)

    def adjusted(self) -> bytes:
        frame = batches.adjusted(self.batch)
        return csv_bytes(
            frame.rename_axis(str(frame.index.name or "time")).reset_index(allow_duplicates=True)
        )


class OfGroups(OfBatch):
    """With --by, detect and analyze give each group's own summary and JSON."""

    def text(self) -> str:
        parts = (
            f"== {self.batch.named([key])} ==\n{OfAnswer(a).text()}"
            for key, a in self.batch.answers()
        )
        return "\n\n".join(parts)

    def json(self) -> str:
        members = (
            f"{json.dumps(key_text(key))}: {storage.dumps(a)}" for key, a in self.batch.answers()
        )
        return "{" + ",\n".join(members) + "}\n"

    def plot(self) -> "Figure":
        return batch_plots.plot(self.batch, shown=False, most_panels=200)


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


Output = OfAnswer | OfBatch | OfReading


def _identity(file: str) -> os.stat_result | None:
    try:
        return os.fstat(sys.stdin.fileno()) if file == "-" else Path(file).expanduser().stat()
    except io.UnsupportedOperation:
        return None


def targets_of(options: argparse.Namespace) -> dict[str, str]:
    """By flag, checked before any work is done."""
    targets = {flag: name for flag in FLAGS if (name := getattr(options, flag, None)) is not None}
    if "plot" in targets and Path(targets["plot"]).suffix[1:].lower() not in PICTURES:
        raise ValueError(f"The name of the plot must end in .png, .pdf or .svg: {options.plot}.")
    printed = [f"--{flag}" for flag, name in targets.items() if name == "-"]
    if len(printed) > 1:
        raise ValueError(f"Only one of {' and '.join(printed)} can go to standard output.")
    files = [Path(name) for name in targets.values() if name != "-"]
    for source in (
        options.file,
        getattr(options, "coordinates", None),
        getattr(options, "history", None),
    ):
        if source is not None:
            check_targets(files, _identity(source))
    return targets


def write(output: Output, targets: dict[str, str]) -> None:
    contents = {}
    for flag, name in targets.items():
        made = getattr(output, flag)()
        if flag == "plot":
            picture, large = io.BytesIO(), made.get_size_inches().prod() > 250
            made.savefig(picture, format=Path(name).suffix[1:].lower(), dpi=80 if large else 150)
            made = picture.getvalue()
        contents[name] = made if isinstance(made, bytes) else made.encode(errors="replace")
    text = contents.pop("-").decode() if "-" in contents else f"{output.text()}\n"
    write_all({Path(name): data for name, data in contents.items()})
    if "utf" not in (sys.stdout.encoding or "utf").lower():
        text = text.replace(" → ", " > ").replace("≤", "<=")
    sys.stdout.write(text)
