"""The cells of an xarray grid as a batch, and their answers as maps."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any, cast

import numpy as np
import pandas as pd

from cpga._inference.answer import Answer
from cpga._series import Series
from cpga._series.containers import time_dimension
from cpga._series.netcdf import times_of, valid_values
from cpga._series.shared_index import SharedIndex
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
    "slope_change": "its change of slope for each time step, if it is a bend",
}
Record = tuple[int, float, float, Any, float, float, float, float]  # an entry of each map


@dataclass(frozen=True)
class Grid:
    """The dimensions other than time, each with its coordinate."""

    axes: dict[str, pd.Index]
    units: str | None = None
    # Those that do not depend on time, by name, each with its "dims", its "attrs", and its
    # "data" unless it is an axis. JSON can hold them.
    coordinates: dict[str, dict[str, Any]] = field(default_factory=dict)
    grid_mapping: str | None = None  # the coordinate that describes the projection

    def place(self, key: Hashable) -> tuple[int, ...]:
        parts = key if len(self.axes) > 1 and isinstance(key, tuple) else (key,)
        pairs = zip(self.axes.values(), parts, strict=True)
        return tuple(cast(int, axis.get_loc(part)) for axis, part in pairs)


def _plain(values: Any) -> Any:
    """As JSON can hold them, with None for NaN."""
    array = np.asarray(values)
    if array.dtype.kind == "f":
        return np.where(np.isfinite(array), array.astype(object), None).tolist()  # type: ignore[call-overload]
    return (array if array.dtype.kind in "iub" else array.astype(str)).tolist()


def _described(coordinate: Any, with_data: bool) -> dict[str, Any]:
    """The cells' bounds are not kept, so nothing may refer to them."""
    attrs = {str(name): _plain(value) for name, value in coordinate.attrs.items()}
    attrs = {name: value for name, value in attrs.items() if name != "bounds" and value is not None}
    described = {"dims": list(map(str, coordinate.dims)), "attrs": attrs}
    return described | {"data": _plain(coordinate)} if with_data else described


@dataclass(frozen=True)
class Block:
    """Some of a grid's cells, which are read where they are analysed."""

    array: Any
    labels: list[list[Hashable]]  # along each dimension but time
    times: SharedIndex

    def __iter__(self) -> Iterator[tuple[Hashable, Series | pd.Series]]:
        """Masked cells, which have no value at any time, are passed over."""
        # A worker that asked its cluster to read the block could wait for itself.
        values = valid_values(self.array.compute(scheduler="synchronous"))
        for offsets in np.argwhere(~pd.isna(values).all(axis=-1)).tolist():
            key = tuple(axis[k] for axis, k in zip(self.labels, offsets, strict=True))
            series = self.times.series(values[tuple(offsets)], self.array.name)
            yield key if key[1:] else key[0], series


