"""Times in parts, headers of several rows, and several tables. All values are invented."""

import ast
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import cpga


def read(text, **options):
    return cpga.read_series(io.StringIO(text.replace(" / ", "\n")), **options)


@pytest.mark.parametrize(
    ("text", "times"),
    [
        (
            "site YYMMMDD yyyy.yyyy north / ABCD 21MAR09 2021.1841 0.5 / ABCD 21MAR10 "
            "2021.1869 0.7",
            "2021-03-09 2021-03-10",
        ),
        ("when,decimal,v / 21MAR09,2021.1841,0.5 / 21MAR10,2021.1869,0.7", "2021-03-09 2021-03-10"),
        ("yy/mm/dd,v / 21/03/09,0.5 / 21/03/10,0.7", "2021-03-09 2021-03-10"),
        ("Date (dd/mm/yyyy),v / 01/02/2021,0.5 / 02/02/2021,0.7", "2021-02-01 2021-02-02"),
        ("yyyyddd,extent / 2010365,0.5 / 2011001,0.7", "2010-12-31 2011-01-01"),
        ("week,v / 2020-W53,0.5 / 2021-W01,0.7", "2020-12-28 2021-01-04"),
        ("Week,v / 1989 W33,0.5 / 1989 W34,0.7", "1989-08-14 1989-08-21"),
        ("YEAR,WEEK,ILI / 2014,53,0.5 / 2015,1,0.7", "2014-12-28 2015-01-04"),
        ("Year,Week,v / 2015,53,0.5 / 2016,1,0.7", "2015-12-28 2016-01-04"),
        ("yearweek,v / 202001,0.5 / 202002,0.7", "2019-12-30 2020-01-06"),
        (
            "year\tperiod\tvalue / 2019\tM12\t0.5 / 2019\tM13\t9.5 / 2020\tM01\t0.7",
            "2019-12 2020-01",
        ),
        ("year,quarter,v / 2019,4,0.5 / 2020,1,0.7", "2019Q4 2020Q1"),
    ],
)
def test_times(text, times):
    series = read(text)
    assert series.tolist() == [0.5, 0.7] and " ".join(series.index.astype(str)) == times


@pytest.mark.parametrize("n", [5, 1000])
def test_commas_with_spaces_and_a_quoted_list(n):
    days = pd.date_range("1990-03-01", periods=n)
    rows = [f"""{day:%Y,    %m,  %d},     {10.5 + day.day},"['a', 'b']\"""" for day in days]
    series = read("\n".join(["Year, Month, Day, Extent, Source", *rows]))
    assert series.name == "Extent" and series.index.tolist() == days.tolist()


def test_a_loggers_names_are_above_its_units_and_methods():
    text = (
        '"TOA5","Site","CR1000","1","Std.32","CPU:a.CR1","2","Daily" / '
        '"TIMESTAMP","RECORD","Air","Wind" / '
    )
    text += (
        '"TS","RN","Deg C","m/s" / "","","Max","Max" / "2020-01-01 00:00:00",0,3.5,7.1 / '
        '"2020-01-02 00:00:00",1,4.5,6.2'
    )
    assert read(text, column="Air").tolist() == [3.5, 4.5]


def test_a_series_under_its_properties_is_named_by_its_title():
    series = read(
        '"Title","Some rate" / "Unit","%" / "Next release","3 March 2020" / "2019 JAN","4.1" '
        '/ "2019 FEB","4.2"'
    )
    assert series.name == "Some rate" and series.tolist() == [4.1, 4.2]


@pytest.mark.parametrize(
    "text",
    [
        ",v / 199001,1.5 / 199002,2.5 / 199003,3.5 /  / Annual / ,v / 1990,7.5 / 1991,8.5",
        "month,v / 1990-01,1.5 / 1990-02,2.5 / 1990-03,3.5 /  / year,v / 1990,7.5 / 1991,8.5",
        "# Users / Nth day,Users / 0000,1.5 / 0001,2.5 / 0002,3.5 /  / # Sales / Nth "
        "day,New,Old / 0000,7.5,1 / 0001,8.5,2",
    ],
)
def test_the_first_of_several_tables(text):
    with pytest.warns(cpga.ChangepointWarning, match="several tables") as raised:
        assert read(text).tolist() == [1.5, 2.5, 3.5]
    header = int(re.search(r"header=(\d+)", str(raised[0].message))[1])
    assert cpga.read_table(io.StringIO(text.replace(" / ", "\n")), header=header).iloc[
        :, 0
    ].tolist() == [7.5, 8.5]


