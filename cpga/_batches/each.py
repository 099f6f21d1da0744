"""analyze, on many series."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

from cpga._batches.batch import Batch
from cpga._batches.groups import Tasks, series_in
from cpga._batches.results import Results, make_results
from cpga._batches.solving import Solver, solve_all, solve_grid
from cpga._checks import Order, seed_of
from cpga._docstrings import documented
from cpga._grids.grid import Cells
from cpga._methods.analyze import OWN_ENTRIES, analysis, checked_alpha
from cpga._methods.arguments import stated_arguments
from cpga._models.arguments.names import Auto, ChangeName, Criterion, Family, Transform
from cpga._models.arguments.spec import Harmonics, Period
from cpga._series.containers import is_xarray


@documented(
    **OWN_ENTRIES,
    data=(
        "DataFrame, 2-D array, dict of series or DataArray",
        "The series. A grid that Dask backs is read a chunk at a time, and masked cells are "
        "skipped.",
    ),
    by=(
        "column name or list of them",
        "Makes `data` a long table. Besides these it has one column of values, and its times "
        "in the index or in a column. `exog` and `weights` may then name columns.",
    ),
    dim=("str", "A grid's time dimension, where its name or its dates do not show it."),
)
def each(
    data: Any,
    *,
    by: Any = None,
    dim: Hashable | None = None,
    alpha: float = 0.05,
    change: ChangeName | Auto = "auto",
    trend: bool | Auto = "auto",
    period: Period | Auto = "auto",
    harmonics: Harmonics | Auto = "auto",
    exog: Any = None,
    holidays: Any = None,
    ar: Order | Auto = "auto",
    ma: Order | Auto = "auto",
    d: int | Auto = "auto",
    outliers: bool | Auto = "auto",
    transform: Transform | Auto | None = "auto",
    min_shift: float | str | None = None,
    weights: Any = None,
    periodic: bool | Auto = "auto",
    family: Family | Auto = "auto",
    exposure: Any = None,
    criterion: Criterion | Auto = "auto",
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    n_changepoints: int | None = None,
    known: Any = None,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | Auto = "auto",
) -> Results:
    """Run `analyze` on each column of a table, group of a long table, or cell of a grid.

    A series that fails is listed in `failures`, and stops no other. Arguments that are left at
    "auto" are chosen for each series.

    $parameters

    Returns
    -------
    Results
        A `Result` for each series. For a grid, `Results.to_xarray` gives maps.

    $raises

    $warns

    See Also
    --------
    analyze : Analyze one series, or columns that share their changepoints.

    References
    ----------
    Benjamini and Hochberg (1995), Controlling the false discovery rate, Journal of the Royal
    Statistical Society B 57.

    Examples
    --------
    >>> import cpga, pandas as pd
    >>> y = cpga.ts_sim(400, changepoints=[80], shifts=[6], seed=1)
    >>> table = pd.DataFrame({"site": ["a"] * 200 + ["b"] * 200, "level": y})
    >>> cpga.each(table, by="site").changes[["site", "changepoint"]]
      site  changepoint
    0    a           80
    """
    given = stated_arguments(locals()) | {"alpha": alpha}
    if is_xarray(data):
        if by is not None:
            raise ValueError("by is for a long table. A grid's cells are its series: leave by out.")
        return of_each_cell(data, dim, given, keep=getattr(data, "chunks", None) is None)
    if dim is not None:
        raise ValueError(
            "dim names the time dimension of an xarray DataArray: leave it out for a table."
        )
    return make_results(of_each_series(partial(series_in, data, by), given))


def _divided(given: dict[str, Any]) -> tuple[Solver, dict[str, Any], tuple[Any, Any]]:
    """The analysis, its arguments for each series, and the batch's own n_jobs and progress."""
    own = given | {"seed": seed_of(given.get("seed", 0)), "n_jobs": 1, "progress": False}
    solve = partial(analysis, alpha=checked_alpha(own.pop("alpha", 0.05)))
    return solve, own, (given.get("n_jobs", 1), given.get("progress", "auto"))


def of_each_cell(grid: Any, dim: Hashable | None, given: dict[str, Any], keep: bool) -> Results:
    solve, own, work = _divided(given)
    return make_results(solve_grid(Cells(grid, dim), solve, own, *work, keep))


def of_each_series(
    listed: Callable[[dict[str, Any]], tuple[list[str], int, Tasks]],
    given: dict[str, Any],
    solve: Solver | None = None,
) -> Batch:
    """`listed` gives the series with their arguments. A `solve` takes the place of analyze."""
    analyse, own, work = _divided(given)
    heading, count, tasks = listed(own)
    return solve_all(Batch("each", heading), solve or analyse, tasks, count, *work)
