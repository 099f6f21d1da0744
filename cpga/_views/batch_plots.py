"""A figure made for each kind of batch."""

import math
from typing import TYPE_CHECKING

import numpy as np

from cpga._batches.batch import Batch, key_text
from cpga._views.plots import (
    BLUE,
    GREY,
    MOST_TICKS,
    VERMILION,
    abscissa,
    new_figure,
    plot_fit,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 24  # past this, a row of marks for each series
MOST_DOTS = 200_000


def _panels(batch: Batch, shown: bool) -> "Figure":
    columns = math.ceil(math.sqrt(len(batch.solved) / 4))
    rows = math.ceil(len(batch.solved) / columns)
    figure = new_figure(0.6 + 2 * rows, shown, max(9, 4.5 * columns))
    for i, (key, answer) in enumerate(batch.answers(), 1):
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
        series = answer.known.series
        x = abscissa(series, ax)
        ax.plot(x[series.observed[[0, -1]]], [-row, -row], color=GREY, linewidth=0.6, alpha=0.6)
        for at, size in zip(
            answer.changepoints,
            answer.fit.tables.changes["size"] if answer.outcome.best[0] else (),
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
    ax, start, ticks = figure.subplots(), 0.0, []
    stride = 1 + sum(len(stored.series.values) for stored, _ in batch.solved.values()) // MOST_DOTS
    for i, (key, answer) in enumerate(batch.answers()):
        series = answer.known.stored.series
        x = series.labels.to_numpy(dtype=float)
        x += start - x[0] + 0.5
        colour = (GREY, "#b8b8b8")[i % 2]
        ax.plot(
            x[::stride], series.values[::stride], ".", color=colour, markersize=2, rasterized=True
        )
        levels = answer.known.parts(answer.outcome.best)["regimes"]
        for a, b in zip([0, *answer.changepoints], [*answer.changepoints, answer.n], strict=True):
            ax.plot(
                x[[a, b - 1]],
                levels[[a, a]],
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
    ax.axhline(0, color="black", linewidth=0.5)
    ax.set(xlim=(0, start), xlabel="Chromosome", ylabel="Log ratio")
    return figure


def plot(batch: Batch, shown: bool = True, most_panels: int = MOST_PANELS) -> "Figure":
    if not batch.solved:
        raise ValueError("There is nothing to draw: every series failed.")
    if batch.kind == "segment":
        return _genome(batch, shown)
    few = batch.kind == "each" and len(batch.solved) <= most_panels
    return (_panels if few else _marks)(batch, shown)
