"""Times that are clustered, repeated or mistaken, and periods that the series cannot show."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import cpga
from reference import assert_rate_at_least, assert_rate_at_most, generators, noise, steps


def test_a_stray_time_is_named_and_makes_no_change():
    times, changed = pd.date_range("2024", periods=299, freq="s").insert(0, pd.Timestamp(0)), []
    for rng in generators(12):
        with pytest.warns(cpga.ChangepointWarning, match="1970-01-01 lies far"):
            changed.append(
                len(cpga.analyze(pd.Series(rng.normal(size=300), times)).changepoints) > 0
            )
    assert_rate_at_most(changed, 0.05)


def test_a_step_in_two_bursts_a_year_apart():
    times = pd.date_range("2023", periods=150, freq="min").append(
        pd.date_range("2024", periods=150, freq="min")
    )
    results = [
        cpga.analyze(pd.Series(rng.normal(size=300) + steps(300, [80], [0, 5]), times))
        for rng in generators(40)
    ]
    assert_rate_at_least(
        [r.changepoints.tolist() == [80] and not r.model["period"] for r in results], 0.9
    )


@pytest.mark.filterwarnings("ignore::cpga.ChangepointWarning")
def test_a_few_bursts_show_no_cycle():
    for rng in generators(30):
        gaps = np.where(np.arange(25) % 6, rng.exponential(0.02, 25), rng.exponential(200, 25))
        times = pd.Timestamp("2020") + pd.to_timedelta((gaps + 0.001).cumsum(), unit="D")
        y = rng.uniform(80, 160, 5)[np.arange(25) // 6] + rng.normal(size=25)
        assert cpga.analyze(pd.Series(y, times)).model["period"] is None


@pytest.mark.parametrize("function", [cpga.detect, cpga.analyze])
def test_a_period_longer_than_the_series_is_refused_before_any_work(function):
    tracemalloc.start()
    for period in 365.25, 1e9:
        with pytest.raises(ValueError, match=r"period=.* is longer than the series"):
            function(noise(200, 0), period=period)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e7 and function(noise(200, 0), period=210.5).model["period"] == 210.5


def test_counts_that_are_negative_or_out_of_nothing():
    with pytest.raises(ValueError, match="needs whole numbers"):
        cpga.analyze(noise(100, 0), family="count")
    patients = steps(200, [50, 70], [1000, 0, 1000])
    cases = np.random.default_rng(0).poisson(patients * steps(200, [120], [0.02, 0.04]))
    assert cpga.analyze(cases, exposure=patients).changepoints == pytest.approx([120], abs=2)


def test_replicates_show_a_plateau():
    doses, found = np.repeat(np.arange(1.0, 13), 5), []
    for rng in generators(20):
        y = pd.Series(np.minimum(doses, 7) + rng.normal(0, 0.5, 60), doses)
        result = cpga.detect(y, change="slope", ar=0)
        found.append(len(result.labels) == 1 and abs(result.labels[0] - 7) <= 1)
    assert_rate_at_least(found, 0.9)
    assert cpga.Result.from_json(result.to_json()).forecast(2).index.tolist() == pytest.approx(
        [13, 14], abs=0.01
    )
    with pytest.raises(ValueError, match="ar=0"):
        cpga.detect(y)


@pytest.mark.parametrize(
    ("form", "flags"),
    [
        ("%d/%m/%Y", "--dayfirst --known 01/07/2012"),
        ("%d/%m/%Y", "--known 01/07/2012"),
        ("%m/%d/%Y", "--known 07/01/2012"),
        ("%Y-%m-%d", "--known 01.07.2012"),
    ],
)
def test_a_date_in_a_flag_is_read_as_the_files_are(run, form, flags):
    days = pd.date_range("2012", periods=300, name="date")
    pd.Series(noise(300, 0), days, name="y").to_csv("a.csv", date_format=form)
    out = run(f"detect a.csv {flags} --max-changepoints 0 --csv -")[1]
    assert out.splitlines()[1].split(",")[2] == "2012-07-01"
    if form.startswith("%Y"):
        assert "year first" in run("detect a.csv --known 01/07/2012")[2]