class Cells:
    """A DataArray's series, read a chunk at a time."""

    def __init__(self, array: Any, dim: Hashable | None) -> None:
        if not hasattr(array, "ndim") or array.ndim < 2:
            raise ValueError(
                "each takes a DataArray with a time and at least one other dimension. Pick one "
                "variable as data[name]; for one series, use cpga.analyze."
            )
        self.array = array.transpose(..., time := time_dimension(array, dim))
        self.times = SharedIndex(times_of(array, time))
        axes = {
            str(name): pd.Index(array.get_index(name), name=name) for name in self.array.dims[:-1]
        }
        for name, axis in axes.items():
            if not axis.is_unique:
                raise ValueError(
                    f"The coordinate {name!r} repeats a value, so it cannot name the cells. Drop "
                    "it with drop_vars."
                )
        coordinates = {
            str(name): _described(coordinate, name not in axes)
            for name, coordinate in array.coords.items()
            if time not in coordinate.dims and (name in axes or coordinate.dtype.kind in "iufSU")
        }
        mapping = array.encoding.get("grid_mapping", array.attrs.get("grid_mapping"))
        mapping = mapping if mapping in coordinates else None
        self.grid = Grid(axes, array.attrs.get("units"), coordinates, mapping)

    def _edges(self) -> list[list[int]]:
        """Where each dimension is cut: at a Dask array's own chunks, or else into slabs."""
        if self.array.chunks is not None:
            return [np.cumsum([0, *sizes]).tolist() for sizes in self.array.chunks[:-1]]
        room, edges = max(1, MAX_VALUES // max(1, self.array.shape[-1])), []
        for size in reversed(self.array.shape[:-1]):
            edges.append([*range(0, size, max(1, min(size, room))), size])
            room //= max(1, size)
        return edges[::-1]

    def blocks(self, most_cells: float = math.inf) -> Iterator[Block]:
        """Each chunk, cut along its first dimension if it has more cells than that."""
        labels = [axis.tolist() for axis in self.grid.axes.values()]
        for (start, stop), *others in product(*map(pairwise, self._edges())):
            width = math.prod(high - low for low, high in others)
            n_rows = int(max(1, min(stop - start, most_cells / max(1, width))))
            for first in range(start, stop, n_rows):
                cuts = tuple(slice(*ends) for ends in [(first, min(stop, first + n_rows)), *others])
                own = [axis[cut] for axis, cut in zip(labels, cuts, strict=True)]
                yield Block(self.array[cuts], own, self.times)

    def __iter__(self) -> Iterator[tuple[Hashable, Series | pd.Series]]:
        for block in self.blocks():
            yield from block

    def __getitem__(self, key: Hashable) -> Series | pd.Series:
        return self.times.series(valid_values(self.array[self.grid.place(key)]), self.array.name)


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
    count, unrounded = len(answer.changepoints), answer.outcome.analysis.unrounded_pvalue
    pvalues = answer.pvalue, answer.pvalue if unrounded is None else min(answer.pvalue, unrounded)
    if count == 0:
        return 0, *pvalues, None, math.nan, math.nan, math.nan, math.nan
    row, series = int(answer.importances.argmax()), answer.model.series
    after = series.observed[answer.outcome.best.changepoints[row]]
    wall, size = wall_clock(series.labels), answer.estimates.sizes.size[row]
    time = series.labels[after] if wall is None else wall[after]
    is_bend = answer.estimates.sides["kind"][row] == "bend"  # Its size has another unit.
    jump = math.nan if is_bend or isinstance(size, tuple) else size
    percent, importance = answer.estimates.percents[row], answer.importances[row]
    return count, *pvalues, time, jump, percent, importance, size if is_bend else math.nan


def _map_values(column: pd.Series) -> np.ndarray:
    """A column as an array of its values' own type, so that dates are written as dates."""
    present = column.dropna()
    if present.empty:
        return np.full(len(column), np.nan)
    if isinstance(present.iloc[0], np.datetime64):  # pandas 2 infers no date before 1678.
        return np.array(column.tolist(), present.iloc[0].dtype)
    return column.infer_objects().to_numpy()


def to_dataset(grid: Grid, records: dict[Hashable, Record]) -> Any:
    from scipy.stats import false_discovery_control

    try:
        import xarray
    except ImportError:
        raise ImportError(
            "This needs cpga's extra 'grids': pip install xarray h5netcdf h5py."
        ) from None
    table = pd.DataFrame(list(records.values()), columns=list(MAPS))
    if records:  # Benjamini and Hochberg's adjustment holds for positively correlated cells.
        table["qvalue"] = false_discovery_control(table["qvalue"].to_numpy(float))
    places = np.array(list(map(grid.place, records)), dtype=np.intp).reshape(-1, len(grid.axes))
    shape = tuple(map(len, grid.axes.values()))
    maps = {}
    for name, description in MAPS.items():
        values = _map_values(table[name])
        dtype = values.dtype if values.dtype.kind in "MmO" else float
        filled = np.full(shape, "NaT" if values.dtype.kind in "Mm" else np.nan, dtype)
        filled[tuple(places.T)] = values
        units = {"units": grid.units} if name in ("size", "slope_change") and grid.units else {}
        maps[name] = list(grid.axes), filled, {"long_name": description} | units
    dataset = xarray.Dataset(maps, {name: axis.to_numpy() for name, axis in grid.axes.items()})
    for name, coordinate in grid.coordinates.items():
        if "data" in coordinate:
            data = np.array(coordinate["data"])
            data = data.astype(float) if data.dtype == object else data
            dataset.coords[name] = coordinate["dims"], data
        dataset[name].attrs.update(coordinate["attrs"])
    if grid.grid_mapping:
        for variable in dataset.data_vars.values():
            variable.encoding["grid_mapping"] = grid.grid_mapping
    if dataset["time"].dtype.kind == "M":  # As whole numbers, the missing times would have no mark.
        encoding = {"dtype": "float64", "_FillValue": np.nan, "units": "days since 1970-01-01"}
        dataset["time"].encoding.update(encoding)
    return dataset
