"""Copy-number segments of a whole genome."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cpga._batches.batch import Batch, solve_all, solve_stored
from cpga._batches.genome import Genome, uncovered
from cpga._checks import order_range, seed_of, warn
from cpga._methods.analyze import check_arguments
from cpga._result.results import GenomeResults, gathered
from cpga._series import Series
from cpga._series.containers import to_pandas
from cpga._series.regressors import check_rows, row_weights
from cpga._series.values import floats

ALLOWED = (
    "ar",
    "outliers",
    "criterion",
    "min_dist",
    "max_changepoints",
    "seed",
    "n_jobs",
    "progress",
)


def _bins(
    log_ratios: Any, chromosomes: Any, positions: Any, weights: Any, genes: Any, depths: Any
) -> pd.DataFrame:
    """Chromosomes in the order of their first bins, each sorted by position."""
    series = Series(
        floats("log_ratios", log_ratios),
        getattr(log_ratios, "index", None) if isinstance(log_ratios, pd.Series) else None,
    )
    check_rows("chromosomes", chromosomes, series)
    codes, names = pd.factorize(
        chromosomes if isinstance(chromosomes, pd.Series) else np.asarray(chromosomes)
    )
    if (codes < 0).any():
        raise ValueError(f"chromosomes is missing at position {np.argmax(codes < 0)}.")
    if positions is None:
        starts = ends = pd.Series(codes).groupby(codes).cumcount().to_numpy() + 1
    else:
        check_rows("positions", positions, series)
        pairs = np.asarray(positions).reshape(len(codes), -1)
        starts, ends = floats("positions", pairs[:, 0]), floats("positions", pairs[:, -1])
        if pairs.shape[1] > 2 or not (starts <= ends).all():
            raise ValueError("positions must give each bin a position, or a start and a later end.")
        if (starts % 1 == 0).all() and (ends % 1 == 0).all():
            starts, ends = starts.astype(np.int64), ends.astype(np.int64)
    labels = np.array(
        [getattr(name, "item", lambda name=name: name)() for name in names], dtype=object
    )
    bins = pd.DataFrame(
        {"chromosome": labels[codes], "start": starts, "end": ends, "value": series.values}
    )
    if weights is not None:
        bins["weight"] = row_weights("weights", weights, series)
    if depths is not None:
        bins["depth"] = row_weights("depths", depths, series)
    if genes is not None:
        check_rows("genes", genes, series)
        bins["gene"] = list(map(str, genes))
    order = np.lexsort((starts, codes))
    if (np.diff(order)[np.diff(codes[order]) == 0] < 0).any():
        warn("The bins were put in order of position. Changepoints count them in that order.")
    return bins.iloc[order].reset_index(drop=True)


def segment(
    log_ratios: Any,
    chromosomes: Any,
    *,
    positions: Any = None,
    weights: Any = None,
    genes: Any = None,
    depths: Any = None,
    min_shift: float | None = None,
    **given: Any,
) -> GenomeResults:
    """Divide a genome into segments of one level, under one noise model for the whole sample.

    No segment crosses a chromosome's end, and wild bins are set aside.

    Parameters
    ----------
    log_ratios, chromosomes : array_like
        A row for each bin. A Series' name is the sample's.
    positions : array_like, optional
        Each bin's position; or two columns, its first and last base, counted from 1.
    weights : array_like, optional
        Each bin's relative precision.
    min_shift : float, optional
        The least change of log ratio to report.
    **given
        `ar` (0 takes the noise as independent), `outliers`, `criterion` (a number), `min_dist`,
        `max_changepoints` (of each chromosome), `seed`, `n_jobs` and `progress`, as in `detect`.

    Examples
    --------
    >>> import cpga, numpy as np
    >>> y = 0.1 * cpga.ts_sim(600, changepoints=[350, 400], shifts=[6, 0], seed=1)
    >>> cpga.segment(y, np.repeat(["chr1", "chr2"], 300)).changepoints
    {'chr1': array([], dtype=int64), 'chr2': array([ 50, 100])}
    """
    check_arguments("segment", given, ALLOWED)
    most_ar = order_range("ar", given.pop("ar", (0, 1)), 0, 1)[1]
    if isinstance(given.get("criterion"), str):
        raise ValueError(
            "segment prices a change by the whole genome's size: criterion must be a number."
        )
    log_ratios, chromosomes, positions, weights, genes, depths = map(
        to_pandas, (log_ratios, chromosomes, positions, weights, genes, depths)
    )
    bins = _bins(log_ratios, chromosomes, positions, weights, genes, depths)
    if (empty := uncovered(bins)).any():
        bins = bins.assign(value=bins["value"].mask(empty), uncovered=1.0 * empty)
    stated = {name: given[name] for name in ("criterion", "outliers") if name in given}
    genome = Genome(bins, stated | {"min_shift": min_shift}, most_ar > 0)
    limits = given.get("min_dist"), given.get("max_changepoints"), seed_of(given.get("seed", 0))
    name = getattr(log_ratios, "name", None)
    batch = Batch(
        "segment",
        ["chromosome"],
        name=None if name is None else str(name),
        frame=bins.filter(["chromosome", "end", "gene", "depth", "uncovered"]),
    )
    covered = [
        key
        for key, rows in genome.rows.items()
        if not (empty[rows].any() and bins["value"].iloc[rows].isna().all())
    ]
    tasks = ((key, genome.stored(key)) for key in covered)
    work = len(covered), given.get("n_jobs", 1), given.get("progress", "auto")
    return gathered(solve_all(batch, partial(solve_stored, limits=limits), tasks, *work))
