import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom
from statsmodels.datasets import co2, macrodata, sunspots

import cpga
from reference import assert_rate_at_least, noise, steps

T = np.arange(480)
STEP = noise(480, 0, [0.4]) + steps(480, [300], [0, 4])
SPIKES = 12 * np.isin(T, [17, 200, 420])
WAVE = 5 * np.sin(T * np.pi / 6)
CASES = {
    "plain": (STEP, {"change": "mean", "trend": False, "period": None, "outliers": False}),
    "all at once": (STEP + WAVE + SPIKES + T / 40, {"trend": True, "period": 12, "outliers": True}),
    "a bend": (noise(480, 1, [0.4]) + np.maximum(0, T - 300) / 8, {"change": "slope"}),
    "a walk": (np.cumsum(noise(480, 2) + 0.2) + steps(480, [300], [0, 14]), {"d": 1}),
    "variance": (noise(480, 3, [0.4]) * steps(480, [300], [1, 3]), {"change": "variance"}),
    "dynamics": (np.r_[noise(300, 4, [0.7]), noise(180, 5, [-0.6])], {"change": "all"}),
    "growth": (np.exp((STEP + T / 30) / 5), {"transform": "log", "trend": True}),
    "counts": (np.random.default_rng(0).poisson(steps(480, [300], [1, 3])), {"family": "count"}),
}


@pytest.mark.parametrize("name", CASES)
def test_it_chooses_the_model_and_detect_can_fit_that(name):
    y, expected = CASES[name]
    result = cpga.analyze(y)
    assert result.changepoints == pytest.approx([300], abs=12) and result.pvalue <= 0.05
    assert {key: result.model[key] for key in expected} == expected
    again = cpga.detect(y, **result.model)
    assert np.array_equal(again.changepoints, result.changepoints) and again.score == result.score
    assert result.alternatives["score"].is_monotonic_increasing
    assert result.alternatives["changepoints"][0] == result.changepoints.tolist()
    for copy in cpga.Result.from_json(result.to_json()), pickle.loads(pickle.dumps(result)):
        assert copy.summary() == result.summary() and copy.pvalue == result.pvalue
        assert copy.outliers.equals(result.outliers)


def test_given_arguments_are_kept():
    given = {"change": "trend", "period": 24, "ar": 2, "outliers": False, "min_dist": 30, "seed": 4}
    model = cpga.analyze(STEP + WAVE + SPIKES, **given).model
    assert {name: model[name] for name in given} == given
    assert cpga.analyze(STEP + WAVE, period=None).model["period"] is None
    with pytest.raises(TypeError, match="argument 'perod'"):
        cpga.analyze(STEP, perod=12)


def test_two_cycles_from_the_dates():
    days, t = pd.date_range("2015", periods=1500), np.arange(1500)
    y = noise(1500, 0, [0.4]) + 4 * np.sin(2 * np.pi * t / 365.25) + 2.0 * (days.day_of_week > 4)
    result = cpga.analyze(pd.Series(y, days).drop(days[100:140]))
    assert result.model["period"] == (7, 365.25) and result.changepoints.size == 0


@pytest.mark.parametrize(("n", "phi"), [(12, 0.8), (50, 0.5)])
def test_false_alarms_are_controlled(n, phi):
    results = [cpga.analyze(noise(n, seed, [phi])) for seed in range(300)]
    assert all((result.pvalue <= 0.05) == (len(result.changepoints) > 0) for result in results)
    assert sum(len(result.changepoints) > 0 for result in results) <= binom.ppf(0.99, 300, 0.05)


def test_detects_pvalue_allows_for_the_search():
    results = [cpga.detect(noise(40, seed, [0.6]), ar=0) for seed in range(200)]
    assert sum(len(result.changepoints) > 0 for result in results) > 100
    assert sum(result.pvalue <= 0.05 for result in results) <= binom.ppf(0.99, 200, 0.05)
    assert cpga.detect(STEP).pvalue < 0.002


def test_real_series(nile, acgh):
    assert cpga.analyze(nile).labels.tolist() == [1898]
    profile = cpga.analyze(acgh)
    # The probe at 124 is low, so the last gain can start on either side of it.
    assert profile.changepoints.tolist() in ([81, 85, 89, 96, at, 133] for at in (123, 125))
    assert 53 in profile.outliers["position"].tolist()
    assert cpga.analyze(sunspots.load_pandas().data["SUNACTIVITY"]).changepoints.size == 0
    gas = cpga.analyze(co2.load_pandas().data["co2"])
    assert gas.model["period"] and gas.level.iloc[[0, -1]].tolist() == pytest.approx(
        [315, 371], abs=4
    )
    macro = macrodata.load_pandas().data.set_axis(pd.period_range("1959Q1", periods=203, freq="Q"))
    assert 1980 in set(cpga.analyze(macro["realint"][1:], d=0).changes["after"].dt.year)
    growth = cpga.detect(np.log(macro["realgdp"]).diff(), change="variance")
    assert growth.labels.year.tolist() == [1983]


@pytest.mark.parametrize(
    "y", [[5.0] * 200, [1, 2], [3, 1, 2], [0, 0, 0, 1, 0], 1e300 * noise(60, 0)]
)
def test_degenerate_series_get_an_answer(y):
    assert cpga.analyze(y).summary().startswith("No change was found")


@pytest.mark.parametrize("n", [50, 90, 400])
def test_an_exact_line_is_steady(n):
    result = cpga.analyze(3 + np.arange(n) / 2)
    assert result.verdict == "steady" and result.level == pytest.approx(3 + np.arange(n) / 2)


@pytest.mark.parametrize("y", [[], [1.0], [np.nan] * 30])
def test_or_a_clear_error(y):
    with pytest.raises(ValueError, match="at least 2 values"):
        cpga.analyze(y)


def test_short_series_keep_their_shift_and_seldom_get_a_false_one():
    found = [cpga.analyze(noise(50, seed, [0.8])).changepoints for seed in range(150)]
    assert np.mean([len(each) > 0 for each in found]) < 0.09
    shift = steps(56, [26], [0, 3])
    series = [noise(56, seed, [0.4]) + shift for seed in range(200)]
    # By default the test allows for a walk, and passes over a shift that is still described.
    described = [cpga.analyze(y).phases["start"].to_numpy() for y in series]
    assert np.mean([np.any(abs(starts - 26) <= 2) for starts in described]) > 0.75
    found = [cpga.analyze(y, d=0).changepoints for y in series]
    assert np.mean([len(each) == 1 and abs(each[0] - 26) <= 2 for each in found]) > 0.75


def test_a_short_series_shift_passes_even_against_a_walk():
    shift = steps(56, [26], [0, 3])
    found = [cpga.analyze(noise(56, seed, [0.4]) + shift).changepoints for seed in range(400)]
    assert_rate_at_least([len(each) == 1 and abs(each[0] - 26) <= 2 for each in found], 0.75)


def test_spells_of_rough_noise_are_no_season():
    for seed in range(6):
        y = noise(1200, seed) * np.exp(0.12 * noise(1200, seed + 10, [0.98]))
        assert not cpga.analyze(y).model["periodic"]


def test_a_quarterly_cycle_that_grows_is_fitted_on_the_log_scale():
    t = np.arange(108)
    y = np.exp(t / 55 + (0.2 + t / 250) * np.cos(t * np.pi / 2) + 0.04 * noise(108, 0))
    model = cpga.analyze(pd.Series(y, pd.period_range("1960Q1", periods=108, freq="Q"))).model
    assert (model["transform"], model["period"]) == ("log", 4)
