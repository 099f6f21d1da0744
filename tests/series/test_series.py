import datetime
import pickle
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest

import cpga
from cpga._series import Series
from reference import noise, steps

Y = np.round(8 * (noise(120, 1, [0.3]) + steps(120, [50], [0, 7])))
GAPS = [0, 7, 8, 90, 119]
HOLED = np.where(np.isin(np.arange(120), GAPS), np.nan, Y)
MONTHS = pd.date_range("1950-01-01", periods=120, freq="MS")


@pytest.mark.parametrize(
    "y",
    [
        Y.tolist(),
        tuple(Y),
        Y.astype(np.int8),
        Y.astype(np.float32),
        Y.astype(">f8"),
        np.repeat(Y, 2)[::2],
        np.broadcast_to(Y, 120),
        Y[:, None],
        pd.Series(Y, dtype="Int64"),
        pd.Series(Y, dtype=object),
        pd.DataFrame({"a": Y}),
    ],
)
def test_every_container_gives_the_same_answer(y):
    before = np.array(y, dtype=float)
    result = cpga.detect(y)
    assert (result.changepoints.tolist(), result.score) == ([50], cpga.detect(Y).score)
    assert np.array_equal(np.array(y, dtype=float), before)


@pytest.mark.parametrize(
    "y",
    [
        [None if np.isnan(value) else value for value in HOLED],
        [pd.NA if np.isnan(value) else value for value in HOLED],
        pd.Series(HOLED, dtype="Float64"),
        np.ma.masked_array(np.nan_to_num(HOLED, nan=np.inf), np.isnan(HOLED)),
    ],
)
def test_every_kind_of_gap(y):
    result = cpga.detect(y)
    assert (result.changepoints.tolist(), result.score) == ([50], cpga.detect(HOLED).score)
    assert np.flatnonzero(np.isnan(result.resid)).tolist() == GAPS
    assert result.segments["n"].tolist() == [47, 68]


def test_a_change_inside_a_gap():
    y = pd.Series(Y, index=range(1900, 2020), copy=True)
    y.loc[1946:1954] = np.nan
    result = cpga.detect(y)
    assert (result.changepoints.tolist(), result.labels.tolist()) == ([46], [1945])
    assert "1945 → 1955" in result.summary()
    assert result.confint().loc[0, ["lower", "upper"]].tolist() == [46, 55]


def test_min_dist_counts_observed_values():
    y = np.r_[50.0, 51, [np.nan] * 10, noise(60, 0)]
    assert cpga.detect(y, ar=0, min_dist=2).changepoints.tolist() == [2]
    assert cpga.detect(y, ar=0, min_dist=4).changepoints.tolist() == [14]


@pytest.mark.parametrize(
    "index",
    [
        MONTHS,
        MONTHS + pd.offsets.MonthEnd(),
        MONTHS + pd.Timedelta(days=14),
        MONTHS.to_period(),
        pd.Index(MONTHS.date),
        pd.date_range("1900", periods=120, freq="YS"),
        pd.date_range("2021-03-01", periods=120, tz="Europe/Paris"),
        pd.date_range("2021-10-29", periods=120, freq="h", tz="Europe/Paris"),
        pd.bdate_range("2020-01-01", periods=120),
        pd.Index(np.arange(1880, 2000)),
        pd.Index(np.round(1950 + np.arange(120) / 12, 3)),
    ],
)
def test_absent_dates_are_gaps(index):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = cpga.detect(pd.Series(HOLED, index).dropna(), ar=1)
    assert result.score == pytest.approx(cpga.detect(HOLED, ar=1).score)
    assert result.changepoints.tolist() == [47] and result.labels[0] == index[49]
    assert result.fitted.index.equals(index.delete(GAPS))
    assert cpga.Result.from_json(result.to_json()).summary() == result.summary()


