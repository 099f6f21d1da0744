import json
import pickle
import warnings

import joblib
import numpy as np
import pandas as pd
import pytest

import cpga
from reference import noise, steps

MONTHS = pd.period_range("1950-01", periods=360, freq="M")


def columns(count, n=300, first=0):
    return pd.DataFrame({f"c{k}": noise(n, first + k, [0.5]) for k in range(count)})


def assert_it_is_stored_whole(results):
    for copy in cpga.Results.from_json(results.to_json()), pickle.loads(pickle.dumps(results)):
        assert type(copy) is type(results) and copy.summary() == results.summary()
        assert copy.changes.equals(results.changes) and copy.failures == results.failures
    assert results.plot().axes


def test_each_lists_a_failure_and_goes_on():
    frame = columns(3).add(steps(300, [100], [0, 6]), axis=0).assign(empty=np.nan, text="a")
    with pytest.warns(cpga.ChangepointWarning, match="Skipped"):
        results = cpga.each(frame)
    assert list(results) == ["c0", "c1", "c2"] and list(results.failures) == ["empty", "text"]
    assert results.changes["changepoint"].tolist() == [100] * 3
    assert results["c1"].score == cpga.analyze(frame["c1"]).score
    assert_it_is_stored_whole(results)


def outcome_alone(y):
    """What analyze gives for one series: its stored result and its warnings, or its error."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        try:
            result = cpga.analyze(y)
        except (ValueError, TypeError) as error:
            return str(error)
    return described(result, [str(warning.message) for warning in raised])


def described(result, messages):
    return json.loads(result.to_json()) | {"warnings": set(messages)}


@pytest.mark.filterwarnings("ignore::cpga.ChangepointWarning")
@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(120),
        MONTHS[:120],
        MONTHS[:130].delete(range(50, 60)),
        pd.date_range("2020-03-27", periods=120, freq="h", tz="Europe/Paris"),
        pd.Index(np.cumsum(np.random.default_rng(0).exponential(size=120))),
        MONTHS[:120][::-1],
        MONTHS[:120].insert(5, MONTHS[4])[:120],
    ],
    ids=["rows", "months", "absent", "zoned", "uneven", "newest first", "repeated"],
)
def test_each_gives_every_column_what_analyze_gives_it_alone(index):
    """The columns share their index, and go through the stages in groups."""
    frame = columns(9, 120).add(steps(120, [40], [0, 5]), axis=0)
    frame = frame.assign(
        single=frame["c0"].astype("float32"),
        infinite=frame["c1"].mask(frame.index == 7, np.inf),
        counts=frame["c2"].abs().round().astype(int),
        empty=np.nan,
        nullable=frame["c3"].astype("Float64").mask(frame.index == 9),
        walk=frame["c4"].cumsum(),
    ).set_axis(index)
    results = cpga.each(frame)
    found = results.failures | {key: described(one, one.warnings) for key, one in results.items()}
    assert found == {key: outcome_alone(frame[key]) for key in frame}


@pytest.mark.filterwarnings("ignore::cpga.ChangepointWarning")
def test_a_warning_stays_with_the_series_that_raised_it():
    series = {k: pd.Series(noise(60, k), MONTHS[:60]) for k in range(12)}
    series[5] = series[5][::-1]
    results = cpga.each(series)
    assert list(results) == list(series)
    assert [k for k in results if any("newest" in text for text in results[k].warnings)] == [5]


def test_results_do_not_follow_later_edits_to_the_table():
    values = columns(2).to_numpy(copy=True)
    results = cpga.each(pd.DataFrame(values, copy=False))
    stored, values[:] = results.to_json(), 0
    assert results.to_json() == stored


def test_each_on_a_long_table_with_a_regressor():
    x = noise(200, 9)
    parts = [
        pd.DataFrame(
            {
                "site": site,
                "year": range(1800, 2000),
                "x": x,
                "y": noise(200, k) + 3 * x + steps(200, [50 * k], [0, 5]),
            }
        )
        for k, site in enumerate("ba", 1)
    ]
    results = cpga.each(pd.concat(parts).sort_values("year", kind="stable"), by="site", exog="x")
    assert results.changes[["site", "before"]].to_numpy().tolist() == [["b", 1849], ["a", 1899]]


def test_workers_and_clusters_change_nothing():
    from distributed import Client

    frame = columns(6).add(steps(300, [100], [0, 3]), axis=0)
    alone = cpga.each(frame).to_json()
    assert cpga.each(frame, n_jobs=2).to_json() == alone
    cluster = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with Client(**cluster), joblib.parallel_config(backend="dask"):
        assert cpga.each(frame, n_jobs=-1).to_json() == alone


@pytest.mark.parametrize("function", [cpga.detect, cpga.analyze])
def test_a_shared_change_names_its_columns(function):
    frame = columns(8) * 10.0 ** np.arange(-4, 4)
    frame.loc[100:, ["c1", "c6"]] += 4 * frame[["c1", "c6"]].std()
    frame.loc[200:, "c3"] -= 5 * frame["c3"].std()
    frame = frame.mask(np.random.default_rng(0).random(frame.shape) < 0.05).assign(
        flat=1.0, none=np.nan
    )
    result = function(frame)
    assert result.changepoints == pytest.approx([100, 200], abs=1)
    assert list(map(set, result.changes["columns"])) == [{"c1", "c6"}, {"c3"}]
    assert (
        result.fitted.shape == frame.shape and result.pvalue < 0.01 and len(result.confint()) == 2
    )
    assert cpga.detect(frame, **result.model).score == result.score
    for copy in cpga.Result.from_json(result.to_json()), pickle.loads(pickle.dumps(result)):
        assert copy.summary() == result.summary()


def test_a_frames_likelihood_is_that_of_its_columns():
    frame = columns(3).add(steps(300, [100], [0, 6]), axis=0)
    alone = sum(cpga.detect(frame[name], ar=1).loglik for name in frame)
    assert cpga.detect(frame, ar=1).loglik == pytest.approx(alone)


def test_correlated_noise_is_no_change():
    frames = (
        columns(10, first=20 * s).add(1.5 * noise(300, 999 + s, [0.5]), axis=0) for s in range(60)
    )
    assert sum(len(cpga.detect(frame).changepoints) > 0 for frame in frames) <= 3


def test_segment():
    names = np.repeat(["1", "2", "tiny", "empty", "X"], [400, 300, 1, 2, 12])
    y = 0.1 * noise(715, 0) + steps(715, [100, 104, 400, 600, 700], [0, 0.9, 0, 0.6, 0.75, -1])
    y[[250, 701, 702]] = 3, np.nan, np.nan
    results = cpga.segment(y, names, weights=np.full(715, 50))
    found = {name: at.tolist() for name, at in results.changepoints.items()}
    assert found == {"1": [100, 104], "2": [pytest.approx(200, abs=5)], "tiny": [], "X": []}
    assert results["1"].outliers["position"].tolist() == [250] and list(results.failures) == [
        "empty"
    ]
    assert results["X"].params["sigma2"] == pytest.approx(results["1"].params["sigma2"])
    assert results["1"].params["sigma2"] == pytest.approx(0.01, rel=0.15)
    assert cpga.segment(y, names, min_shift=0.25).changepoints["2"].size == 0
    assert_it_is_stored_whole(results)
    with pytest.raises(TypeError, match="argument 'period'"):
        cpga.segment(y, names, period=3)
    with pytest.raises(ValueError, match="'mbic' or a number"):
        cpga.segment(y, names, criterion="bic")


def network():
    climate = noise(360, 99) + 9 * np.cos(np.arange(360) * np.pi / 6) + steps(360, [240], [0, 2])
    return pd.DataFrame({f"s{k}": climate + k + 0.3 * noise(360, k) for k in range(8)}, MONTHS)


def test_a_break_goes_to_its_station_and_the_climate_to_none():
    clean = network()
    frame = clean.copy()
    frame.iloc[:100, 2] -= 3
    frame.iloc[:150, 0] = frame.iloc[300:, 1] = frame.iloc[40:60, 2] = np.nan
    results = cpga.homogenize(frame.assign(alone=np.nan))
    assert results.changes[["station", "changepoint"]].to_numpy().tolist() == [["s2", 100]]
    assert (results.adjusted - clean).abs().max().max() < 0.15 and list(results.failures) == [
        "alone"
    ]
    assert_it_is_stored_whole(results)


def test_a_documented_date_needs_less_evidence():
    def first_found(**known):
        for shift in np.arange(0, 0.3, 0.01):
            frame = network()
            frame.iloc[180:, 4] += shift
            found = cpga.homogenize(frame, coordinates=np.c_[range(8), range(8)], **known).changes
            if len(found):
                return shift, found[["station", "changepoint"]].to_numpy().tolist()

    shift, found = first_found(history={"s4": ["1965-01"], "s5": [MONTHS[90]]})
    assert found == [["s4", 180]]
    assert 0 < shift < first_found()[0]
