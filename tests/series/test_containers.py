"""Frames with a column of dates, polars frames and xarray arrays keep their times in every call."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import cpga
from reference import noise, steps

DAYS = pd.date_range("2020", periods=120, unit="us")
Y = noise(120, 0) + steps(120, [70], [0, 6])


def held(kind, columns):
    if kind == "pandas":
        return pd.DataFrame({"day": DAYS} | columns)
    if kind == "polars":
        return pl.DataFrame({"day": DAYS.to_numpy().astype("datetime64[D]")} | columns)
    array = xr.DataArray(list(columns.values()), {"station": list(columns), "day": DAYS})
    return array.squeeze("station", drop=True) if len(columns) == 1 else array


@pytest.mark.parametrize("kind", ["pandas", "polars", "xarray"])
def test_every_call(kind):
    one = held(kind, {"y": Y})
    searches = (
        cpga.cptga(cpga.ARMAObjective(one), patience=50),
        cpga.cptga(cpga.AR1Objective(one), patience=50),
    )
    for result in cpga.analyze(one), cpga.detect(one), *searches:
        assert result.labels.tolist() == [DAYS[69]]
    assert (
        cpga.amoc_test(one).changepoint == 70 == cpga.penalty_path(one).table["changepoints"][1][0]
    )
    assert cpga.detect(pd.Series(Y, DAYS)[:60]).monitor(one).label in DAYS[70:75]
    several = held(
        kind,
        {
            name: 5 * noise(120, 9) + noise(120, k) + Y * (k == 1)
            for k, name in enumerate("abcd", 1)
        },
    )
    assert cpga.homogenize(several).changes["after"].tolist() == [DAYS[70]]
    two = held(kind, {"a": Y, "b": noise(120, 1)})
    assert (
        cpga.each(two).changes["after"].tolist()
        == cpga.detect(two).changes["after"].tolist()
        == [DAYS[70]]
    )


def test_a_polars_long_table_with_a_time_zone_and_nulls():
    hours = pd.date_range("2020", periods=120, freq="h", tz="Europe/Paris")
    table = pl.DataFrame(
        {"site": ["a"] * 120, "at": list(hours.to_pydatetime()), "y": [None, *Y[1:]]}
    )
    assert cpga.each(table, by="site").changes["after"].tolist() == [hours[70]]
    assert np.isnan(cpga.detect(table["y"]).resid[0])
