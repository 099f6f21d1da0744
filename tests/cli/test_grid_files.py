"""NetCDF and genome files. What cpga writes is read back by a library that did not write it."""

import csv
import os
import subprocess
import sys
from argparse import Namespace
from itertools import pairwise
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import cpga
from cpga._cli.grids import grid_of
from cpga._series.netcdf import valid_values
from reference import noise, steps

LATITUDES, LONGITUDES = [60.0, 50.0], [10.0, 20.0, 30.0]


def write_grid(units="days since 2001-01-01", step=30.4375, time="time", **attributes):
    """Its first cell shifts at 60. It has a level, 2-D coordinates and a projection."""
    values = np.stack([noise(100, seed) for seed in range(6)], axis=1).reshape(100, 1, 2, 3)
    values[60:, 0, 0, 0] += 6
    with netCDF4.Dataset("grid.nc", "w") as file:
        for name, size in zip(("time", "zlev", "y", "x"), values.shape, strict=True):
            file.createDimension(name, size)

        def add(name, dims, data, **attrs):
            variable = file.createVariable(name, "f8", dims)
            variable[...] = data
            variable.setncatts(attrs)

        add(time, ("time",), np.floor(step * np.arange(100)) + 14 * (step > 1), units=units)
        add("y", ("y",), LATITUDES, units="degrees_north", axis="Y")
        add("x", ("x",), LONGITUDES, units="degrees_east")
        add("lat", ("y", "x"), np.add.outer(LATITUDES, [0, 0.1, 0.2]), standard_name="latitude")
        add("crs", (), 0, grid_mapping_name="rotated_latitude_longitude")
        variable = file.createVariable("tas", "f4", ("time", "zlev", "y", "x"))
        variable[:90] = values[:90]  # The rest keep the default fill value.
        variable[20:30, 0, 1, 1] = -500
        variable.setncatts({"valid_range": np.float32([-50, 50]), "grid_mapping": "crs"})
        variable.coordinates = "lat"
        file[time].setncatts(attributes)


def test_missing_values_and_coordinates_follow_the_conventions(run):
    write_grid()
    assert run("each grid.nc --alpha 0.01 --netcdf maps.nc --json maps.json")[0] == 0
    with netCDF4.Dataset("maps.nc") as maps, netCDF4.Dataset("grid.nc") as grid:
        assert maps["n_changepoints"][:].ravel().tolist() == [1, 0, 0, 0, 0, 0]
        assert maps["time"][:].mask.sum() == 5 and maps["size"].grid_mapping == "crs"
        for name in "y", "x", "lat", "crs":
            assert np.array_equal(maps[name][...], grid[name][...])
            assert all(
                maps[name].getncattr(a) == grid[name].getncattr(a) for a in grid[name].ncattrs()
            )
    stored = cpga.Results.from_json(Path("maps.json").read_text())
    assert stored.to_xarray()["lat"].attrs == {"standard_name": "latitude"}
    ax = stored.plot().axes[0]
    assert ax.get_ylim() == (45, 65) and ax.get_ylabel() == "y"


@pytest.mark.parametrize(
    "grid", [{"units": "months since 2001-01-01", "step": 1}, {"time": "XTIME"}], ids=str
)
def test_times_in_months_or_beside_their_dimension_are_dates(run, grid):
    write_grid(**grid)
    assert run("each grid.nc --netcdf maps.nc")[0] == 0
    with netCDF4.Dataset("maps.nc") as maps:
        date = netCDF4.num2date(maps["time"][0, 0, 0], maps["time"].units)
    assert (date.year, date.month) == (2006, 1)


def test_maps_of_a_models_early_years_open_again(run):
    write_grid("days since 0001-01-01", 30.41, calendar="noleap")
    assert run("each grid.nc --netcdf maps.nc")[0] == 0
    with netCDF4.Dataset("maps.nc") as maps:
        assert maps["time"][0, 0, 0] == pytest.approx(6)
    with xr.open_dataset("maps.nc") as maps:
        assert maps["time"].to_numpy()[0, 0, 0] == pytest.approx(6)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_gets_a_message(run):
    write_grid()
    status, _, err = run("each grid.nc --netcdf /dev/full")
    assert status == 1 and "No space left" in err


