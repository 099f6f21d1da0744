"""The answers for many series, as users see them."""

import os
from collections.abc import Hashable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

import cpga
from cpga._batches import storage
from cpga._batches.alarms import Alarms, make_alarms
from cpga._batches.batch import Batch
from cpga._batches.groups import series_in
from cpga._batches.report import Report
from cpga._checks import warn
from cpga._docstrings import documented
from cpga._grids.grid import Cells
from cpga._inference.tables import ResultTables
from cpga._output import write_text
from cpga._result.result import Result, result_of
from cpga._series import Series
from cpga._series.containers import is_xarray, to_pandas
from cpga._views.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results(Mapping[Hashable, Result]):
    """Maps each column, group, chromosome or station to its `Result`. Picklable.

    See Also
    --------
    each : Analyze many series.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(200, changepoints=[80], shifts=[6], seed=1)
    >>> results = cpga.each({"north": y, "south": y[:1]})
    >>> results.changepoints, list(results.failures)
    ({'north': array([80])}, ['south'])
    """

    _batch: Batch
    _report = Report

    def __init__(self) -> None:
        raise TypeError("Results come from each, segment, homogenize or Results.from_json.")

    def __getitem__(self, key: Hashable) -> Result:
        if key in self._batch.failures:
            raise KeyError(f"{key!r} was skipped. {self._batch.failures[key]}")
        return result_of(self._batch.answer(key))

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._batch.solved)

    def __len__(self) -> int:
        return len(self._batch.solved)

    def __contains__(self, key: object) -> bool:
        return key in self._batch.solved

    def __reduce__(self) -> tuple[Any, ...]:
        return cpga._unpickled, ("Results", self.to_json())

    def __repr__(self) -> str:
        return f"Results({len(self)} series, {len(self.failures)} skipped)"

    def _repr_html_(self) -> str:
        return self.summary().markup

    @property
    def changepoints(self) -> dict[Hashable, np.ndarray]:
        """By key, each counted from its own series' start."""
        batch, none = self._batch, np.empty(0, dtype=np.intp)
        return {
            key: batch.answer(key).changepoints if count else none
            for key, count in batch.counts().items()
        }

    @property
    def changes(self) -> pd.DataFrame:
        """Every `Result.changes` in one table, under its key."""
        return self._batch.tidy(lambda answer: ResultTables(answer).changes)

    @property
    def failures(self) -> dict[Hashable, str]:
        """The series that could not be analysed, each with the reason."""
        return dict(self._batch.failures)

    @documented()
    def summary(self) -> Summary:
        """Give the answers as text.

        $returns_summary
        """
        return report_of(self).summary()

    @documented()
    def plot(self) -> "Figure":
        """Draw the series, the genome, the network or the grid's maps.

        $returns_figure
        """
        return report_of(self).plot()

    @documented()
    def to_html(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained page.

        $parameters
        """
        write_text(path, report_of(self).page())

    @documented(
        new=(
            "DataFrame, 2-D array, dict of series or DataArray",
            "The new values, laid out as the data of `each` were. Those that the fits already have "
            "are matched by their dates and left out.",
        ),
        alpha=(
            "float",
            "The chance of any false alarm within the horizon, shared among the series.",
        ),
        exog=(
            "array_like, DataFrame or column names",
            'The regressors for each row of `new`, and last any "exposure".',
        ),
    )
    def monitor(
        self,
        new: Any,
        *,
        alpha: float = 0.05,
        horizon: int | None = None,
        direction: Literal["both", "up", "down"] = "both",
        min_shift: float | str | None = None,
        exog: Any = None,
    ) -> Alarms:
        """Run `Result.monitor` on every series.

        $parameters

        Returns
        -------
        Alarms
            It is true if any series raised an alarm, and its `table` has the largest first.

        $raises
        """
        batch = self._batch
        if is_xarray(new):
            arrived = {key: (_labelled(y), exog) for key, y in Cells(new, None)}
        else:
            table = to_pandas(new)
            names = (
                {*table.columns, *table.index.names} if isinstance(table, pd.DataFrame) else set()
            )
            by = batch.heading if names.issuperset(batch.heading) else None
            tasks = series_in(new, by, {"exog": exog})[2]
            arrived = {key: (_labelled(y), given["exog"]) for key, (y, given) in tasks}
        return make_alarms(batch, arrived, alpha, horizon, direction, min_shift)

    def to_xarray(self) -> Any:
        """Give maps of the changes in a grid.

        Returns
        -------
        xarray.Dataset
            For each cell: `n_changepoints`, `pvalue`, the `time`, `size`, `slope_change`,
            `percent` and `importance` of the most important change; and `qvalue`, the p-value
            adjusted for false discoveries (Benjamini and Hochberg). Masked cells are NaN.

        Raises
        ------
        ValueError
            If the results are not those of a grid.
        """
        return self._batch.maps()

    @documented()
    def to_json(self) -> str:
        """Store everything, the series included, in a format that later releases read.

        $returns_json
        """
        return storage.dumps(self._batch)

    @staticmethod
    @documented()
    def from_json(text: str | bytes) -> "Results":
        """Open stored results.

        $parameters

        Returns
        -------
        Results
            The results as they were stored.
        """
        return results_of(storage.loads(text))


def _labelled(y: Any) -> Any:
    return y.like(y.values, y.name) if isinstance(y, Series) else y


def results_of(batch: Batch) -> Any:
    kinds = {"each": "Results", "segment": "GenomeResults", "homogenize": "NetworkResults"}
    results = object.__new__(getattr(cpga, kinds[batch.kind]))
    results._batch = batch
    return results


def batch_of(results: Results) -> Batch:
    return results._batch


def report_of(results: Results) -> Report:
    return results._report(results._batch)


def make_results(batch: Batch) -> Any:
    """The results of work that has just ended. Each warning is raised once."""
    for note in batch.notes():
        warn(note)
    return results_of(batch)
