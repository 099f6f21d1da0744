import datetime
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import cpga

pytestmark = pytest.mark.filterwarnings("error::cpga.ChangepointWarning")
PLAIN = "Year,Temp\n1990,1.5\n1991,\n1992,-2.25\n1993,1200.5\n"
EXPECTED = pd.Series([1.5, np.nan, -2.25, 1200.5], index=[1990, 1991, 1992, 1993])


def read(text, **options):
    return cpga.read_series(
        io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options
    )


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        *(PLAIN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        PLAIN.replace("Temp", "Temp °C").encode("cp1252"),
        gzip.compress(PLAIN.encode(), mtime=0),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", ",\r\n\r\n"),
        PLAIN.replace(",", "\t"),
        "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
        "Station, north\nHeight,308\n# checked\n\n" + PLAIN + ",\n\nSource: an archive\n",
        PLAIN.replace("Temp\n", "Temp\n(year),(K)\n"),
        PLAIN.replace("1992", "Year,Temp\n1992"),
        PLAIN.partition("\n")[2],
        "# Year Temp\n 1990   1.5\n 1991    NA # lost\n 1992 -2.25\n 1993 1.2005D3\n",
        "1990 1,5\n1991 NaN\n1992 −2,25\n1993 1.200,5\n",
        '"Year" "Temp"\n"1" 1990 1.5\n"2" 1991 NA\n"3" 1992 -2.25\n"4" 1993 1200.5\n',
        ',Temp,Year,id\n0,1.5,1990,7\n1,#N/A,1991,7\n2,(2.25),1992,7\n3,"1,200.5",1993,7\n',
        ",0\n1990,1.5\n1991,\n1992,-2.25\n1993,1200.5\n",
    ],
)
def test_spellings_of_one_table(text):
    pd.testing.assert_series_equal(read(text), EXPECTED, check_names=False)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1\n2\n3\n", [1, 2, 3]),
        ("ratio\nNA\n0,5\n-1,25\n3\n0,75\n", [np.nan, 0.5, -1.25, 3, 0.75]),
        ('x\n""\n1.5\n""\n2\n', [np.nan, 1.5, np.nan, 2]),
        ("1871,1120\n1872,963\n1873,1210\n", [1120, 963, 1210]),
        ("probe,ratio\np1,NA\np2,0.5\np3,0.7\n", [np.nan, 0.5, 0.7]),
        ("1990,NA\n1991,0.5\n1992,0.7\n", [np.nan, 0.5, 0.7]),
        ("Year,Temp\n1990\n1991,0.5\n1992,0.7\n1993,0.1\n1994\n", [np.nan, 0.5, 0.7, 0.1, np.nan]),
        ("t,x\n1,\n2,\n3,\n4,0.5\n5,0.7\n", [np.nan, np.nan, np.nan, 0.5, 0.7]),
        ('t,note,x\n1,"a,\nb",0.5\n2,,0.7\n3,ok,0.1\n', [0.5, 0.7, 0.1]),
        ("t,x,note\n1,0.5,\n2,0.7,odd\n3,0.1,\n", [0.5, 0.7, 0.1]),
    ],
)
def test_no_row_is_lost(text, values):
    np.testing.assert_array_equal(read(text), values)


@pytest.mark.parametrize(
    "layout",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%Y%m%d",
        "%d %b %Y",
        "%B %d, %Y",
        "%d-%b-%Y",
        "%Y-%m-%dT%H:%M:%S",
        "%m/%d/%Y %I:%M %p",
        "%Y;%m;%d",
        "%Y-%m-%d;%H:%M",
    ],
)
def test_dates(layout):
    days = pd.date_range("2020-01-10", periods=30)
    text = "".join(f"{day.strftime(layout)};{i % 7}.5\n" for i, day in enumerate(days))
    assert read(text).index.tolist() == days.tolist()


@pytest.mark.parametrize("layout", ["%Y-%m", "%m/%Y", "%b %Y", "%Y%m", "%YM%m", "%Y,%m", "%Y,%b"])
@pytest.mark.parametrize("headed", [False, True])
def test_months(layout, headed):
    months = pd.period_range("1999-06", periods=20, freq="M")
    text = "".join(f"{month.strftime(layout)},{i % 7}.5\n" for i, month in enumerate(months))
    header = ("YEAR,Month,x\n" if "," in layout else "when,x\n") * headed
    assert read(header + text).index.equals(months)


