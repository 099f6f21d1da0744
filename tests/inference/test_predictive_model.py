"""Effects, sizes and forecasts after analyze."""

import pickle

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter

import cpga
from reference import assert_rate_at_least, assert_rate_at_most, generators, noise, steps

MONTHS, T = pd.date_range("2015", periods=84, freq="MS"), np.arange(84)


def covers(effect, truth):
    return effect["lower"] <= truth <= effect["upper"]


@pytest.mark.parametrize(
    "added", [-0.6 * np.maximum(0, T - 47), np.clip(T - 52, 0, 12) * 1.0], ids=["turn", "late"]
)
def test_an_effect_of_any_shape_is_covered_over_the_whole_window(added):
    covered = []
    for rng in generators(20):
        y = 50 + 0.3 * T + rng.normal(size=84) + added
        covered.append(covers(cpga.analyze(y, known=[48]).effect(48), added[48:].mean()))
    assert_rate_at_least(covered, 0.9)


@pytest.mark.parametrize("function", [cpga.analyze, cpga.detect])
@pytest.mark.filterwarnings("ignore::cpga.ChangepointWarning")
def test_the_intervals_agree_with_the_pvalue_and_the_window_can_end(function):
    y = pd.Series(30 + noise(84, 0, [0.6]) + steps(84, [60], [0, 2]), MONTHS)
    result = function(y, known=["2020-01"])
    effect = result.effect("2020-01", until="2020-12")
    assert effect["total"] == pytest.approx(12 * effect["mean"])
    edge = result.effect("2020-01", 1 - effect["pvalue"], until="2020-12")
    assert edge[["lower", "total_lower", "percent_lower"]].tolist() == pytest.approx(
        [0] * 3, abs=1e-4
    )
    table = result.counterfactual("2020-01", until="2020-12")
    assert table["observed"].equals(y["2020"].rename("observed"))
    assert ((table["lower"] < table["mean"]) & (table["mean"] < table["upper"])).all()
    running = result.plot_effect("2020-01", until="2020-12").axes[1].lines[0].get_ydata()
    assert running[-1] == pytest.approx(effect["total"])
    assert "95% interval" not in [text.get_text() for text in result.plot().get_legend().texts]
    with pytest.raises(ValueError, match="comes before"):
        result.effect("2020-01", until="2019-06")


def test_a_series_that_drifts_from_its_control_seldom_has_an_effect():
    false = []
    for rng in generators(30):
        control = 50 + rng.normal(size=84).cumsum()
        y = control + 0.3 * rng.normal(size=84).cumsum() + 0.5 * rng.normal(size=84)
        false.append(not covers(cpga.analyze(y, known=[66]).effect(66, controls=control), 0))
    assert_rate_at_most(false, 0.1)


def test_more_controls_than_values():
    covered, errors = [], []
    for rng in generators(30):
        factors = rng.normal(size=(30, 2)).cumsum(axis=0)
        table = 50 + factors @ rng.uniform(0, 2, (2, 41)) + 0.3 * rng.normal(size=(30, 41))
        y = table[:, 0] - steps(30, [20], [0, 8])
        effect = cpga.analyze(y, known=[20]).effect(20, controls=table[:, 1:])
        covered.append(covers(effect, -8))
        errors.append(abs(effect["mean"] + 8))
    assert_rate_at_least(covered, 0.9)
    assert np.median(errors) < 1
    table[3, 2] = np.nan
    with pytest.raises(ValueError, match="control 1 is missing at position 3"):
        cpga.analyze(y, known=[20]).effect(20, controls=table[:, 1:])


def test_hurricane_marias_excess_deaths(classic):
    result = cpga.analyze(classic("Puerto Rico")[:"2018-04-10"], known=["2017-09-20"])
    effect = result.effect("2017-09-20")
    assert effect["total_lower"] < 1786 < effect["total_upper"]
    assert effect["total"] == pytest.approx(1786, rel=0.35)


@pytest.mark.filterwarnings("ignore::cpga.ChangepointWarning")
@pytest.mark.parametrize("fitted", [cpga.analyze, lambda y: cpga.detect(y, trend=True)])
def test_data_that_are_never_negative_get_no_negative_forecast(fitted):
    forecast = fitted(np.linspace(60, 15, 84) + noise(84, 0)).forecast(100)
    assert forecast.min(axis=None) >= 0 and forecast["mean"].iloc[-1] < 10


def test_forecasts_cover_later_values():
    covered = []
    for rng in generators(40):
        t = np.arange(132)
        y = 100 + rng.normal(size=132).cumsum() + rng.normal(size=132) + 5 * np.sin(t * np.pi / 6)
        last = cpga.analyze(y[:120]).forecast(12).iloc[-1]
        covered.append(covers(last, y[-1]))
    assert_rate_at_least(covered, 0.9)


