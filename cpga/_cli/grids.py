"""From a NetCDF file to the variable that `cpga each` analyses."""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from cpga._cli.arguments import FLAGS, name_of
from cpga._series.netcdf import MONTHS_SINCE
from cpga._series.times import in_decimal_years

SIGNATURES = b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"
YEARS_OF_DATES = 1678, 2261  # Beyond these, xarray cannot read dates among which some are missing.


def is_netcdf(file: str) -> bool:
    path = Path(file).expanduser()
    if file == "-" or not path.is_file():
        return False
    with path.open("rb") as opened:
        return opened.read(4) in SIGNATURES


def grid_of(options: argparse.Namespace) -> Any:
    """The variable that --column names, or the only one that is a grid. It is not yet read."""
    flags = [flag for flag, *_ in FLAGS["reading"] if flag not in ("--column", "--dim")]
    for flag in [*flags, "--exog", "--weights", "--exposure"]:
        value = getattr(options, name_of(flag), None)
        if value is not None and (value is not False or not flag.startswith("--no-")):
            raise ValueError(f"{flag} is for a table, and this is a NetCDF file: leave it out.")
    try:
        import xarray
    except ImportError:
        raise ValueError(
            "A NetCDF file needs cpga's extra 'grids': pip install xarray h5netcdf h5py cftime."
        ) from None
    path = Path(options.file).expanduser()
    dataset = xarray.open_dataset(path, cache=False, decode_cf=False)
    for variable in dataset.variables.values():
        attrs = variable.attrs
        limits = attrs.get("valid_range", (attrs.get("valid_min"), attrs.get("valid_max")))
        variable.encoding["valid_limits"] = tuple(limits)
        if "_Unsigned" in attrs:  # netCDF4 takes "True" as well, and xarray does not.
            attrs["_Unsigned"] = str(attrs["_Unsigned"]).lower()
    for name, variable in list(dataset.variables.items()):
        bounds = dataset.variables.get(variable.attrs.get("bounds"))
        is_time = " since " in str(variable.attrs.get("units")).lower() and variable.ndim == 1
        # Some models stamp January's mean with the end of its interval, which is 1 February.
        if is_time and bounds is not None and np.array_equal(variable, bounds[..., -1]):
            dataset[name] = variable.copy(data=bounds[..., 0].values)
    dataset = xarray.decode_cf(
        dataset, decode_coords="all", decode_times=False, decode_timedelta=False
    )
    for name, variable in dataset.variables.items():
        units = str(variable.attrs.get("units"))
        if variable.ndim == 1 and " since " in units.lower():
            dataset = dataset.set_coords(name)
            if not MONTHS_SINCE.match(units):  # xarray refuses those, and the library reads them.
                alone = xarray.Dataset({"times": variable.to_base_variable()})
                dataset.coords[name] = xarray.decode_cf(alone)["times"].variable
    grids = []
    for name, array in dataset.items():
        is_bounds = str(name).endswith(("bnds", "bounds"))
        if array.ndim > 1 and array.dtype.kind in "iuf" and not is_bounds:
            grids.append(str(name))
    names = options.column or grids
    if len(names) != 1 or names[0] not in grids:
        example = f", as in --column {grids[0]!r}" if grids else ""
        raise ValueError(
            f"Choose one variable with a time and another dimension, from {grids}{example}."
        )
    return dataset[names[0]]


def netcdf_bytes(maps: Any) -> bytes:
    """The file is made aside, so that a failure to write it is reported as for any other output."""
    times = maps["time"].to_numpy()
    if times.dtype.kind == "M":
        years = in_decimal_years(times)
        if np.any((years < YEARS_OF_DATES[0]) | (years > YEARS_OF_DATES[1])):
            described = {"long_name": f"{maps['time'].long_name}, as a decimal year"}
            encoding = {k: v for k, v in maps["time"].encoding.items() if k == "grid_mapping"}
            maps = maps.assign(time=(maps["time"].dims, years, described, encoding))
    with tempfile.TemporaryDirectory() as folder:  # An older xarray cannot write HDF5 to memory.
        path = Path(folder, "maps.nc")
        maps.to_netcdf(path, engine="h5netcdf")
        return path.read_bytes()
