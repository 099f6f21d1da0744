"""What the NetCDF and CF conventions say of an xarray variable, and xarray leaves undone."""

import re
from typing import Any

import numpy as np
import pandas as pd

# What the library writes where a file gives no fill value. Bytes have none.
DEFAULT_FILLS = {
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "u4": 4294967295,
    "i8": -9223372036854775806,
    "u8": 18446744073709551614,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}
MONTHS_SINCE = re.compile(r"(month|year)s? since (\d{1,4})(?:-(\d\d?))?", re.IGNORECASE)
PACKED = re.compile(r"(day|month) as %Y%m")  # CDO's absolute times, such as 19790116.5


def valid_values(array: Any) -> np.ndarray:
    """The variable's values, with NaN for default fill values and those outside `valid_limits`.

    Only the reader of a file sets those. Attributes outlive a change of units, and would mislead.
    """
    values, encoding = np.asarray(array), array.encoding
    if values.dtype.kind not in "iuf":
        return values
    packed = (values - encoding.get("add_offset", 0.0)) / encoding.get("scale_factor", 1.0)
    stored = np.dtype(encoding.get("dtype", values.dtype))
    is_unsigned = stored.kind == "i" and encoding.get("_Unsigned") == "true"
    if stored.kind in "iu":
        packed = np.rint(packed)
    invalid = np.zeros(values.shape, dtype=bool)
    if stored.str[1:] in DEFAULT_FILLS and (stored.kind == "f" or "dtype" in encoding):
        fill = DEFAULT_FILLS[stored.str[1:]]
        if stored.kind == "f":
            invalid |= np.isclose(packed, fill)
        elif "_FillValue" not in encoding:
            fill = fill % 256**stored.itemsize if is_unsigned else fill
            invalid |= np.isclose(packed, float(fill), rtol=1e-12, atol=0)
    low, high = encoding.get("valid_limits", (None, None))
    for limit, is_beyond in (low, np.less), (high, np.greater):
        if limit is not None:  # A limit of the stored type is in the stored units.
            is_packed = stored.kind == "f" or np.asarray(limit).dtype.kind in "iu"
            if is_unsigned and is_packed:
                limit = np.asarray(limit).astype(f"u{stored.itemsize}")
            invalid |= is_beyond(packed if is_packed else values, limit)
    return np.where(invalid, np.nan, values) if invalid.any() else values


def is_dated(coordinate: Any) -> bool:
    """Whether it is one-dimensional, and holds dates of any calendar, in any known units."""
    if coordinate.ndim != 1 or coordinate.size == 0:
        return False
    if coordinate.dtype.kind == "O":
        return type(coordinate.to_numpy()[0]).__module__.startswith("cftime")
    units = str(coordinate.attrs.get("units"))
    return coordinate.dtype.kind == "M" or bool(MONTHS_SINCE.match(units) or PACKED.match(units))


def _real_calendar(index: pd.Index) -> pd.Index:
    """A model's calendar becomes the nearest real one.

    Values a month or more apart keep their year and month. Others become decimal years, since a
    360-day year has dates that no real year has.
    """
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


def _unpacked(numbers: np.ndarray, unit: str) -> pd.Index:
    """Values a month or more apart keep their year and month, as in any calendar."""
    years, months = np.divmod(numbers.astype(np.int64) // (100 if unit == "day" else 1), 100)
    index = pd.PeriodIndex.from_ordinals(12 * (years - 1970) + months - 1, freq="M")
    if index.is_unique or unit == "month":
        return index
    days = pd.to_datetime(numbers.astype(np.int64).astype(str), format="%Y%m%d")
    return days + pd.to_timedelta(numbers % 1, "D").round("min")


def times_of(array: Any, dim: Any) -> pd.Index:
    """The dimension's own dates, or else an auxiliary coordinate's, or else its labels."""
    along = [c for c in array.coords.values() if c.dims == (dim,) and is_dated(c)]
    if not along:
        return array.get_index(dim)
    coordinate = next((c for c in along if c.name == dim), along[0])
    index = pd.Index(coordinate.to_numpy(), name=dim)
    if coordinate.name == dim and dim in array.indexes:
        index = array.indexes[dim]
    if coordinate.dtype.kind == "O":
        return _real_calendar(index)
    units = str(coordinate.attrs.get("units"))
    if packed := PACKED.match(units):
        return _unpacked(index.to_numpy(), packed[1]).rename(dim)
    if since := MONTHS_SINCE.match(units):
        unit = 12 if since[1].lower() == "year" else 1
        months = np.floor(index.to_numpy() * unit + 1e-3).astype(int)
        first = 12 * (int(since[2]) - 1970) + int(since[3] or 1) - 1
        return pd.PeriodIndex.from_ordinals(first + months, freq="M").rename(dim)
    return index
