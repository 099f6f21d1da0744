"""Copy-number segments of a whole genome."""

from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from cpga._batches.batch import Batch
from cpga._batches.results import make_results
from cpga._batches.solving import solve_all
from cpga._checks import Order, order_range, warn
from cpga._docstrings import documented
from cpga._genomes.model import search_chromosome
from cpga._genomes.noise import Genome, with_coverage_judged
from cpga._genomes.results import GenomeResults
from cpga._methods.arguments import stated_arguments
from cpga._models.arguments.min_shift import checked_min_shift, smallest_sizes
from cpga._models.arguments.names import Auto
from cpga._search.settings import SearchSettings
from cpga._series import Series
from cpga._series.containers import to_pandas
from cpga._series.regressors import check_rows, row_weights
from cpga._series.values import floats


def _bins(
    log_ratios: Any, chromosomes: Any, positions: Any, weights: Any, genes: Any, depths: Any
) -> pd.DataFrame:
    """Chromosomes in the order of their first bins, each sorted by position."""
    index = log_ratios.index if isinstance(log_ratios, pd.Series) else None
    series = Series(floats("log_ratios", log_ratios), index)
    check_rows("chromosomes", chromosomes, series)
    codes, names = pd.factorize(np.asarray(chromosomes))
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
    labels = np.array(pd.Index(names).tolist(), dtype=object)
    bins = pd.DataFrame({"chromosome": labels[codes], "start": starts, "end": ends})
    bins["value"] = series.values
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


@documented(
    log_ratios=("array_like", "A value for each bin. A Series' name is the sample's."),
    chromosomes=("array_like", "Each bin's chromosome."),
    positions=(
        "array_like",
        "Each bin's position; or two columns, its first and last base, counted from 1.",
    ),
    genes=("array_like", "Each bin's genes, for the summary and `to_cns`."),
    depths=("array_like", "Each bin's read depth. Bins with none are set aside."),
    ar=(
        "int or (int, int)",
        "0 takes the noise as independent. Unlike in `detect`, 1 is an upper bound and means "
        "the same as (0, 1): one coefficient is estimated for the whole genome, and it may be"
        " 0.",
    ),
    criterion=(
        '"mbic" or float',
        '"mbic" scales the penalty to the size of the whole genome. A number is the penalty '
        "for each changepoint, in units of -2 log L.",
    ),
    max_changepoints=("int", "The most changepoints on each chromosome."),
)
def segment(
    log_ratios: Any,
    chromosomes: Any,
    *,
    positions: Any = None,
    weights: Any = None,
    genes: Any = None,
    depths: Any = None,
    min_shift: float | str | None = None,
    ar: Order = (0, 1),
    outliers: bool = True,
    criterion: Literal["mbic"] | float = "mbic",
    n_jobs: int = 1,
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    seed: int | None = 0,
    progress: bool | Auto = "auto",
) -> GenomeResults:
    """Divide a genome into segments of one level, under one noise model for the whole sample.

    No segment crosses a chromosome's end, a centromere or a like gap. Outlying bins are set aside.
    So are those with no coverage, unless four or more in a row make a deletion.

    $parameters

    Returns
    -------
    GenomeResults
        A `Result` for each chromosome.

    $raises

    $warns

    See Also
    --------
    GenomeResults.to_cns : Write the segments for CNVkit.

    References
    ----------
    $mbic

    Examples
    --------
    >>> import cpga, numpy as np
    >>> y = 0.1 * cpga.ts_sim(600, changepoints=[350, 400], shifts=[6, 0], seed=1)
    >>> cpga.segment(y, np.repeat(["chr1", "chr2"], 300)).changepoints
    {'chr1': array([], dtype=int64), 'chr2': array([ 50, 100])}
    """
    search = SearchSettings.of("detect", stated_arguments(locals()) | {"n_jobs": 1})
    most_ar = order_range("ar", ar, 0, 1)[1]
    if criterion in ("bic", "mdl"):
        raise ValueError(
            "segment scales its penalty to the whole genome: criterion must be 'mbic' or a number."
        )
    log_ratios, chromosomes, positions, weights, genes, depths = map(
        to_pandas, (log_ratios, chromosomes, positions, weights, genes, depths)
    )
    bins = with_coverage_judged(_bins(log_ratios, chromosomes, positions, weights, genes, depths))
    empty = bins["uncovered"].to_numpy() if "uncovered" in bins else np.zeros(len(bins))
    stated: dict[str, Any] = {"outliers": outliers}
    if criterion != "mbic":
        stated["criterion"] = criterion
    if isinstance(min_shift, str):  # A share of the copy ratio is a fixed step in its logarithm.
        min_shift = float(np.log2(1 + smallest_sizes(checked_min_shift(min_shift), np.array(1))))
    genome = Genome(bins, stated | {"min_shift": min_shift}, most_ar > 0)
    name = getattr(log_ratios, "name", None)
    batch = Batch("segment", ["chromosome"], name=None if name is None else str(name))
    batch.frame = bins.filter(["chromosome", "end", "gene", "depth", "uncovered"])
    covered = [
        key
        for key, rows in genome.rows.items()
        if not (empty[rows].any() and bins["value"].iloc[rows].isna().all())
    ]
    tasks = ((key, genome.stored(key)) for key in covered)
    work = len(covered), n_jobs, progress
    return make_results(solve_all(batch, partial(search_chromosome, search=search), tasks, *work))
