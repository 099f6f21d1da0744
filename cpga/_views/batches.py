"""A batch as tables, as a summary and as an HTML page."""

import textwrap
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from cpga._batches.batch import Batch, key_text
from cpga._batches.network import anomalies, seasons_of, steps_of
from cpga._models.data.spikes import MIN_REGIME
from cpga._series import Series
from cpga._series.times import label_texts
from cpga._views import batch_plots
from cpga._views.maps import FDR
from cpga._views.markup import document, element, picture, table
from cpga._views.segments import SEG, segments
from cpga._views.summary import NOTE, Block, Summary, change_table, summary_of

MOST_DETAILED = 300  # series whose intervals and models are shown
MOST_DRAWN = 36  # series that get a plot on the page
MIN_FOCAL_DEPTH = 0.25  # in log2 ratio, of an event that gets a sentence
SHORT_SEGMENT = 50  # bins, up to which a segment's genes are named
MAX_GENES, MAX_FOCAL_EVENTS = 8, 20
TITLES = {"each": "Changepoints", "segment": "Segments", "homogenize": "Breaks in the network"}


def adjusted(batch: Batch) -> pd.DataFrame:
    assert batch.frame is not None
    frame = batch.frame.copy()
    for key, answer in batch.answers():
        steps = steps_of(answer.model.parts(answer.outcome.best)["regimes"])
        frame[key] = frame[key] * np.exp(-steps) if batch.ratios else frame[key] - steps
    return frame


def trends(batch: Batch) -> pd.DataFrame:
    """Each station's least-squares trend, for 100 steps or for a decade."""
    assert batch.frame is not None
    clock = Series.of(pd.Series(0.0, batch.frame.index))
    seasons, year = seasons_of(clock)
    unit, steps = ("a decade", 10 * year) if year else ("in 100 steps", 100)
    found = {batch.heading[0]: list(map(key_text, batch.frame))}
    found["breaks"] = [
        str(len(batch.solved[key][1].best.changepoints)) if key in batch.solved else "skipped"
        for key in batch.frame
    ]
    for name, frame in ("before", batch.frame), ("after", adjusted(batch)):
        values = frame.to_numpy().T
        times = anomalies(np.where(np.isnan(values), np.nan, clock.elapsed), seasons)
        spread = np.nansum(times**2, axis=1)
        slopes = np.nansum(times * values, axis=1) / np.where(spread > 0, spread, np.nan)
        found[f"trend {name} ({unit})"] = [f"{steps * slope:.3g}" for slope in slopes]
    return pd.DataFrame(found)


def _segment_table(batch: Batch) -> pd.DataFrame:
    table = segments(batch)
    genes = [
        ", ".join([*names[:MAX_GENES], "…"] if len(names) > MAX_GENES else names)
        if probes <= SHORT_SEGMENT and names != ["-"]
        else ""
        for names, probes in zip(
            (gene.split(",") for gene in table["gene"]), table["probes"], strict=True
        )
    ]
    table = table.rename(columns=SEG)[list(SEG.values())]
    return table.assign(genes=genes) if any(genes) else table


def _focal_events(batch: Batch) -> list[str]:
    """The short segments that have genes and stand out, the largest first."""
    table = _segment_table(batch)
    if "genes" not in table:
        return []
    levels = table.groupby("chrom", sort=False)["seg.mean"]
    sizes = table["seg.mean"] - pd.concat([levels.shift(1), levels.shift(-1)], axis=1).mean(axis=1)
    order = (
        sizes[
            (table["genes"] != "")
            & (table["num.mark"] >= MIN_REGIME)
            & (sizes.abs() >= MIN_FOCAL_DEPTH)
        ]
        .abs()
        .sort_values(ascending=False)
        .index
    )
    return [
        f"A focal {'gain' if sizes[row] > 0 else 'loss'} of {abs(sizes[row]):.2f} on "
        f"{table['chrom'][row]}, over {table['num.mark'][row]} bins, has {table['genes'][row]}."
        for row in order[:MAX_FOCAL_EVENTS]
    ]


def largest_first(batch: Batch) -> list[Hashable]:
    """The series that changed, by their largest shift in percent, or else by importance."""
    answers = {key: batch.answer(key) for key, count in batch.counts().items() if count}
    sizes = {key: np.abs(answer.estimates.percents).max() for key, answer in answers.items()}
    if np.isnan(list(sizes.values())).any():
        sizes = {key: answer.importances.max() for key, answer in answers.items()}
    return sorted(sizes, key=lambda key: -sizes[key])


