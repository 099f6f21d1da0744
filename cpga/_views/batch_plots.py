"""A figure made for each kind of batch."""

import math
from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cpga._batches.batch import Batch, key_text
from cpga._batches.network import steps_of
from cpga._views.fit_plots import plot_fit
from cpga._views.maps import draw_maps
from cpga._views.plots import (
    BLUE,
    GREY,
    MOST_TICKS,
    VERMILION,
    abscissa,
    broken,
    new_figure,
)
from cpga._views.segments import segments

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 24  # past this, a row of marks for each series
MOST_DOTS = 200_000
MAX_STATIONS, STATIONS_A_FIGURE, MAX_POINTS = 120, 12, 600


def panels(batch: Batch, keys: list[Hashable], shown: bool) -> "Figure":
    columns = math.ceil(math.sqrt(len(keys) / 4))
    rows = math.ceil(len(keys) / columns)
    figure = new_figure(0.6 + 2 * rows, shown, max(9, 4.5 * columns))
    for i, key in enumerate(keys, 1):
        answer = batch.answer(key)
        ax = figure.add_subplot(rows, columns, i)
        plot_fit(answer, ax).get_legend().remove()  # type: ignore[union-attr]
        ax.set_title(key_text(key), loc="left", fontsize="medium", parse_math=False)
    return figure


def _marks(batch: Batch, shown: bool) -> "Figure":
    """A row for each series: its span, and a triangle that points the way of each change."""
    count = len(batch.solved)
    figure = new_figure(min(12, 1.8 + 0.22 * count), shown)
    ax = figure.subplots()
    points: dict[bool, list[tuple]] = {True: [], False: []}
    for row, (_, answer) in enumerate(batch.answers()):
        series = answer.model.series
        x = abscissa(series, ax)
        ax.plot(x[series.observed[[0, -1]]], [-row, -row], color=GREY, linewidth=0.6, alpha=0.6)
        for at, size in zip(
            answer.changepoints,
            answer.fit.tables.changes["size"] if answer.outcome.best.changepoints else (),
            strict=True,
        ):
            points[bool(size > 0)].append((x[at], -row))
    for up, marker, colour, label in (True, "^", VERMILION, "rise"), (False, "v", BLUE, "fall"):
        times, heights = zip(*points[up], strict=True) if points[up] else ((), ())
        ax.plot(
            np.array(times),
            heights,
            marker,
            color=colour,
            markersize=5 if count < 100 else 2,
            label=label,
        )
    rows, keys = range(0, count, 1 + count // MOST_TICKS), list(batch.solved)
    ax.set_yticks([-row for row in rows], [key_text(keys[row]) for row in rows], parse_math=False)
    ax.set_ylabel(", ".join(batch.heading), parse_math=False)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, fontsize="small")
    return figure


def _genome(batch: Batch, shown: bool) -> "Figure":
    """The chromosomes end to end, by position."""
    figure = new_figure(4, shown, 12)
    table = segments(batch)
    ax, start, ticks = figure.subplots(), 0.0, []
    stride = 1 + sum(len(stored.series.values) for stored, _ in batch.solved.values()) // MOST_DOTS
    for i, (key, answer) in enumerate(batch.answers()):
        series = answer.model.stored.series
        x = series.labels.to_numpy(dtype=float)
        x += start - x[0] + 0.5
        colour = (GREY, "#b8b8b8")[i % 2]
        ax.plot(
            x[::stride], series.values[::stride], ".", color=colour, markersize=2, rasterized=True
        )
        for first, last, level in table.loc[
            table["chromosome"] == key, ["start", "end", "log2"]
        ].to_numpy():
            ax.plot(
                np.array([first, last]) + x[0] - series.labels[0],
                [level, level],
                color=VERMILION,
                linewidth=2.2,
                solid_capstyle="projecting",
            )
        ticks.append((start, x[-1] + 0.5, key_text(key).removeprefix("chr")))
        start = x[-1] + 0.5
    wide = [((a + b) / 2, name) for a, b, name in ticks if b - a > start / 90]
    ax.set_xticks(
        [at for at, _ in wide], [name for _, name in wide], fontsize="x-small", parse_math=False
    )
    values = np.concatenate([stored.series.present for stored, _ in batch.solved.values()])
    low, high = np.quantile(values, [0.002, 0.998])  # Stray bins do not set the axis.
    low, high = min(low, table["log2"].min()), max(high, table["log2"].max())
    if low < high:
        ax.set_ylim(low - (high - low) / 10, high + (high - low) / 10)
    ax.axhline(0, color="black", linewidth=0.5)
    ax.set(xlim=(0, start), xlabel="Chromosome", ylabel="Log ratio")
    return figure


def station_panels(batch: Batch) -> Iterator["Figure"]:
    """Figures with a row for each station: its difference from its neighbours, raw and adjusted.

    Of a large network, the stations with the most breaks are drawn.
    """
    counts = batch.counts()
    most = set(sorted(counts, key=lambda key: -counts[key])[:MAX_STATIONS])
    keys = [key for key in counts if key in most]
    for first in range(0, len(keys), STATIONS_A_FIGURE):
        some = keys[first : first + STATIONS_A_FIGURE]
        figure = new_figure(0.7 + 1.05 * len(some), shown=False)
        axes = figure.subplots(len(some), 2, sharex=True, sharey="row", squeeze=False)
        for key, (before, after) in zip(some, axes, strict=True):
            answer = batch.answer(key)
            series = answer.model.stored.series
            levels = answer.model.parts(answer.outcome.best)["regimes"]
            for ax, steps in (before, 0), (after, steps_of(levels)):
                x = abscissa(series, ax, 5)
                smooth = (
                    pd.Series(series.values - steps)
                    .rolling(1 + answer.n // MAX_POINTS, center=True, min_periods=1)
                    .mean()
                )
                ax.plot(*broken(series, x, smooth.to_numpy()), color=GREY, linewidth=0.6)
                ax.plot(
                    *broken(series, x, levels - steps, answer.changepoints),
                    color=VERMILION,
                    linewidth=1.4,
                )
                ax.label_outer()
            before.set_ylabel(key_text(key), parse_math=False)
        for ax, title in zip(axes[0], ("Before", "After"), strict=True):
            ax.set_title(title, loc="left", fontsize="medium")
        yield figure


def plot(batch: Batch, shown: bool = True, most_panels: int = MOST_PANELS) -> "Figure":
    if not batch.solved:
        raise ValueError("There is nothing to draw: every series failed.")
    if batch.grid is not None:
        return draw_maps(batch.maps(), shown)
    if batch.kind == "segment":
        return _genome(batch, shown)
    few = batch.kind == "each" and len(batch.solved) <= most_panels
    return panels(batch, list(batch.solved), shown) if few else _marks(batch, shown)
