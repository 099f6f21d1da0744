"""Layouts that statistical offices and grid operators publish. The values are invented."""

import io

import numpy as np
import pandas as pd
import pytest

import cpga


def table(*lines, **options):
    return cpga.read_table(io.StringIO("\n".join(lines)), **options)


def test_years_and_months_with_no_heading_above_a_row_of_units():
    with pytest.warns(cpga.ChangepointWarning, match="dash often means 0"):
        found = table(
            *(
                "Widget prices;;;",
                ";;Index;Change",
                ";;2020=100;in (%)",
                "2021;November;101.0;+0.4",
            ),
            *("2021;December;101.0;-", "2022;January;...;...", "______"),
        )
    assert list(found) == ["Index", "Change"]
    assert found.index.equals(pd.period_range("2021-11", periods=3, freq="M"))
    assert found["Change"].tolist() == pytest.approx([0.4, np.nan, np.nan], nan_ok=True)


def test_intervals_through_the_change_of_the_clocks():
    rows = [f'"29.10.2023 0{h}:00 - 29.10.2023 0{h + 1}:00","3{h}.25"' for h in (1, 2, 2, 3)]
    found = table('"MTU (CET/CEST)","Price"', *rows)
    assert found.index.tz_convert("UTC").hour.tolist() == [23, 0, 1, 2]


def test_times_across_with_units_below_them_and_footnotes():
    found = table(
        *('"Geography","Canada",,', '"Products 2","January 2020","February 2020"', ',"2002=100",'),
        *('"All-items","101.1","101.4"', '"Food 3","99.0","99.6"', "", "Footnotes:", '3,"A note."'),
    )
    assert found.to_dict("list") == {"All-items": [101.1, 101.4], "Food 3": [99.0, 99.6]}
    assert found.index.equals(pd.period_range("2020-01", periods=2, freq="M"))


@pytest.mark.parametrize(
    "text", ['{\n "benchmarks": [\n {"mean": 0.1}\n ]\n}', '{"a": 1}\n{"a": 2}', "[1, 2, 3]"]
)
def test_json_is_named(text):
    with pytest.raises(ValueError, match="This is JSON, and cpga reads tables"):
        table(text)


@pytest.mark.parametrize("name", ["Unemployed persons", "A2"])
def test_the_top_of_a_tall_header_selects_a_column(name):
    header = ",Employed persons,Unemployed persons", "Unit,Number,Number", "Series Type,Trend,Trend"
    rows = [f"2020-{month:02}-01,{600 + month}.5,{40 + month}.5" for month in range(1, 13)]
    found = table(*header, "Frequency,Month,Month", "Series ID,A1,A2", *rows, column=name)
    assert found.iloc[:2, 0].tolist() == [41.5, 42.5]


def test_a_spreadsheets_day_numbers_under_month():
    with pytest.warns(cpga.ChangepointWarning, match="spreadsheet's 2020-01-01"):
        assert table("month,v", "43831,1.5", "43862,2.5", "43891,3.1").index.month.tolist() == [
            1,
            2,
            3,
        ]


@pytest.mark.filterwarnings("error")
def test_99_is_no_code_where_it_follows_98():
    humidity = [80, 85, 90, 92, 95, 96, 97, 97, 98, 98, 99, 99, 99, 99]
    assert table("humidity", *map(str, humidity))["humidity"].tolist() == humidity
