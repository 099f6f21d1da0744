"""A batch as tables, as a summary and as an HTML page."""

import textwrap

import numpy as np
import pandas as pd

from cpga._batches.batch import Batch, key_text
from cpga._batches.network import anomalies, seasons_of, steps_of
from cpga._io.output import csv_bytes
from cpga._series import Series
from cpga._series.times import label_texts
from cpga._views import batch_plots
from cpga._views.markup import document, element, picture, table
from cpga._views.summary import NOTE, Block, Summary, change_table, summary_of

MOST_DETAILED = 300  # series whose intervals and models are shown
SEG = ["ID", "chrom", "loc.start", "loc.end", "num.mark", "seg.mean"]
TITLES = {"each": "Changepoints", "segment": "Segments", "homogenize": "Breaks in the network"}


def segments(batch: Batch) -> pd.DataFrame:
    """A genome's segments in the columns of a SEG file."""
    assert batch.frame is not None
    rows_of, ends = (
        batch.frame.groupby("chromosome", sort=False).indices,
        batch.frame["end"].to_numpy(),
    )
    rows = []
    for key, answer in batch.answers():
        series = answer.known.stored.series
        bounds = np.searchsorted(series.observed, [0, *answer.changepoints, answer.n])
        first, last = series.observed[bounds[:-1]], series.observed[bounds[1:] - 1]
        levels = answer.known.parts(answer.outcome.best)["regimes"][first]
        parts = series.labels[first], ends[rows_of[key][last]], np.diff(bounds), levels.round(6)
        rows += [(batch.name or "sample", key, *row) for row in zip(*parts, strict=True)]
    return pd.DataFrame(rows, columns=SEG)


def seg_text(batch: Batch) -> str:
    return csv_bytes(segments(batch), "\t").decode()


def adjusted(batch: Batch) -> pd.DataFrame:
    assert batch.frame is not None
    frame = batch.frame.copy()
    for key, answer in batch.answers():
        frame[key] -= steps_of(answer.known.parts(answer.outcome.best)["regimes"])
    return frame


def trends(batch: Batch) -> pd.DataFrame:
    """Each station's least-squares trend, for 100 steps or for a decade."""
    assert batch.frame is not None
    clock = Series.of(pd.Series(0.0, batch.frame.index))
    seasons, year = seasons_of(clock)
    unit, steps = ("a decade", 10 * year) if year else ("in 100 steps", 100)
    found = {batch.heading[0]: list(map(key_text, batch.frame))}
    found["breaks"] = [
        str(len(batch.solved[key][1].best[0])) if key in batch.solved else "skipped"
        for key in batch.frame
    ]
    for name, frame in ("before", batch.frame), ("after", adjusted(batch)):
        values = frame.to_numpy().T
        times = anomalies(np.where(np.isnan(values), np.nan, clock.steps), seasons)
        spread = np.nansum(times**2, axis=1)
        slopes = np.nansum(times * values, axis=1) / np.where(spread > 0, spread, np.nan)
        found[f"trend {name} ({unit})"] = [f"{steps * slope:.3g}" for slope in slopes]
    return pd.DataFrame(found)


def _overview(batch: Batch) -> pd.DataFrame:
    if batch.kind == "segment":
        return segments(batch).drop(columns="ID")
    if batch.kind == "homogenize":
        return trends(batch)
    rows = []
    for key in list(batch.solved)[:MOST_DETAILED]:
        answer = batch.answer(key)
        after = ", ".join(label_texts(answer.labels)) or "none"
        rows.append((key_text(key), after, answer.known.describe(answer.orders)))
    return pd.DataFrame(rows, columns=[", ".join(batch.heading), "changes after", "model"])


def _headline(batch: Batch) -> str:
    counts = [len(outcome.best[0]) for _, outcome in batch.solved.values()]
    what = {"each": "series", "segment": "chromosomes", "homogenize": "stations"}[batch.kind]
    skipped = f" {len(batch.failures)} more could not be analysed." if batch.failures else ""
    total = f"{sum(counts) or 'No'} changepoint{'s' * (sum(counts) != 1)}"
    return f"{total}, in {np.count_nonzero(counts)} of {len(counts)} {what}.{skipped}"


def _changes(batch: Batch) -> list[pd.DataFrame]:
    changed = sum(bool(outcome.best[0]) for _, outcome in batch.solved.values())
    detailed = 0 < changed <= MOST_DETAILED and batch.kind != "segment"
    return [batch.tidy(change_table).fillna("")] if detailed else []


def summarise(batch: Batch, doubts: bool = True) -> Summary:
    blocks: list[Block] = [_headline(batch), _overview(batch), *_changes(batch)]
    return summary_of(
        blocks + [textwrap.fill(f"Warning: {note}", 90) for note in batch.notes() if doubts]
    )


def page(batch: Batch) -> str:
    body = [
        element("p", _headline(batch)),
        *(element("p", note, "warning") for note in batch.notes()),
    ]
    if batch.solved:
        body.append(picture(batch_plots.plot(batch, shown=False), "The series and their changes"))
    body += [element("h2", "Overview"), table(_overview(batch))]
    for changes in _changes(batch):
        body += [element("h2", "Changes"), table(changes), element("p", NOTE, "note")]
    return document(TITLES[batch.kind] + (f": {batch.name}" if batch.name else ""), body)
