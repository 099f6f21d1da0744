"""A genome's segments as a table, as a SEG file for IGV, and as CNVkit's .cns."""

import re

import numpy as np
import pandas as pd

from cpga._batches.batch import Batch
from cpga._output import csv_bytes

SEG = {
    "chromosome": "chrom",
    "start": "loc.start",
    "end": "loc.end",
    "probes": "num.mark",
    "log2": "seg.mean",
}
# A gap this many bases long, and this many times the bins' usual spacing, ends a segment.
# The centromeres of the human reference are gaps of about 3 Mb.
MIN_GAP, MIN_GAP_RATIO = 2_000_000, 10
NO_GENE = {"", "-", ".", "nan", "None", "Background", "Antitarget", "CGH"}


def _genes(names: pd.Series) -> str:
    genes = (gene for name in dict.fromkeys(names) for gene in str(name).split(","))
    return ",".join(gene for gene in dict.fromkeys(genes) if gene not in NO_GENE) or "-"


def segments(batch: Batch) -> pd.DataFrame:
    """A row for each regime, or for each part of one between gaps. Bases count from 1."""
    assert batch.frame is not None
    rows_of, rows = batch.frame.groupby("chromosome", sort=False).indices, []
    for key, answer in batch.answers():
        series, bins = answer.model.stored.series, batch.frame.iloc[rows_of[key]]
        starts = series.labels.to_numpy()[series.observed]
        ends = bins["end"].to_numpy()[series.observed]
        usual = np.median(np.diff(starts)) if len(starts) > 1 else 0
        gaps = np.flatnonzero(starts[1:] - ends[:-1] > max(MIN_GAP, MIN_GAP_RATIO * usual)) + 1
        regimes = np.searchsorted(series.observed, [0, *answer.changepoints, answer.n])
        bounds = np.union1d(regimes, gaps)
        levels = answer.fit.level
        weights = answer.model.stored.weights
        if weights is None:
            weights = np.ones(answer.n)
        fitted = np.isin(np.arange(answer.n), answer.model.series.observed) * weights
        for a, b in zip(bounds[:-1].tolist(), bounds[1:].tolist(), strict=True):
            inside, level = series.observed[a:b], levels[series.observed[a]]
            if not (a in regimes and b in regimes) and fitted[inside].any():
                level = np.average(series.values[inside], weights=fitted[inside])
            row = {"chromosome": key, "start": starts[a], "end": ends[b - 1]}
            row["gene"] = _genes(bins["gene"].iloc[inside]) if "gene" in bins else "-"
            row["log2"] = round(level, 6)
            if "depth" in bins:
                depths = bins["depth"].to_numpy()[inside]
                row["depth"] = round(np.average(depths, weights=weights[inside] + 1e-300), 6)
            rows.append(row | {"probes": b - a, "weight": round(weights[inside].sum(), 6)})
    columns = ["chromosome", "start", "end", "gene", "log2", "probes", "weight"]
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=columns)


def _tab_separated(table: pd.DataFrame) -> str:
    """The programs that read these files know no quoting, so no cell may need any."""
    plain = table.map(
        lambda cell: re.sub(r'[\t\r\n\v\f"]+', " ", cell).strip() if isinstance(cell, str) else cell
    )
    return csv_bytes(plain, "\t").decode()


def seg_text(*batches: Batch) -> str:
    tables = [
        segments(batch).rename(columns=SEG).assign(ID=batch.name or "sample") for batch in batches
    ]
    return _tab_separated(pd.concat(tables)[["ID", *SEG.values()]])


def cns_text(batch: Batch) -> str:
    """CNVkit counts bases from 0, as BED does."""
    table = segments(batch)
    table = table.assign(
        start=np.floor(table["start"] - 1).astype(int).clip(lower=0),
        end=np.ceil(table["end"]).astype(int),
    )
    return _tab_separated(table).replace("\t'-\t", "\t-\t")
