"""The cells of an xarray grid as a batch, and their answers as maps."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any, cast

import numpy as np
import pandas as pd

from cpga._batches.shared_index import SharedIndex
from cpga._inference.answer import Answer
from cpga._series import Series
from cpga._series.containers import time_dimension, xarray_times
from cpga._series.times import wall_clock

MAX_VALUES = 2_000_000  # that are read at once from an array that has no chunks of its own
MAPS = {
    "n_changepoints": "number of changes",
    "pvalue": "p-value of no change",
    "qvalue": "p-value adjusted for the false discovery rate",
    "time": "first time after the most important change",
    "size": "size of the most important change",
    "percent": "that size, in percent of the level before",
    "importance": "share of the variation that it explains",
}
Record = tuple[int, float, float, Any, float, float, float]  # an entry of each map, in that order


@dataclass(frozen=True)
class Grid:
    """The dimensions other than time, each with its coordinate."""

    axes: dict[str, pd.Index]
    units: str | None = None

    def place(self, key: Hashable) -> tuple[int, ...]:
        parts = key if len(self.axes) > 1 and isinstance(key, tuple) else (key,)
        return tuple(
            cast(int, axis.get_loc(part))
            for axis, part in zip(self.axes.values(), parts, strict=True)
        )


class Cells:
    """A DataArray's series, read a chunk at a time."""

    def __init__(self, array: Any, dim: Hashable | None) -> None:
        if not hasattr(array, "ndim") or array.ndim < 2:
            raise ValueError(
                "each takes a DataArray with a time and at least one other dimension. Pick one "
                "variable as data[name]; for one series, use cpga.analyze."
            )
        self.array = array.transpose(..., time := time_dimension(array, dim))
        times = array.indexes.get(time, pd.RangeIndex(array.sizes[time]))
        self.times = SharedIndex(xarray_times(times))
        axes = {
            str(name): pd.Index(array.get_index(name), name=name) for name in self.array.dims[:-1]
        }
        for name in (name for name, axis in axes.items() if not axis.is_unique):
            raise ValueError(
                f"The coordinate {name!r} repeats a value, so it cannot name the cells. Drop "
                "it with drop_vars."
            )
        self.grid = Grid(axes, array.attrs.get("units"))

    def _edges(self) -> list[list[int]]:
        """Where each dimension is cut: at a Dask array's own chunks, or else into slabs."""
        if self.array.chunks is not None:
            return [np.cumsum([0, *sizes]).tolist() for sizes in self.array.chunks[:-1]]
        room, edges = max(1, MAX_VALUES // max(1, self.array.shape[-1])), []
        for size in reversed(self.array.shape[:-1]):
            edges.append([*range(0, size, max(1, min(size, room))), size])
            room //= max(1, size)
        return edges[::-1]

    def _series(self, values: np.ndarray) -> Series | pd.Series:
        return self.times.series(values, self.array.name)

    def __iter__(self) -> Iterator[tuple[Hashable, Series | pd.Series]]:
        """Masked cells, which have no value at any time, are passed over."""
        labels = [axis.tolist() for axis in self.grid.axes.values()]
        for ends in product(*map(pairwise, self._edges())):
            block = np.asarray(self.array[tuple(slice(*end) for end in ends)])
            for offsets in np.argwhere(~pd.isna(block).all(axis=-1)).tolist():
                key = tuple(
                    axis[end[0] + k] for axis, end, k in zip(labels, ends, offsets, strict=True)
                )
                yield key if key[1:] else key[0], self._series(block[tuple(offsets)])

    def __getitem__(self, key: Hashable) -> Series | pd.Series:
        return self._series(np.asarray(self.array[self.grid.place(key)]))


class Recomputed(Mapping[Hashable, Any]):
    """Answers that are worked out again when they are asked for, so that none need be kept."""

    def __init__(self, records: dict[Hashable, Record], solve: Callable[[Hashable], Any]) -> None:
        self.records, self.solve = records, solve

    def __getitem__(self, key: Hashable) -> Any:
        if key not in self.records:
            raise KeyError(key)
        return self.solve(key)

    def __contains__(self, key: object) -> bool:
        return key in self.records

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.records)

    def __len__(self) -> int:
        return len(self.records)


def record_of(answer: Answer) -> Record:
    """In place of the q-value it has the p-value before rounding, from which that is computed."""
    count, analysis = len(answer.changepoints), answer.outcome.analysis or {}
    pvalues = answer.pvalue, min(answer.pvalue, analysis.get("unrounded_pvalue", 1))
    if count == 0:
        return 0, *pvalues, None, math.nan, math.nan, math.nan
    row, series = int(answer.importances.argmax()), answer.known.series
    after = series.observed[answer.outcome.best.changepoints[row]]
    wall, size = wall_clock(series.labels), answer.sizes.size[row]
    time = series.labels[after] if wall is None else wall[after]
    return (
        count,
        *pvalues,
        time,
        math.nan if isinstance(size, tuple) else size,
        answer.percents[row],
        answer.importances[row],
    )


def _qvalues(pvalues: np.ndarray) -> np.ndarray:
    """Benjamini and Hochberg's (1995) adjustment, which holds for positively correlated cells."""
    from scipy.stats import false_discovery_control

    return false_discovery_control(pvalues) if len(pvalues) else pvalues


def to_dataset(grid: Grid, records: dict[Hashable, Record]) -> Any:
    try:
        import xarray
    except ImportError:
        raise ImportError(
            "This needs cpga's extra 'grids': pip install xarray h5netcdf h5py."
        ) from None
    table = pd.DataFrame(list(records.values()), columns=list(MAPS))
    table["qvalue"] = _qvalues(table["qvalue"].to_numpy(float))
    places = tuple(
        np.array([grid.place(key) for key in records], dtype=np.intp)
        .reshape(len(records), len(grid.axes))
        .T
    )
    maps = {}
    for name, description in MAPS.items():
        values = (
            table[name].infer_objects().to_numpy()
            if table[name].notna().any()
            else np.full(len(table), np.nan)
        )
        dated = values.dtype.kind in "Mm"
        filled = np.full(
            tuple(map(len, grid.axes.values())),
            "NaT" if dated else np.nan,
            values.dtype if values.dtype.kind in "MmO" else float,
        )
        filled[places] = values
        units = {"units": grid.units} if name == "size" and grid.units else {}
        maps[name] = list(grid.axes), filled, {"long_name": description} | units
    return xarray.Dataset(maps, {name: axis.to_numpy() for name, axis in grid.axes.items()})
