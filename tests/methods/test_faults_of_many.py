"""Deletions in genomes, gross errors in networks, and the conventions of grids."""

import io
import sys

import numpy as np
import pandas as pd
import pytest
import xarray

import cpga
from cpga._cli import main
from reference import noise, steps

MONTHS = pd.date_range("2000", periods=120, freq="MS")


def found_in(depth, spread, length, seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        y = rng.normal(0, 0.2, 2000)
        y[700 : 700 + length] = rng.normal(depth, spread, length)
        yield [c for c in cpga.segment(y, ["1"] * 2000).changepoints["1"] if 650 < c < 750]


def test_a_deleted_gene_is_one_segment():
    assert sum(found == [700, 708] for found in found_in(-20, 3, 8, range(20))) >= 18


def test_three_deep_bins_are_a_segment():
    found = found_in(-1, 0.2, 3, range(60))
    assert sum(len(c) == 2 and abs(c[0] - 700) <= 1 for c in found) >= 48


def test_a_cnr_file_is_known_by_its_columns(tmp_path, monkeypatch):
    starts = 1001 + 1000 * np.arange(100)  # They look as if they counted from 1.
    table = {
        "chromosome": "1",
        "start": starts,
        "end": starts + 999,
        "gene": "-",
        "log2": noise(100, 0) / 10,
    }
    text = pd.DataFrame(table).to_csv(sep="\t", index=False).encode()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
    main(["segment", "-", "--cns", str(tmp_path / "s.cns")])
    assert pd.read_csv(tmp_path / "s.cns", sep="\t")["start"][0] == 1001


@pytest.mark.parametrize("row", [0, 50, -1])
def test_a_code_in_a_station_is_an_outlier(row):
    records = 10 + 3 * noise(120, 9)[:, None] + np.transpose([noise(120, k) for k in range(6)]) / 3
    records[row, 2] = -99.9
    with pytest.warns(cpga.ChangepointWarning, match="-99.9"):
        assert cpga.homogenize(pd.DataFrame(records, MONTHS)).changes.empty


def grid(*columns, **attrs):
    return xarray.DataArray(np.transpose(columns), {"time": MONTHS}, ("time", "x"), "v", attrs)


def test_a_valid_range_that_outlived_its_units_drops_nothing():
    celsius = grid(noise(120, 0), noise(120, 1), valid_range=[200, 330])
    assert [result.segments["n"].sum() for result in cpga.each(celsius).values()] == [120, 120]


def test_a_map_has_one_unit():
    bent = np.maximum(0, np.arange(120) - 60) / 3
    maps = cpga.each(
        grid(noise(120, 0) + steps(120, [60], [0, 8]), noise(120, 1) + bent)
    ).to_xarray()
    assert maps["size"].to_numpy() == pytest.approx([8, np.nan], abs=0.6, nan_ok=True)
    assert maps["slope_change"].to_numpy() == pytest.approx([np.nan, 1 / 3], abs=0.05, nan_ok=True)


@pytest.mark.parametrize("word", ["true", "True"])
def test_unsigned_bytes_and_months_since(word, tmp_path, capsys):
    values = np.rint(3 * noise(120, 0) + steps(120, [60], [100, 200])).astype("u1").view("i1")
    array = grid(values, values, _Unsigned=word, valid_range=np.array([0, -6], "i1"))
    array["time"] = "time", np.arange(120), {"units": "Months since 2000-01-01"}
    array.to_netcdf(tmp_path / "f.nc")
    main(["each", str(tmp_path / "f.nc"), "--csv", "-"])
    first = pd.read_csv(io.StringIO(capsys.readouterr().out)).iloc[0]
    assert first["after"] == "2005-01" and first["level_after"] == pytest.approx(200, abs=2)


def test_a_file_with_no_valid_cell_is_an_error(tmp_path, capsys):
    grid(noise(120, 0), noise(120, 1), valid_range=[200.0, 330.0]).to_netcdf(tmp_path / "f.nc")
    assert main(["each", str(tmp_path / "f.nc")]) == 1
    assert "No cell has a value" in capsys.readouterr().err


def test_holidays_that_the_package_lacks_are_refused():
    holidays = pytest.importorskip("holidays")
    first = holidays.country_holidays("ES").start_year
    days = pd.date_range(f"{first - 1}-06-01", periods=500)
    with pytest.raises(ValueError, match=f"only from {first}"):
        cpga.detect(pd.Series(noise(500, 0), days), holidays="ES")
    with pytest.warns(cpga.ChangepointWarning, match="GB-ENG"):
        cpga.detect(pd.Series(noise(500, 0), days), holidays="GB")


def test_a_subclass_of_series_keeps_its_dates():
    class Mine(pd.Series):
        pass

    assert (
        cpga.detect(Mine(steps(120, [60], [0, 9]) + noise(120, 0), MONTHS)).labels[0] == MONTHS[59]
    )


def test_on_threads_each_warning_reaches_its_own_series():
    import joblib

    ordered = pd.DataFrame({"t": MONTHS, "y": noise(120, 0)})
    long = pd.concat((ordered[::-1] if k % 2 else ordered).assign(g=k) for k in range(24))
    expected = {key: result.warnings for key, result in cpga.each(long, by="g").items()}
    with joblib.parallel_config(backend="threading"):
        assert {
            key: result.warnings for key, result in cpga.each(long, by="g", n_jobs=4).items()
        } == expected
    assert any(expected.values()) and not all(expected.values())


def test_too_many_candidates_are_refused_before_they_are_listed():
    with pytest.raises(ValueError, match="between 1 and n - 1"):
        cpga.cptga(cpga.AR1Objective(noise(50, 0)), candidates=range(1, 10**12))