def test_cnvkits_bins_count_from_zero_even_with_gaps_between_them(run):
    y, starts = 0.1 * noise(100, 0) + steps(100, [40], [0, 1]), 1001 + 500 * np.arange(100)
    rows = [f"chr1\t{a}\t{a + 499}\tG\t{value:.3f}" for a, value in zip(starts, y, strict=True)]
    Path("a.cnr").write_text("\n".join(["chromosome\tstart\tend\tgene\tlog2", *rows]))
    assert run("segment a.cnr --cns a.cns --seg a.seg")[0] == 0
    cns, seg = (
        list(csv.DictReader(Path(f"a.{kind}").read_text().splitlines(), delimiter="\t"))
        for kind in ("cns", "seg")
    )
    ends = [starts[39] + 499, starts[-1] + 499]
    assert [int(row["start"]) for row in cns] == [starts[0], starts[40]]
    assert [int(row["loc.start"]) for row in seg] == [starts[0] + 1, starts[40] + 1]
    assert [int(row["end"]) for row in cns] == [int(row["loc.end"]) for row in seg] == ends


CLUSTER = """
import os
import dask.array, distributed, joblib, numpy as np, xarray, cpga

def read(block, home):
    assert os.getpid() != home, "A chunk was read outside the cluster."
    return block

if __name__ == "__main__":
    values = np.random.default_rng(0).normal(size=(60, 4, 3))
    values[30:, 1, 1] += 8
    chunks = dask.array.from_array(values, (60, 2, 3))
    chunks = chunks.map_blocks(read, os.getpid(), meta=values[:0])
    options = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.Client(**options), joblib.parallel_config(backend="dask"):
        maps = cpga.each(xarray.DataArray(chunks, dims=["time", "y", "x"]), n_jobs=2).to_xarray()
    assert maps.equals(cpga.each(xarray.DataArray(values, dims=["time", "y", "x"])).to_xarray())
    print(int(maps["time"][1, 1]))
"""


def test_a_chunked_grid_is_read_and_analysed_on_a_cluster(tmp_path):
    (tmp_path / "cluster.py").write_text(CLUSTER)
    done = subprocess.run(
        [sys.executable, tmp_path / "cluster.py"], capture_output=True, text=True, timeout=120
    )
    assert done.stdout.split() == ["30"], done.stderr


@pytest.mark.parametrize("kind", ["i2", "u2", "i4", "i8", "u8", "f4"])
@pytest.mark.parametrize(
    "attributes",
    [{}, {"_Unsigned": "true"}, {"valid_range": [1, 10]}, {"missing_value": [3, 4]}],
    ids=str,
)
@pytest.mark.parametrize("packing", [{}, {"scale_factor": -0.5, "add_offset": 273.0}], ids=str)
@pytest.mark.filterwarnings("ignore::xarray.SerializationWarning")
def test_values_are_masked_as_netcdf4_masks_them(tmp_path, kind, attributes, packing):
    with netCDF4.Dataset(path := tmp_path / "cell.nc", "w") as file:
        file.createDimension("time", 14)
        file.createDimension("x", 1)
        variable = file.createVariable("v", kind, ("time", "x"))
        variable[:12, 0] = np.arange(12)  # The rest keep the default fill value.
        typed = {k: v if k == "_Unsigned" else np.array(v, kind) for k, v in attributes.items()}
        variable.setncatts(typed | packing)
    with netCDF4.Dataset(path) as file:
        expected = file["v"][:].astype(float).filled(np.nan)
    found = valid_values(grid_of(Namespace(file=str(path), column=None)))
    np.testing.assert_allclose(found, expected)


def test_a_month_that_is_stamped_with_its_end_keeps_its_name(tmp_path):
    edges = [0.0, 31, 59, 90]
    time = "time", edges[1:], {"units": "days since 2001-01-01", "bounds": "time_bnds"}
    variables = {
        "v": (("time", "x"), np.ones((3, 2))),
        "time_bnds": (("time", "n"), [*pairwise(edges)]),
    }
    xr.Dataset(variables, {"time": time}).to_netcdf(path := tmp_path / "ends.nc")
    assert grid_of(Namespace(file=str(path), column=None)).time.dt.month.values.tolist() == [
        1,
        2,
        3,
    ]


@pytest.mark.parametrize(
    ("units", "form", "frequency"),
    [("day", "%Y%m%d", "MS"), ("day", "%Y%m%d", "D"), ("month", "%Y%m", "MS")],
)
def test_cdos_absolute_times_are_dates(run, units, form, frequency):
    dates = pd.date_range("2001-01-01", periods=100, freq=frequency)
    write_grid(f"{units} as {form}.%f")
    with netCDF4.Dataset("grid.nc", "a") as file:
        file["time"][:] = dates.strftime(form).astype(float) + 0.5
    assert run("each grid.nc --netcdf maps.nc")[0] == 0
    with netCDF4.Dataset("maps.nc") as maps:
        date = netCDF4.num2date(maps["time"][0, 0, 0], maps["time"].units)
    assert date.strftime("%Y%m%d") == dates[60].strftime("%Y%m%d")