def test_seasons_follow_the_calendar_across_absent_dates():
    y = pd.Series(Y + 60 * (MONTHS.month == 7), MONTHS).drop(MONTHS[[3, 4, 70]])
    result = cpga.detect(y, period=12)
    assert result.labels.tolist() == [MONTHS[49]]
    assert result.params.filter(like="season").idxmax() == "season_7"


def test_a_model_that_takes_uneven_times_as_consecutive_says_so():
    times = np.cumsum(np.random.default_rng(0).exponential(size=120))
    with pytest.warns(cpga.ChangepointWarning, match="irregular.*count observations"):
        result = cpga.detect(pd.Series(Y, times), ar=2)
    assert result.score == cpga.detect(Y, ar=2).score
    assert "irregular" in result.warnings[0]


@pytest.mark.parametrize(
    ("y", "cause"),
    [
        (pd.Series(Y[:4], MONTHS[[0, 1, 1, 2]]), "1950-02-01 is repeated"),
        (pd.Series(Y[:4], MONTHS[[0, 3, 2, 1]]), "not sorted: 1950-03-01"),
        ([1.0, 2.0, np.inf, 4.0], "infinite at position 2"),
        ([1.0, "two", 3.0], "'two' at position 1"),
        (pd.DataFrame({"a": Y, "b": "text"}), "Column 'b'"),
        (np.ones((9, 3)), r"shape \(9, 3\)"),
        (Y + 1j, "real"),
        ("data.csv", "read_series"),
        (None, "sequence of numbers"),
    ],
)
def test_bad_data_is_named(y, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        cpga.detect(y)


def test_the_two_step_objective_refuses_gaps():
    with pytest.raises(ValueError, match="NaN at position 0"):
        cpga.AR1Objective(HOLED)


def test_clocks_that_change_at_midnight():
    hours = pd.date_range("2024-04-23 23:00", periods=120, freq="h", tz="Africa/Cairo")
    result = cpga.detect(pd.Series(Y, hours))
    assert "2024-04-26 01:00:00+03:00" in result.summary() and result.plot().has_data()


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("1200-01", periods=120, freq="M"),
        pd.period_range("1200", periods=120, freq="Y"),
        pd.Index([datetime.date(1200 + year, 1, 1) for year in range(120)]),
    ],
)
def test_dates_from_the_year_1200(index):
    x = cpga.detect(pd.Series(Y, index)).plot().lines[0].get_xdata()
    assert x[0] == np.datetime64("1200-01-01")


def test_exog_with_other_row_numbers_is_refused():
    y, x = pd.Series(Y), pd.Series(noise(120, 9))
    for given, exog in (y, x[::-1]), (y[5:], x[:-5]), (y.set_axis(x.index[::-1]), x):
        with pytest.raises(ValueError, match="reindex"):
            cpga.detect(given, exog=exog)
    aligned = cpga.detect(y, exog=x[::-1].reindex(y.index)).score
    assert aligned == cpga.detect(y.set_axis(range(1900, 2020)), exog=x).score


def test_an_oversized_exog_is_refused_before_it_is_copied():
    y, wide = np.zeros(10**6), np.broadcast_to(1.0, (10**6, 300))
    tracemalloc.start()
    with pytest.raises(ValueError, match="limit"):
        cpga.detect(y, exog=wide)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5 * y.nbytes


def test_a_series_that_is_unpickled_in_place_has_aligned_arrays():
    series, buffers = Series(np.array([1, np.nan, 3, 4]), clock=np.array([0, 1.5, 2, 7])), []
    times = series.times
    message = pickle.dumps(series, protocol=5, buffer_callback=buffers.append)
    shifted = [memoryview(b"x" + bytes(buffer))[1:] for buffer in buffers]
    copy = pickle.loads(message, buffers=shifted)
    for name, expected in ("values", series.values), ("clock", series.clock), ("times", times):
        assert getattr(copy, name).flags.aligned
        np.testing.assert_array_equal(getattr(copy, name), expected)
