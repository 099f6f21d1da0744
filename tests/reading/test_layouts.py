"""Layouts that agencies publish. The values are invented."""

import ast
import calendar
import gzip
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import cpga

NAN = np.nan
MONTHS = list(calendar.month_abbr)[1:]
TWELVE = [round(0.1 * k - 0.3, 1) for k in range(12)]
REGIONS = "Region,1991,1992,1993\nNorth,3.5,3.6,3.8\nSouth,7.1,7.4,7.2\n"
BANK = (
    '"Data Source","Indicators",\n\n"Last Updated Date","2024-06-28",\n\n'
    '"Country Name","Country Code","Indicator Name","1960","1961","1962",\n'
    '"Aland","ALD","Growth, total","","2.5","3.5",\n'
    '"Borduria","BOR","Growth, total","7","8.5","",\n'
)


def row(*cells, sep=","):
    return sep.join(map(str, cells)) + "\n"


def wide(sep, missing):
    header = row("Year", *MONTHS, "J-D", "DJF", sep=sep)
    return (
        header
        + row(2001, *TWELVE, 0.25, missing, sep=sep)
        + row(2002, *TWELVE[:2], *[missing] * 11, 0.5, sep=sep)
    )


def read(text, **options):
    """The series, and the warnings."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        data = io.BytesIO(text if isinstance(text, bytes) else text.encode())
        return cpga.read_series(data, **options), " ".join(str(w.message) for w in raised)


ALIGNED = (
    "   GLOBAL Index in 0.01 degrees   base period: 1951-1980\n\n"
    + (HEAD := "                      AnnMean\n" + row("Year", *MONTHS, "J-D", "Year", sep="  "))
    + row(2001, *range(12), 5, 2001, sep="  ")
    + "\n"
    + HEAD
    + "2002  12  -31"
    + "**** " * 11
    + " 2002\n"
    + row("Year", *MONTHS, "J-D", "Year", sep="  ")
    + "\nDivide by 100 to get changes in degrees.\nExample -- Table Value : 40\n"
)
LAYOUTS = {
    "regions": (REGIONS, {"row": "South"}, [7.1, 7.4, 7.2], "1991", ""),
    "by name": (BANK, {"row": "aland"}, [NAN, 2.5, 3.5], "1960", ""),
    "by code": (BANK, {"row": "BOR"}, [7, 8.5, NAN], "1960", ""),
    "months": (
        "Land-Ocean: Means\n" + wide(",", "***"),
        {},
        TWELVE + TWELVE[:2] + [NAN] * 10,
        "2001-01",
        "",
    ),
    "a summary": (wide(",", "***"), {"column": "J-D"}, [0.25, NAN], "2001", ""),
    "aligned": (ALIGNED, {}, [*range(13), -31] + [NAN] * 10, "2001-01", ""),
    "year under way": (
        row("year", *MONTHS, "ann", sep=" ")
        + row(2001, *TWELVE, 1, sep=" ")
        + row(2002, *TWELVE, 1, sep=" ")
        + "2003 4.5 5.5\n",
        {},
        TWELVE * 2 + [4.5, 5.5] + [NAN] * 10,
        "2001-01",
        "",
    ),
    "bare months": (
        " 1961 1962\n"
        + row(1961, *TWELVE, sep="  ")
        + row(1962, *TWELVE[:11], -99.99, sep="  ")
        + "  -99.99\n An index from 1961\n see the notes\n",
        {},
        TWELVE + TWELVE[:11] + [NAN],
        "1961-01",
        "code for a missing",
    ),
    "days": (
        row("year", "month", *range(1, 32))
        + row(2001, 1, *range(100, 131))
        + row(2001, 2, *range(131, 159), "", "", ""),
        {},
        range(100, 159),
        "2001-01-01",
        "",
    ),
    "seasons": (
        "Year,DJF,MAM,JJA,SON\n2001,1.5,2,3,4\n2002,5,6,7,8.5\n",
        {},
        [1.5, *range(2, 8), 8.5],
        "2001Q1",
        "",
    ),
    "flags": (
        'year,v,flags\n1970,4.125,\n1971,5.250,"2,7"\n1972,6.375,\n',
        {"column": "v"},
        [4.125, 5.25, 6.375],
        "1970",
        "",
    ),
    "offset": (
        "t,v\n2019-08-01 00:00+02:00,1\n2019-08-02 00:00+02:00,5\n",
        {},
        [1, 5],
        "2019-08-01 00:00:00",
        "",
    ),
    "summer time": (
        "t,v\n2019-10-27T00:00+02:00,1\n2019-10-28T00:00+01:00,5\n",
        {},
        [1, 5],
        "2019-10-27 00:00:00",
        "",
    ),
    "hashes": ("name,v\na,1.5\n#b,2.5\nc,0.5\n", {}, [1.5, 2.5, 0.5], "a", ""),
    "only hashes": ("name,v\n#1,1.5\n#2,2.5\n#3,0.5\n", {}, [1.5, 2.5, 0.5], "#1", ""),
    "day of year": (
        "Year #day Ice\n1984 1 21.5\n1984 2 22.5\n1984 40 20.5\n",
        {"column": "Ice"},
        [21.5, 22.5, 20.5],
        "1984-01-01",
        "",
    ),
    "DOY": (
        "Year,DOY,x\n2020,365,1.5\n2020,366,2.5\n2021,1,0.5\n",
        {},
        [1.5, 2.5, 0.5],
        "2020-12-30",
        "",
    ),
    "formats row": (
        "# a note\nagency\tdate\tflow\n5s\t20d\t14n\n"
        "USGS\t2020-01-01\t15\nUSGS\t2020-01-02\tIce\nUSGS\t2020-01-03\t12\n",
        {"column": "flow"},
        [15, NAN, 12],
        "2020-01-01",
        "'Ice'",
    ),
    "quoted": (
        '"Date","Rain","Flag","Snow","Flag 2"\n'
        '"2011-05-01","2.5","","",""\n"2011-05-02","0.5","","",""\n',
        {},
        [2.5, 0.5],
        "2011-05-01",
        "",
    ),
    "marks": (
        "Heath\nyyyy mm tmax\n degC\n"
        "2009 3 9.5\n2009 4 13.5*\n2009 5 ---\n2009 6 19.5 Provisional\n",
        {},
        [9.5, 13.5, NAN, 19.5],
        "2009-03",
        "were kept",
    ),
    "trailing stars": (
        "1749 01 1749.042 96.7\n1749 02 1749.123 104.3\n"
        "1749 03 1749.204 16.7\n1749 04 1749.288 92.8 *\n",
        {},
        [96.7, 104.3, 16.7, 92.8],
        "1749-01",
        "were kept",
    ),
    "trend row": (
        "Year Mo Globe\n1979 1 -0.5\n1979 2 -0.4\n1979 3 0.1\n"
        "Year Mo Globe\n\nTrend 0.21\n\nNOTE: version 6 from 2015\n",
        {},
        [-0.5, -0.4, 0.1],
        "1979-01",
        "'Trend'",
    ),
    "hours": (
        "ID;MESS_DATUM;TT;eor\n44;2016071423;11.5;eor\n44;2016071500;10.5;eor\n",
        {},
        [11.5, 10.5],
        "2016-07-14 23:00:00",
        "",
    ),
    "hour column": (
        "year,month,day,hour,x\n2020,1,1,23,1.5\n2020,1,2,0,2.5\n",
        {},
        [1.5, 2.5],
        "2020-01-01 23:00:00",
        "",
    ),
    "1999M07": ("p,x\n1999M07,1.5\n1999M08,2.5\n", {}, [1.5, 2.5], "1999-07", ""),
    "1999 JUL": ("p,x\n1999 JUL,1.5\n1999 AUG,2.5\n", {}, [1.5, 2.5], "1999-07", ""),
    "seconds": (
        "timestamp,x\n1600000000,1.5\n1600000060,2.5\n",
        {},
        [1.5, 2.5],
        "2020-09-13 12:26:40",
        "",
    ),
    "milliseconds": (
        "Time,x\n1600000000000,1.5\n1600000060000,2.5\n",
        {},
        [1.5, 2.5],
        "2020-09-13 12:26:40",
        "",
    ),
    "a sparse clock": (
        "date,time,x\n2020-01-01,,1.5\n2020-01-02,10:30,2.5\n",
        {},
        [1.5, 2.5],
        "2020-01-01 00:00:00",
        "",
    ),
    "colons": (
        "year,x\n2001,1.5\n2002,:\n2003,2.5 p\n2004,3\n",
        {},
        [1.5, NAN, 2.5, 3],
        "2001",
        "read as missing",
    ),
    "declared": (
        "Title\nMissing: -99\nDate,Value\n189501,1.5\n189502,-99\n",
        {},
        [1.5, NAN],
        "1895-01",
        "Line 2 gives -99",
    ),
    "below a limit": (
        "Week,x\n2020-01-05,<1\n2020-01-12,7\n",
        {},
        [0.5, 7],
        "2020-01-05",
        "half of it",
    ),
    "units": ("t,x\n1,480 ms\n2,1.10 s\n3,2 s\n", {}, [0.48, 1.1, 2], "1", "converted to s"),
    "percent": ("t,x\n1,12%\n2,7.5%\n", {}, [12, 7.5], "1", ""),
    "dollars": ('t,x\n1,"$1,200"\n2,-$950\n', {}, [1200, -950], "1", ""),
    "mixed periods": (
        "t,x\n1999,9.5\n1999 Q3,8.5\n1999 JUL,1.5\n1999 AUG,2.5\n",
        {},
        [1.5, 2.5],
        "1999-07",
        "2 left out",
    ),
    "a total": (
        "day,x\n2020-01-01,1.5\n2020-01-02,2.5\n,4\n",
        {},
        [1.5, 2.5],
        "2020-01-01",
        "no time",
    ),
    "1659": ("date,x\n1659-01-01,3.5\n1659-01-02,4.5\n", {}, [3.5, 4.5], "1659-01-01", ""),
    "stated": (
        "a:b\n1:2.5\n2:0.5\n3:9.5\n",
        {"sep": ":", "header": 1, "last_line": 3},
        [2.5, 0.5],
        "1",
        "",
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name):
    text, options, values, first, note = LAYOUTS[name]
    series, warned = read(text, **options)
    np.testing.assert_allclose(series, values)
    assert str(series.index[0]).startswith(first)
    assert note in warned and bool(note) == bool(warned)


def test_a_column_for_each_country():
    table = cpga.read_table(io.StringIO(BANK))
    assert list(table) == ["Aland", "Borduria"] and table.loc[1961].tolist() == [2.5, 8.5]


@pytest.mark.parametrize(
    ("text", "options", "first"),
    [
        (REGIONS, {}, 3.5),
        (REGIONS, {"column": "3"}, 3.5),
        ("year,temp,n_obs,flag\n2001,1.5,30,1\n2002,2.5,31,0\n2003,0.5,28,0\n", {}, 1.5),
        ("t,x\n1,3 kg\n2,4 lb\n3,5 kg\n", {}, 3),
        ("d,x\n01/02/2020,4\n01/03/2020,7\n", {}, 4),
        ("t;x\n1;1,120\n2;963\n", {}, 1120),
        ("t,x\n1,2.5\n2,M\n3,1\n4,7\n", {}, 2.5),
    ],
)
def test_following_the_advice_works(text, options, first):
    with pytest.raises(ValueError) as caught:
        read(text, **options)
    name, value = re.search(r"(\w+)=('[^']*'|True)", str(caught.value)).groups()
    assert read(text, **{name: ast.literal_eval(value)})[0].iloc[0] == first


def test_a_workbook_keeps_its_numbers_and_headers():
    book, data = Workbook(), io.BytesIO()
    for cells in ["# cases", "% change", "note"], [4.125, 1, "2,7"], [5.125, 7, "3,5"]:
        book.active.append(cells)
    book.save(data)
    assert read(data.getvalue(), column="# cases")[0].tolist() == [4.125, 5.125]
    with pytest.raises(ValueError, match="leave encoding out"):
        read(data.getvalue(), encoding="cp1252")


def test_newest_first_is_put_in_order(nile):
    series = read(nile[::-1].to_csv())[0]
    with pytest.warns(cpga.ChangepointWarning, match="put in order"):
        assert cpga.analyze(series).labels.tolist() == [1898]
    x = np.arange(100.0) % 7
    assert cpga.detect(series, exog=x[::-1]).score == cpga.detect(nile, exog=x).score


def test_the_size_limit(monkeypatch):
    monkeypatch.setattr("cpga._reading.source.MAX_BYTES", 10**6)
    for data in b"1\n" * 600_000, gzip.compress(b"1\n" * 600_000):
        with pytest.raises(ValueError, match="limit of 1 MB"):
            read(data)


def written(rng, years):
    """A random monthly series, and a file of it in a random layout."""
    months = pd.period_range("1201-01" if years > 100 else "1981-01", periods=12 * years, freq="M")
    values = np.round(rng.normal(0, 10 ** rng.integers(0, 3), len(months)), 2)
    values[1:-1][rng.random(len(values) - 2) < 0.1] = NAN
    sep = rng.choice([",", ";", "\t", "  "])
    gap = rng.choice(["NA", "***", "---", ":", "-9999"] + [""] * (sep != "  "))
    cells = [gap if v != v else f"{v:.2f}" + "*" * (rng.random() < 0.02) for v in values]
    cells = (
        [cell.replace(".", ",") for cell in cells] if sep == ";" and rng.random() < 0.5 else cells
    )
    layout = rng.choice(
        ["months", "parts", "%04d-%02d", "%04dM%02d", "across"][: 4 + (years < 100)]
    )
    if layout == "months":
        rows = [
            ["Year", *MONTHS],
            *([m.year, *cells[12 * i :][:12]] for i, m in enumerate(months[::12])),
        ]
    elif layout == "parts":
        rows = [
            ["year", "month", "x"],
            *([m.year, m.month, c] for m, c in zip(months, cells, strict=True)),
        ]
    elif layout == "across":
        rows = [["name", *map(str, months)], ["north", *cells]]
    else:
        rows = [
            ["when", "x"],
            *([layout % (m.year, m.month), c] for m, c in zip(months, cells, strict=True)),
        ]
    quote = '"' * (rng.random() < 0.3 and sep != "  ")
    lines = [row(*(f"{quote}{cell}{quote}" for cell in cells), sep=sep) for cells in rows]
    if rng.random() < 0.3 and len(lines) > 4:
        lines.insert(3, lines[0])
    title = rng.choice(
        ["", "Station 7, since 1950\n\n", "# made in 2020\n"]
    ) + "# Missing: -9999\n" * (gap == "-9999")
    footer = rng.choice(
        ["", "\nSource: an archive of 1999\n", "\n\nValues for 2020 may change.\nAsk us.\n"]
    )
    text = (title + "".join(lines) + footer).replace("\n", rng.choice(["\n", "\r\n"]))
    return pd.Series(values, months), text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def test_random_layouts_give_the_series_back_or_a_clear_error():
    refused = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        expected, data = written(rng, 1100 if seed % 30 == 0 else int(rng.integers(2, 6)))
        try:
            pd.testing.assert_series_equal(
                read(data)[0], expected, check_names=False, obj=str(seed)
            )
        except ValueError as error:
            assert re.search(r"Line \d|=", str(error)), seed
            refused += 1
    assert refused <= 6