def test_the_predictive_model_is_fitted_only_when_a_number_is_asked_for(monkeypatch):
    monkeypatch.setattr("cpga._prediction.state_space.structural_filter", None)
    result = cpga.analyze(noise(200, 0) + steps(200, [100], [0, 5]))
    assert result.changepoints.tolist() == [100] and result.verdict == "changes"
    with pytest.raises(TypeError, match="not callable"):
        result.forecast(1)


def test_min_shift_in_percent():
    y = steps(300, [100, 200], [100, 103, 113]) + 0.3 * noise(300, 0)
    for function in cpga.analyze, cpga.detect:
        assert function(y, min_shift="5%").changepoints.tolist() == [200]
        assert function(y, min_shift="2%").changepoints.tolist() == [100, 200]
    assert cpga.segment(np.log2(y), ["1"] * 300, min_shift="5%")["1"].changepoints.tolist() == [200]
    with pytest.raises(ValueError, match="percentage such as"):
        cpga.analyze(y, min_shift="five")


def test_a_holiday_week_that_moves_is_no_change():
    days = pd.date_range("2015", "2021-12-31")
    starts = pd.to_datetime([f"{year}-01-20" for year in range(2015, 2023)])
    starts += pd.to_timedelta(np.random.default_rng(0).integers(0, 30, 8), unit="D")
    dates = [start + pd.Timedelta(days=k) for start in starts for k in range(7)]
    y = pd.Series(50 + noise(len(days), 0) + steps(len(days), [1500], [0, 4]), days)
    y -= 15 * days.isin(dates)
    result = cpga.analyze(y, holidays={"New Year": dates})
    assert result.changepoints == pytest.approx([1500], abs=2)
    assert cpga.detect(y, **result.model).changepoints.tolist() == result.changepoints.tolist()
    for copy in result, cpga.Result.from_json(result.to_json()), pickle.loads(pickle.dumps(result)):
        forecast = copy.forecast(60)["mean"]
        expected = 54 - 15 * forecast.index.isin(dates)
        assert forecast.to_numpy() == pytest.approx(expected, abs=1)
    assert not result.monitor(expected + noise(60, 1))


def test_a_countrys_holidays_by_the_month_and_by_the_day(classic):
    months = pd.period_range("2000-01", "2019-12", freq="M")
    good_fridays = [easter(year) - pd.Timedelta(days=2) for year in range(2000, 2020)]
    y = pd.Series(
        noise(240, 0) + 10.0 * months.isin(pd.PeriodIndex(good_fridays, freq="M")), months
    )
    params = cpga.detect(y, holidays="DE", period=12).params
    assert params["Good Friday"] == pytest.approx(10, abs=2.5) and "Christmas Day" not in params
    riders = classic("Chicago trains")[-1500:]
    result = cpga.analyze(riders[:-60], holidays="US")
    assert result.params["Labor Day"] < -1 and result.monitor(10 * riders[-60:]).position == 2
    assert result.forecast(400)["mean"].min() > 0.3 and result.fitted.min() > 0.3
    with pytest.raises(ValueError, match="need dates"):
        cpga.analyze(noise(50, 0), holidays="US")
    with pytest.raises(ValueError, match="no known country"):
        cpga.analyze(riders, holidays="Atlantis")


def test_a_known_date_has_an_effect_even_if_only_the_variance_was_seen_to_change():
    y = noise(400, 3) * np.repeat([1, 6], [150, 250])
    assert cpga.analyze(y).model["change"] == "variance"
    effect = cpga.analyze(y, known=[300]).effect(300)
    assert effect["lower"] < 0 < effect["upper"]


@pytest.mark.parametrize("function", [cpga.analyze, cpga.detect])
@pytest.mark.parametrize("growth", [0, 1])
def test_an_effect_is_the_data_less_the_counterfactual(function, growth):
    y = np.exp(growth * noise(84, 1).cumsum() / 2) + 9 + noise(84, 0) / 9 + 40 * (T == 70)
    result = function(y, known=[40], outliers=True)
    table, effect = result.counterfactual(40), result.effect(40)
    assert table.index.tolist() == list(range(40, 84))
    assert effect["mean"] == pytest.approx((table["observed"] - table["mean"]).mean())
    assert effect["lower"] < effect["mean"] < effect["upper"]
    assert "that the level leaves out" in " ".join(result.summary().split())


def test_the_niles_fall_is_significant(nile):
    assert cpga.analyze(nile, known=[1899]).effect(1899)["pvalue"] < 0.05


