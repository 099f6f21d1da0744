"""analyze, on many series."""

from collections.abc import Hashable
from functools import partial
from typing import Any

from cpga._batches.batch import Batch, solve_all, solve_grid
from cpga._batches.grid import Cells
from cpga._batches.groups import series_in
from cpga._checks import seed_of
from cpga._methods.analyze import analysis, check_arguments, checked_alpha
from cpga._result.results import Results, gathered
from cpga._series.containers import is_xarray


def each(
    data: Any, *, by: Any = None, dim: Hashable | None = None, n_jobs: int = 1, **given: Any
) -> Results:
    """Run `analyze` on every column of a table, or on every group of a long one.

    A series that fails is listed in `failures`, and stops no other.

    Parameters
    ----------
    data : DataFrame, 2-D array or dict of series
    by : column name or list of them, optional
        Makes `data` a long table. Besides these it has one column of values, and its times in the
        index or in a column. `exog` and `weights` may then name columns.
    n_jobs : int
        joblib's workers; -1 for all. It changes no result.
    **given
        The arguments of `analyze`.

    Examples
    --------
    >>> import cpga, pandas as pd
    >>> y = cpga.ts_sim(400, changepoints=[80], shifts=[6], seed=1)
    >>> table = pd.DataFrame({"site": ["a"] * 200 + ["b"] * 200, "level": y})
    >>> cpga.each(table, by="site").changes[["site", "changepoint"]]
      site  changepoint
    0    a           80
    """
    alpha, progress = checked_alpha(given.pop("alpha", 0.05)), given.pop("progress", "auto")
    check_arguments("each", given)
    given |= {"seed": seed_of(given.get("seed", 0)), "progress": False}
    solve = partial(analysis, alpha=alpha)
    if is_xarray(data):
        if by is not None:
            raise ValueError("by is for a long table. A grid's cells are its series: leave by out.")
        keep = getattr(data, "chunks", None) is None
        return gathered(solve_grid(Cells(data, dim), solve, given, n_jobs, progress, keep))
    if dim is not None:
        raise ValueError(
            "dim names the time dimension of an xarray DataArray: leave it out for a table."
        )
    heading, count, tasks = series_in(data, by, given)
    return gathered(solve_all(Batch("each", heading), solve, tasks, count, n_jobs, progress))