@pytest.mark.parametrize(
    ("text", "cause", "option", "first"),
    [
        ("d,x\n01/02/2020,4\n01/03/2020,7\n", "dayfirst=True", {"dayfirst": True}, 4),
        ("Year,Low,High\n1990,1.5,7\n1991,2.5,3\n", "'Low', 'High'", {"column": "HIGH"}, 7),
        ("0.5 7\n0.1 3\n0.2 9\n", "column='B'", {"column": 1}, 7),
        ("t;x\n1;1,120\n2;963\n", "decimal=", {"decimal": "."}, 1120),
        ("3,5\n1,25\n2,75\n", "one number or two", {"decimal": ","}, 3.5),
        ("t,x\n1,2.5\n2,M\n3,1\n4,7\n", "Line 3 has 'M'", {"missing": "M"}, 2.5),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(text, cause, option, first):
    with pytest.raises(ValueError, match=cause):
        read(text)
    assert read(text, **option).iloc[0] == first


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("a,b\n", "No column holds numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text"),
        (b"PK\x03\x04broken", "not a readable xlsx"),
        ("t,x\n1,oops\n2,1.5\n3,2.5\n4,0\n", "Line 2 has 'oops'"),
        ("t,x\n1,1.5\n2,2,5\n3,2.5\n", "Line 3 has 3 cells"),
        ("t,x\n1,1,5\n2,2,5\n3,2,7\n", "decimal commas"),
        ('t,x\n1,1.5\n2,"2.5\n3,2.5\n4,1\n', "Line 3 opens a quotation"),
        ("t,x\n2020-02-28,1\n2020-02-30,5\n", "Line 3.*not a valid date"),
        ("Year,x\n1990,1\n,5\n1992,3\n", "Line 3.*no time"),
        ("t a b\n1 2 3\n2 5\n3 1 1\n", "Line 3 has 2 of 3"),
    ],
)
def test_faults_are_located(text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


@pytest.mark.parametrize("code", ["-999", "-99.9", "9999", "1e20"])
def test_missing_value_codes(code):
    text = f"x\n1.5\n{code}\n2.5\n-3\n"
    with pytest.warns(cpga.ChangepointWarning, match="Line 3.*missing="):
        assert np.isnan(read(text).iloc[1])
    assert read(text, missing=False).iloc[1] == float(code)
    assert np.isnan(read(text, missing=float(code)).iloc[1])
    assert read("x\n950\n999\n870\n990\n").iloc[1] == 999


def test_a_guessed_code_page_is_declared():
    with pytest.warns(cpga.ChangepointWarning, match="encoding="):
        assert read(PLAIN.replace("Temp", "Température").encode("cp1252")).name == "Température"
    data = PLAIN.replace("Temp", "Средняя температура воздуха").encode("cp1251")
    with pytest.raises(ValueError, match="encoding="):
        read(data)
    assert read(data, encoding="cp1251").name == "Средняя температура воздуха"


def test_workbooks(tmp_path):
    book = Workbook()
    book.active.append(["Notes on the data"])
    for name in "north", "south":
        sheet = book.create_sheet(name)
        for row in [["A title"], [], [None, "Day", "Rain"]]:
            sheet.append(row)
        for day, value in enumerate([1.125, None, 3], 1):
            sheet.append([None, datetime.date(2020, 2, day), value])
        book.save(tmp_path / f"{name}.xlsx")
    rain = cpga.read_series(tmp_path / "north.xlsx")
    np.testing.assert_array_equal(rain, [1.125, np.nan, 3])
    assert (rain.name, rain.index[2]) == ("Rain", pd.Timestamp("2020-02-03"))
    with pytest.raises(ValueError, match="'north', 'south'"):
        cpga.read_series(tmp_path / "south.xlsx")
    assert cpga.read_series(tmp_path / "south.xlsx", sheet="South").equals(rain)