def _overview(batch: Batch, keys: list[Hashable] | None = None) -> pd.DataFrame:
    if batch.kind == "segment":
        return _segment_table(batch)
    if batch.kind == "homogenize":
        return trends(batch)
    rows = []
    for key in list(dict.fromkeys([*(keys or []), *batch.solved]))[:MOST_DETAILED]:
        answer = batch.answer(key)
        firsts = answer.series.observed[list(answer.outcome.best.changepoints)]
        after = ", ".join(label_texts(answer.series.labels[firsts])) or "none"
        rows.append((key_text(key), after, answer.model.describe(answer.orders)))
    return pd.DataFrame(rows, columns=[", ".join(batch.heading), "changes at", "model"])


def _headline(batch: Batch) -> str:
    counts = list(batch.counts().values())
    what = {"each": "series", "segment": "chromosomes", "homogenize": "stations"}[batch.kind]
    skipped = f" {len(batch.failures)} more could not be analysed." if batch.failures else ""
    total = f"{sum(counts) or 'No'} changepoint{'' if sum(counts) == 1 else 's'}"
    headline = (
        f"{total}, in {np.count_nonzero(counts)} of {len(counts)} "
        f"{'cells' if batch.grid else what}.{skipped}"
    )
    if batch.grid is not None:
        discoveries = int((batch.maps()["qvalue"] <= FDR).sum())
        headline += (
            f" Some are chance: at a false discovery rate of {FDR:.0%}, {discoveries} cells change."
        )
    if batch.kind == "segment" and batch.frame is not None and "uncovered" in batch.frame:
        headline += f" Bins with no coverage were set aside: {batch.frame['uncovered'].sum():.0f}."
    if batch.ratios:
        headline += " The breaks are log ratios, and the adjustments multiply the records."
    return headline


def _opening(batch: Batch) -> list[str]:
    return [_headline(batch), *(_focal_events(batch) if batch.kind == "segment" else [])]


def _changes(batch: Batch) -> list[pd.DataFrame]:
    changed = np.count_nonzero(list(batch.counts().values()))
    detailed = 0 < changed <= MOST_DETAILED and batch.kind != "segment" and batch.grid is None
    return [batch.tidy(change_table).fillna("")] if detailed else []


def summarise(batch: Batch, warnings: bool = True) -> Summary:
    blocks: list[Block] = ["\n".join(textwrap.fill(part, 90) for part in _opening(batch))]
    blocks += [] if batch.grid else [_overview(batch), *_changes(batch)]
    return summary_of(
        blocks + [textwrap.fill(f"Warning: {note}", 90) for note in batch.notes() if warnings]
    )


def page(batch: Batch, notices: Sequence[str] = ()) -> str:
    body = [
        *(element("p", part) for part in _opening(batch)),
        *(element("p", note, "warning") for note in dict.fromkeys([*notices, *batch.notes()])),
    ]
    changed = largest_first(batch) if batch.kind == "each" and batch.grid is None else []
    if batch.solved and not (changed and len(batch.solved) <= batch_plots.MOST_PANELS):
        body.append(picture(batch_plots.plot(batch, shown=False), "The series and their changes"))
    if changed:
        drawn = changed[:MOST_DRAWN]
        more = f", and {len(changed) - len(drawn)} more below" if changed != drawn else ""
        body.append(element("h2", f"The series that changed, largest first{more}"))
        body.append(
            picture(batch_plots.panels(batch, drawn, shown=False), "The series that changed")
        )
    if batch.grid is None:
        body += [
            element("h2", "Trends" if batch.kind == "homogenize" else "Overview"),
            table(_overview(batch, changed)),
        ]
    if batch.kind == "homogenize" and batch.solved:
        body.append(element("h2", "Each station less its neighbours, before and after"))
        body += [
            picture(figure, "Stations against their neighbours")
            for figure in batch_plots.station_panels(batch)
        ]
    for changes in _changes(batch):
        body += [element("h2", "Changes"), table(changes), element("p", NOTE, "note")]
    return document(TITLES[batch.kind] + (f": {batch.name}" if batch.name else ""), body)
