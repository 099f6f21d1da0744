"""Many series in one figure."""

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from cpga._batches.batch import Batch, key_text
from cpga._views import plots
from cpga._views.fit_plots import plot_fit
from cpga._views.plots import BLUE, GREY, MOST_TICKS, VERMILION

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def panels(batch: Batch, keys: list[Hashable], shown: bool) -> "Figure":
    columns = math.ceil(math.sqrt(len(keys) / 4))
    rows = math.ceil(len(keys) / columns)
    figure = plots.new_figure(0.6 + 2 * rows, shown, max(9, 4.5 * columns))
    for i, key in enumerate(keys, 1):
        answer = batch.answer(key)
        ax = figure.add_subplot(rows, columns, i)
        plot_fit(answer, ax).get_legend().remove()  # type: ignore[union-attr]
        plots.entitle(ax, key_text(key))
    return figure


def marks(batch: Batch, shown: bool) -> "Figure":
    """A row for each series: its span, and a triangle that points the way of each change."""
    count = len(batch.solved)
    figure = plots.new_figure(min(12, 1.8 + 0.22 * count), shown)
    ax = figure.subplots()
    points: dict[bool, list[tuple]] = {True: [], False: []}
    for row, (_, answer) in enumerate(batch.answers()):
        series = answer.model.series
        x = plots.abscissa(series, ax)
        ax.plot(x[series.observed[[0, -1]]], [-row, -row], color=GREY, linewidth=0.6, alpha=0.6)
        sizes = answer.fit.tables.changes["size"] if len(answer.changepoints) else ()
        for at, size in zip(answer.changepoints, sizes, strict=True):
            points[bool(size > 0)].append((x[at], -row))
    width = 5 if count < 100 else 2
    for up, marker, colour, label in (True, "^", VERMILION, "rise"), (False, "v", BLUE, "fall"):
        times, heights = zip(*points[up], strict=True) if points[up] else ((), ())
        ax.plot(np.array(times), heights, marker, color=colour, markersize=width, label=label)
    rows, keys = range(0, count, 1 + count // MOST_TICKS), list(batch.solved)
    ax.set_yticks([-row for row in rows], [key_text(keys[row]) for row in rows], parse_math=False)
    ax.set_ylabel(", ".join(batch.heading), parse_math=False)
    plots.add_legend(ax)
    return figure
