"""A genome's segments in words, as a table and as a figure."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cpga._batches.batch import Batch, key_text
from cpga._batches.report import Report
from cpga._genomes.segments import SEG, segments
from cpga._models.data.spikes import MIN_REGIME
from cpga._views.markup import section
from cpga._views.plots import GREY, VERMILION, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MIN_FOCAL_DEPTH = 0.25  # in log2 ratio, of an event that gets a sentence
SHORT_SEGMENT = 50  # bins, up to which a segment's genes are named
MAX_GENES, MAX_FOCAL_EVENTS = 8, 20
MOST_DOTS = 200_000


def _named_genes(genes: str, probes: int) -> str:
    if probes > SHORT_SEGMENT or genes == "-":
        return ""
    names = genes.split(",")
    return ", ".join([*names[:MAX_GENES], "…"] if len(names) > MAX_GENES else names)


def _segment_table(batch: Batch) -> pd.DataFrame:
    rows = segments(batch)
    genes = list(map(_named_genes, rows["gene"], rows["probes"]))
    rows = rows.rename(columns=SEG)[list(SEG.values())]
    return rows.assign(genes=genes) if any(genes) else rows


def _focal_events(batch: Batch) -> list[str]:
    """The short segments that have genes and stand out, the largest first."""
    rows = _segment_table(batch)
    if "genes" not in rows:
        return []
    levels = rows.groupby("chrom", sort=False)["seg.mean"]
    sizes = rows["seg.mean"] - pd.concat([levels.shift(1), levels.shift(-1)], axis=1).mean(axis=1)
    is_named = (rows["genes"] != "") & (rows["num.mark"] >= MIN_REGIME)
    depths = sizes[is_named].abs().sort_values(ascending=False)
    order = depths.index[depths >= MIN_FOCAL_DEPTH]
    return [
        f"A focal {'gain' if sizes[row] > 0 else 'loss'} of {abs(sizes[row]):.2f} on "
        f"{rows['chrom'][row]}, over {rows['num.mark'][row]} bins, has {rows['genes'][row]}."
        for row in order[:MAX_FOCAL_EVENTS]
    ]


def _genome(batch: Batch, shown: bool) -> "Figure":
    """The chromosomes end to end, by position."""
    figure = new_figure(4, shown, 12)
    rows = segments(batch)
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
        own, shift = rows[rows["chromosome"] == key], x[0] - series.labels[0]
        ends = own["start"] + shift, own["end"] + shift
        ax.hlines(own["log2"], *ends, VERMILION, linewidth=2.2, capstyle="projecting", zorder=3)
        ticks.append((start, x[-1] + 0.5, key_text(key).removeprefix("chr")))
        start = x[-1] + 0.5
    wide = [((a + b) / 2, name) for a, b, name in ticks if b - a > start / 90]
    ax.set_xticks(
        [at for at, _ in wide], [name for _, name in wide], fontsize="x-small", parse_math=False
    )
    values = np.concatenate([stored.series.present for stored, _ in batch.solved.values()])
    low, high = np.quantile(values, [0.002, 0.998])  # Stray bins do not set the axis.
    low, high = min(low, rows["log2"].min()), max(high, rows["log2"].max())
    if low < high:
        ax.set_ylim(low - (high - low) / 10, high + (high - low) / 10)
    ax.axhline(0, color="black", linewidth=0.5)
    ax.set(xlim=(0, start), xlabel="Chromosome", ylabel="Log ratio")
    return figure


class GenomeReport(Report):
    title, members = "Segments", "chromosomes"

    def opening(self) -> list[str]:
        headline, bins = self.headline(), self.batch.frame
        if bins is not None and "uncovered" in bins:
            headline += f" Bins with no coverage were set aside: {bins['uncovered'].sum():.0f}."
        return [headline, *_focal_events(self.batch)]

    def overview(self, first: Sequence[Hashable] = ()) -> pd.DataFrame:
        return _segment_table(self.batch)

    def changes(self) -> list[pd.DataFrame]:
        return []

    def draw(self, shown: bool, most_panels: int) -> "Figure":
        return _genome(self.batch, shown)

    def sections(self) -> list[str]:
        return [*self.whole_picture(), *section("Overview", self.overview())]
