"""From a NetCDF file to the variable that `cpga each` analyses."""

import argparse
from pathlib import Path
from typing import Any

from cpga._cli.arguments import FLAGS

SIGNATURES = b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"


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
        value = getattr(options, flag[2:].replace("-", "_"), None)
        if value is not None and (value is not False or not flag.startswith("--no-")):
            raise ValueError(f"{flag} is for a table, and this is a NetCDF file: leave it out.")
    try:
        import xarray
    except ImportError:
        raise ValueError(
            "A NetCDF file needs cpga's extra 'grids': pip install xarray h5netcdf h5py cftime."
        ) from None
    dataset = xarray.open_dataset(Path(options.file).expanduser(), cache=False, decode_coords="all")
    grids = [
        str(name)
        for name, array in dataset.items()
        if array.ndim > 1
        and array.dtype.kind in "iuf"
        and not str(name).endswith(("bnds", "bounds"))
    ]
    names = options.column or grids
    if len(names) != 1 or names[0] not in grids:
        example = f", as in --column {grids[0]!r}" if grids else ""
        raise ValueError(
            f"Choose one variable with a time and another dimension, from {grids}{example}."
        )
    return dataset[names[0]]