@pytest.mark.parametrize(
    ("added", "rate"),
    [(steps(100, [50], [0, 5]), 0.99), (0.15 * np.maximum(0, np.arange(100) - 50), 0.95)],
    ids=["step", "slope"],
)
def test_a_plain_change_at_a_known_date_is_significant(added, rate):
    results = [cpga.analyze(added + rng.normal(size=100), known=[50]) for rng in generators(60)]
    assert_rate_at_least([result.effect(50)["pvalue"] <= 0.05 for result in results], rate)


def shared_shock(rng):
    return 50 + rng.normal(size=(84, 7)) - 20 * (T >= 60)[:, None]


def test_a_shock_that_the_controls_share_is_no_effect():
    tables = [shared_shock(rng) for rng in generators(40)]
    effects = [cpga.analyze(x[:, 0], known=[60]).effect(60, controls=x[:, 1:]) for x in tables]
    assert_rate_at_most([effect["pvalue"] <= 0.05 for effect in effects], 0.1)


def test_controls_units_order_and_container_do_not_matter():
    table = pd.DataFrame(shared_shock(np.random.default_rng(0)), MONTHS, list("yabcdef"))
    result, controls = cpga.analyze(table.pop("y"), known=["2020-01"]), table
    effect, placebos = result.effect(60, controls=controls), result.placebos(60, controls)
    for other in controls * [1, 1e3, 1e-3, 5, 1, 1] - 7, controls[::-1], dict(controls.items()):
        assert result.effect(60, controls=other).tolist() == pytest.approx(
            effect.tolist(), rel=1e-3
        )
    assert placebos.index.tolist() == list("abcdef") and placebos["weight"].min() >= 0
    assert placebos["weight"].sum() == pytest.approx(1) and placebos.notna().all(axis=None)
    alone = cpga.analyze(controls["a"], known=["2020-01"]).effect(60, controls=controls.iloc[:, 1:])
    assert placebos["effect"]["a"] == pytest.approx(alone["mean"], abs=0.3)


def test_the_summary_and_the_page_answer_the_same_question(tmp_path):
    table = pd.DataFrame(shared_shock(np.random.default_rng(0)), MONTHS)
    result = cpga.analyze(table[0] + steps(84, [60], [0, 33]), known=["2020-01"])
    asked = {"until": "2020-06", "controls": table.iloc[:, 1:]}
    words = f"to 2020-06-01, 0 is on average {result.effect(60, **asked)['mean']:.1f} above"
    result.to_html(tmp_path / "page.html", steps=3, **asked)
    page = (tmp_path / "page.html").read_text()
    assert words in " ".join(result.summary(**asked).split("\n\n")[0].split())
    assert (
        page.index(words) < page.index("The forecast for 2022-03-01") < page.index("whole record")
    )


@pytest.mark.parametrize("until", ["2020-12", 2020, "2020Q4", "31.12.2020"])
@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_a_window_includes_all_of_the_period_that_ends_it(until, zone):
    y = pd.Series(noise(400, 0), pd.date_range("2020-09", periods=400, freq="12h", tz=zone))
    table = cpga.detect(y, known=["2020-11-15"]).counterfactual("2020-11-15", until=until)
    assert table.index[-1] == pd.Timestamp("2020-12-31 12:00", tz=zone)


def test_counts_that_dwindle_are_forecast_to_dwindle():
    rates, near = 30 * 0.05 ** (np.arange(150) / 119), []
    for rng in generators(30):
        forecast = cpga.analyze(rng.poisson(rates[:120])).forecast(30)
        near.append(0.5 <= forecast["mean"].sum() / rates[120:].sum() <= 1.5)
    assert_rate_at_least(near, 0.9)


@pytest.mark.parametrize("frequency", ["W-SUN", "W-MON"])
def test_weekly_holidays_do_not_depend_on_a_stated_frequency(frequency):
    y = pd.Series(noise(200, 0), pd.date_range("2015", periods=200, freq=frequency))
    stated, bare = (cpga.detect(z, holidays="US").params for z in (y, y.set_axis(y.index.tolist())))
    assert stated.equals(bare)


@pytest.mark.parametrize("zone", ["Europe/Paris", "America/Sao_Paulo"])
@pytest.mark.parametrize("frequency", ["h", "D"])
def test_a_forecast_crosses_the_hour_that_spring_skips(zone, frequency):
    start = "2018-02-01 02:30" if zone == "Europe/Paris" else "2018-09-01"
    naive = pd.date_range(start, periods=50 * (24 if frequency == "h" else 1), freq=frequency)
    y = pd.Series(noise(len(naive), 0), naive.tz_localize(zone).tolist())
    labels = cpga.detect(y).forecast(len(y)).index
    assert labels.is_monotonic_increasing and labels.is_unique and labels[0] > y.index[-1]