def test_a_month_of_days_on_each_line():
    def line(month, element, first):
        return f"USC000000012021{month:02}{element}" + "".join(
            f"{first + d if d < 28 or month == 1 else -9999:5}  7" for d in range(31)
        )

    text = "\n".join([line(1, "TMAX", 100), line(1, "PRCP", 0), line(2, "TMAX", -20)])
    table = cpga.read_table(io.StringIO(text))
    assert table.index.tolist() == pd.date_range("2021-01-01", "2021-02-28").tolist()
    assert table.loc["2021-02-02", "TMAX"] == -19 and table["PRCP"].count() == 31


def test_a_workbooks_formulas_and_percentages_are_announced(tmp_path):
    book = Workbook()
    for row in ["year", "rate"], [2001, 0.0884], [2002, "=B2*2"], [2003, "=B2*3"], [2004, 0.5]:
        book.active.append(row)
    book.active["B2"].number_format = "0.00%"
    book.save(tmp_path / "rates.xlsx")
    with pytest.warns(cpga.ChangepointWarning) as raised:
        assert cpga.read_series(tmp_path / "rates.xlsx").count() == 2
    messages = " ".join(str(warning.message) for warning in raised)
    assert (
        "2 formula(s)" in messages
        and "shown as 8.84%" in messages
        and "'12%' is read as 12" in messages
    )


@pytest.mark.parametrize(
    ("repeats", "expected"), [("mean", 2), ("sum", 4), ("first", 1), ("last", 3)]
)
def test_repeats(repeats, expected):
    series = read("day,v / 2020-01-01,1 / 2020-01-02,NA / 2020-01-01,3", repeats=repeats)
    assert np.array_equal(series, [expected, np.nan], equal_nan=True)


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c,d,e,f / 2020-01-01,1.5,2.5,3.5,4.5,5.5,6.5 / 2020-01-02,2.5,1.5,4.5,3.5,6.5,5.5",
        "day,v / 01/02/2020,1 / 02/02/2020,2",
        "day,v / 2020-01-01,1.5 / 2020-02-30,2.5 / 2020-03-01,3.5",
        "day,v / 2020-01-01,1.5 / soon,2.5 / 2020-03-01,3.5",
        "day,v / 2020-01-01,1.5 / ,2.5 / 2020-03-01,3.5",
        "day,v / 2020-01-01,1.5 / 2020-01-02,lost / 2020-01-03,3.5",
        "day,v / 2020-01-01,1.5 / 2020-01-02,inf / 2020-01-03,3.5",
        "day,v / 2020-01-01,1.5 kg / 2020-01-02,2 lb / 2020-01-03,3.5 kg",
        "day,v / 2020-01-01,1.5 / 2020-01-02,2.5 / 2020-01-03,3.5,9 / 2020-01-04,4.5 / "
        "2020-01-05,4.5",
        "t a b / 1 2.5 3.5 / 2 1.5 4.5 / 3 1.5 2.5 / 4 7.5 / 5 2.5 1.5",
        "day;v / 2020-01-01;1,234 / 2020-01-02;2,345",
        "12,5 / 11,7 / 13,1",
        "Region,1991,1992,1993 / North,3.5,3.6,3.8 / South,7.1,7.4,7.2",
        "week,v / 2020-W01,1.5 / 2020-W60,2.5 / 2020-W03,3.5",
    ],
)
def test_following_a_refusals_advice_reads_the_file(text):
    options = {}
    with pytest.raises(ValueError):
        read(text)
    for _ in range(4):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                assert read(text, **options).count() >= 2
            return
        except ValueError as error:
            name, value = re.search(r"(\w+)=('[^']*'|\w+)", str(error)).groups()
            assert name not in options, error
            options[name] = ast.literal_eval(value)
    pytest.fail(f"The advice led only to {options}.")


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ("13/02/2021 9:30 / 13/02/2021 23:45:10", ["2021-02-13 09:30:00", "2021-02-13 23:45:10"]),
        (
            "2021-03-27T12:00+05:30 / 2021-03-27T13:00+05:30",
            ["2021-03-27 12:00:00+05:30", "2021-03-27 13:00:00+05:30"],
        ),
        (  # The clocks go forward between these two, which are one hour apart.
            "2021-03-28T01:30+01:00 / 2021-03-28T03:30+02:00",
            ["2021-03-28 00:30:00+00:00", "2021-03-28 01:30:00+00:00"],
        ),
    ],
)
def test_times_of_day_and_offsets(times, expected):
    first, second = times.split(" / ")
    assert list(map(str, read(f"time,y / {first},1.5 / {second},2.5").index)) == expected


def test_a_spreadsheets_day_numbers_are_read_with_a_warning():
    with pytest.warns(cpga.ChangepointWarning, match="2021-01-01"):
        series = read("date,y / 44197,1.5 / 44198,2.5 / 44199,2")
    assert list(series.index) == list(pd.date_range("2021-01-01", periods=3))
