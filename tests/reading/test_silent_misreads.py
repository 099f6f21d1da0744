"""Files that once gave a wrong series in silence, or were refused. The values are invented."""

import io
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest

import cpga
from cpga._cli import main

HOURS = pd.to_datetime(["2004-03-13 23:00", "2004-03-14 00:00"])


def read(*lines, **options):
    return cpga.read_series(io.StringIO("\n".join(lines)), **options)


def column(values, **options):
    return read("v", *map(str, values), **options).to_numpy()


def readings(low, high, code, rows=slice(3, None, 20)):
    values = np.random.default_rng(0).uniform(low, high, 200).round(1)
    values[rows] = code
    return values


@pytest.mark.parametrize(
    "low, high, code",
    [(5, 40, -200), (0.5, 2, 99), (-10, 30, 999.9), (0, 9000, -9999), (5, 40, 5000)],
)
def test_a_code_is_missing_unless_it_is_kept(low, high, code):
    values = readings(low, high, code)
    with pytest.warns(cpga.ChangepointWarning, match="read as missing.*missing=False"):
        assert np.array_equal(np.isnan(column(values)), values == code)
    assert np.array_equal(column(values, missing=False), values)


@pytest.mark.parametrize(
    "values",
    [
        readings(500, 520, 0),
        readings(2, 9, 100),
        readings(40, 98, 99),
        readings(5, 9, 50, slice(150, None)),
    ],
)
def test_zeros_ceilings_and_a_last_regime_are_data(values):
    assert np.array_equal(column(values), values)


@pytest.mark.parametrize(
    "name, late, midnight",
    [
        ("Time", "23.00.00", "24.00.00"),
        ("t", "23:00:00", "24:00:00"),
        ("Hour", "23", "24"),
        ("Time", "2300", "2400"),
        ("x", "23h00", "24h00"),
    ],
)
def test_a_time_of_day_in_its_own_column(name, late, midnight):
    found = read(f"Date,{name},v", f"13/03/2004,{late},2.5", f"13/03/2004,{midnight},2.1")
    assert found.to_dict() == dict(zip(HOURS, [2.5, 2.1], strict=True))


@pytest.mark.parametrize(
    "times",
    [
        ("20040313:2300", "20040314:0000"),
        ("20040313T230000", "20040314T000000"),
        ("2004-03-13T23:00", "2004-03-13T24:00"),
        (
            "2004-03-13T23:00:00.0/2004-03-14T00:00:00.0",
            "2004-03-14T00:00:00.0/2004-03-14T01:00:00.0",
        ),
    ],
)
def test_other_spellings_of_a_time(times):
    assert read("time,v", f"{times[0]},2.5", f"{times[1]},2.1").index.tolist() == HOURS.tolist()


@pytest.mark.parametrize("total", ["Total,,9", ",Total,9"])
@pytest.mark.parametrize("at", [0, 3])
def test_a_total_with_no_time_is_left_out(total, at):
    rows = ["2020-01-01,a,2", "2020-01-02,a,4", "2020-01-03,a,3"]
    rows.insert(at, total)
    with pytest.warns(cpga.ChangepointWarning, match=f"Line {at + 2} was left out"):
        found = read("date,place,v", *rows, "", "Source: none")
    assert (found.name, found.tolist()) == ("v", [2, 4, 3])


def test_commented_names_above_commented_units():
    lines = "#YY MM DD hh mm WSPD GST", "#yr mo dy hr mn m/s m/s"
    found = read(*lines, "2019 08 01 00 00 1.9 2.8", "2019 08 01 00 10 1.7 2.9", column="GST")
    assert found.name == "GST" and found[pd.Timestamp("2019-08-01 00:10")] == 2.9


def test_thousands_and_millions():
    with pytest.warns(cpga.ChangepointWarning, match="read as 155,840"):
        assert column(["155.84K", "1.2M", "950"]).tolist() == [155_840, 1_200_000, 950]


def test_a_strict_workbook_is_named():
    plain, strict = io.BytesIO(), io.BytesIO()
    pd.DataFrame({"v": [1, 2]}).to_excel(plain, index=False)
    old = b"schemas.openxmlformats.org/officeDocument/2006/", b"purl.oclc.org/ooxml/officeDocument/"
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(strict, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(*old))
    with pytest.raises(ValueError, match="Strict Open XML"):
        cpga.read_series(io.BytesIO(strict.getvalue()))


@pytest.mark.parametrize(
    "times",
    [
        ["2020-01-01", "2020-01-02", "2020-01-04"],
        ["2020-01", "2020-02", "2020-04"],
        ["2020-01-31", "2020-02-29", "2020-04-30"],
        [2001, 2002, 2004],
    ],
)
def test_counts_that_lack_their_zeros(times):
    lines = ["time,n", *(f"{time},{n}" for time, n in zip(times, [1, 3, 1], strict=True))]
    with pytest.warns(cpga.ChangepointWarning, match="fill=0"):
        assert len(read(*lines)) == 3
    with warnings.catch_warnings(action="error"):
        assert read(*lines, fill=0).tolist() == [1, 3, 0, 1]


def test_each_group_is_filled(tmp_path, capsys):
    (tmp_path / "f.csv").write_text("year,g,n\n2001,a,4\n2003,a,5\n2002,b,7\n")
    main(["read", str(tmp_path / "f.csv"), "--by", "g", "--fill", "0", "--csv", "-"])
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["n"].tolist() == [4, 0, 5, 0, 7, 0]


@pytest.mark.parametrize("n", [3, 5000])
def test_a_date_and_a_time_with_two_names_among_spaces(n):
    hours = pd.date_range("2020-01-01", periods=n, freq="h")
    rows = [f"{hour:%Y-%m-%d %H:%M} {k % 7}.5 {k % 5}.25" for k, hour in enumerate(hours)]
    found = read("date time a b", *rows, column="a")
    assert found.iloc[:3].tolist() == [0.5, 1.5, 2.5] and found.index.tolist() == hours.tolist()


@pytest.mark.parametrize("sep, mark", [(",", "."), (";", ","), (" ", ".")])
@pytest.mark.parametrize("layout", ["%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%MZ", "%Y%m%d%H"])
def test_a_long_file_reads_as_a_short_one_does(sep, mark, layout):
    values = np.random.default_rng(0).normal(size=5000).round(2)
    values[7::11] = np.nan
    series = pd.Series(values, pd.date_range("2020-01-01", periods=5000, freq="h", name="time"))
    text = series.rename("v").to_csv(sep=sep, decimal=mark, date_format=layout, na_rep="NA")
    lines = text.splitlines()
    found = read(*lines)
    np.testing.assert_array_equal(found, values)
    assert found.index[:40].equals(read(*lines[:41]).index) and found.index.is_unique
    lines[2500] = lines[2500].replace(sep, f"{sep}x")
    with pytest.raises(ValueError, match="Line 2501"):
        read(*lines)


@pytest.mark.parametrize("zone", ["Z", "+02:00"])
def test_a_long_file_keeps_its_zone_and_names_a_time_without_one(zone):
    times = pd.date_range("2020-01-01", periods=5000, freq="h")
    rows = [f"{time.isoformat()}{zone},{k % 17}" for k, time in enumerate(times)]
    index = cpga.read_series(io.StringIO("\n".join(["time,v", *rows]))).index
    assert list(index) == [pd.Timestamp(row.split(",")[0]) for row in rows]
    rows[2500] = rows[2500].replace(zone, "")
    with pytest.raises(ValueError, match="Only some times in column 'time' have a time zone"):
        cpga.read_series(io.StringIO("\n".join(["time,v", *rows])))
