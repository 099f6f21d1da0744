"""The tables and arrays that people hold, as pandas objects with their times in the index."""

from typing import Any

import pandas as pd


def _is_time(column: pd.Series) -> bool:
    if column.dtype.kind in "Mm" or isinstance(column.dtype, pd.PeriodDtype):
        return True
    return column.dtype.kind == "O" and pd.api.types.infer_dtype(column) in ("date", "datetime")


def is_xarray(data: Any) -> bool:
    return type(data).__module__.partition(".")[0] == "xarray"


def xarray_times(index: pd.Index) -> pd.Index:
    """An xarray coordinate as an index. A model's calendar becomes the nearest real one.

    Values a month or more apart keep their year, month and day, as far as the real month has
    it. Others become decimal years, since a 360-day year has dates that no real year has.
    """
    if type(index).__name__ != "CFTimeIndex":
        return index
    dates = list(index)
    months = [12 * (date.year - 1970) + date.month - 1 for date in dates]
    if len(set(months)) == len(months):
        return pd.PeriodIndex.from_ordinals(months, freq="M").rename(index.name)
    starts = {
        year: dates[0].replace(year=year, month=1, day=1, hour=0, minute=0, second=0)
        for year in range(dates[0].year, dates[-1].year + 2)
    }
    years = [d.year + (d - starts[d.year]) / (starts[d.year + 1] - starts[d.year]) for d in dates]
    return pd.Index(years, name=index.name)


def _from_xarray(array: Any) -> Any:
    if not hasattr(array, "ndim") or array.ndim not in (1, 2):
        raise ValueError(
            "An xarray input must be a DataArray with a time and at most one other dimension. Pick "
            "one variable as data[name], or give a grid to cpga.each."
        )
    held = array.transpose(time_dimension(array, None), ...).to_pandas()
    return held.set_axis(xarray_times(held.index))


def time_dimension(array: Any, dim: Any) -> Any:
    """The dimension given; or else the one that holds dates, or is named time, or the only one."""
    if dim is not None and dim not in array.dims:
        raise ValueError(f"There is no dimension {dim!r}. The dimensions are {list(array.dims)}.")
    dated = [
        d
        for d, index in array.indexes.items()
        if d in array.dims and (index.dtype.kind == "M" or type(index).__name__ == "CFTimeIndex")
    ]
    named = [d for d in array.dims if str(d).casefold() in ("time", "t", "year", "date")]
    for found in [dim] * (dim is not None), dated, named, list(array.dims):
        if len(found) == 1:
            return found[0]
    raise ValueError(f"Say which dimension is time, with dim=: one of {list(array.dims)}.")


def to_pandas(data: Any) -> Any:
    """A polars, Arrow or xarray object as a pandas one. Anything else is returned as it is."""
    if is_xarray(data):
        return _from_xarray(data)
    if type(data).__module__.partition(".")[0] in ("builtins", "cpga", "numpy", "pandas"):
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
