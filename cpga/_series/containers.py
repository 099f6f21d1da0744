"""The tables and arrays that people hold, as pandas objects with their times in the index."""

from typing import Any

import pandas as pd

from cpga._series.netcdf import is_dated, times_of, valid_values
from cpga._spelling import named


def _is_time(column: pd.Series) -> bool:
    if column.dtype.kind in "Mm" or isinstance(column.dtype, pd.PeriodDtype):
        return True
    return column.dtype.kind == "O" and pd.api.types.infer_dtype(column) in ("date", "datetime")


def _packages(data: Any) -> set[str]:
    """Those that define its class, and the classes that this inherits from."""
    return {kind.__module__.partition(".")[0] for kind in type(data).__mro__[:-1]}


def is_xarray(data: Any) -> bool:
    return "xarray" in _packages(data)


def _from_xarray(array: Any) -> Any:
    if not hasattr(array, "ndim") or array.ndim not in (1, 2):
        raise ValueError(
            "An xarray input must be a DataArray with a time and at most one other dimension. Pick "
            "one variable as data[name], or give a grid to cpga.each."
        )
    time = time_dimension(array, None)
    array = array.transpose(time, ...)
    return array.copy(data=valid_values(array)).to_pandas().set_axis(times_of(array, time))


def time_dimension(array: Any, dim: Any) -> Any:
    """The dimension given; or else the one that holds dates, or is named time, or the only one."""
    if dim is not None and dim not in array.dims:
        raise ValueError(f"There is no dimension {dim!r}. The dimensions are {list(array.dims)}.")
    dated = list({c.dims[0] for c in array.coords.values() if is_dated(c)})
    by_name = [d for d in array.dims if str(d).casefold() in ("time", "t", "year", "date")]
    if dim is not None:
        return dim
    for found in dated, by_name, list(array.dims):
        if len(found) == 1:
            return found[0]
    raise ValueError(
        f"Say which dimension is time, with {named('dim')}: one of {list(array.dims)}."
    )


def to_pandas(data: Any) -> Any:
    """A polars, Arrow or xarray object as a pandas one. Anything else is returned as it is."""
    if is_xarray(data):
        return _from_xarray(data)
    if _packages(data) & {"builtins", "cpga", "numpy", "pandas"}:
        return data
    import narwhals

    held = narwhals.from_native(data, pass_through=True, allow_series=True)
    held = held.collect() if isinstance(held, narwhals.LazyFrame) else held

    def column(series: Any) -> pd.Series:
        zone = getattr(series.dtype, "time_zone", None)
        if zone is None:
            return pd.Series(series.to_numpy(), name=series.name or None)
        instants = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
        return pd.Series(instants, name=series.name).dt.tz_localize("UTC").dt.tz_convert(zone)

    if isinstance(held, narwhals.DataFrame):
        return pd.DataFrame({name: column(held[name]) for name in held.columns})
    return column(held) if isinstance(held, narwhals.Series) else data


def as_pandas(data: Any) -> Any:
    """As to_pandas, and a frame's one column of dates becomes its index."""
    data = to_pandas(data)
    if not isinstance(data, pd.DataFrame) or data.shape[1] < 2 or data.columns.has_duplicates:
        return data
    dated = [name for name in data.columns if _is_time(data[name])]
    return data.set_index(dated[0]) if len(dated) == 1 else data
