"""Known dates, effects and forecasts."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.arima.model import ARIMA

import cpga
from reference import noise, steps

MONTHS = pd.date_range("2000", periods=300, freq="MS")
Y = pd.Series(20 + noise(300, 0, [0.4]) + steps(300, [100, 220], [0, 0.1, 5]), MONTHS)


@pytest.mark.parametrize("function", [cpga.detect, cpga.analyze])
def test_a_known_change_stands_beside_searched_ones(function):
    result = function(Y, known=["2008-05"])
    assert result.changepoints.tolist() == [100, 220]
    assert result.changes["pvalue"][0] > 0.05 > result.changes["pvalue"][1]
    assert result.confint().iloc[0][["lower", "upper"]].tolist() == [100, 100]
    assert cpga.detect(Y, **result.model).changepoints.tolist() == [100, 220]
    assert cpga.Result.from_json(result.to_json()).changes.equals(result.changes)


@pytest.mark.parametrize(
    "options",
    [
        {"max_changepoints": 1},
        {"n_changepoints": 1},
        {"min_shift": 2},
        {"outliers": True},
        {"change": "trend"},
        {"period": 12},
        {"ar": 0},
    ],
)
def test_it_survives_every_option(options):
    assert cpga.detect(Y.to_numpy(), known=[100], **options).changepoints.tolist() == [100, 220]


def test_it_pays_no_price_for_a_search():
    given, found = (
        cpga.detect(Y, known=[MONTHS[220]], criterion="bic"),
        cpga.detect(Y, criterion="bic"),
    )
    assert found.score - given.score == pytest.approx(np.log(300))


@pytest.mark.parametrize("date", ["1999-01", "2000-01", "2030-01"])
def test_a_date_outside_the_record(date):
    with pytest.raises(ValueError, match=r"outside the record.*2000-02-01 to 2024-12-01"):
        cpga.detect(Y, known=[date])


@pytest.mark.parametrize("change", ["mean", "trend"])
def test_the_size_and_coverage_in_a_short_correlated_series(change):
    rejected, covered = [], []
    for seed in range(500):
        y = np.arange(48) / 10 + noise(48, seed, [0.6])
        result = cpga.detect(y, change=change, trend=True, known=[24], max_changepoints=0)
        effect = result.effect(24)
        rejected.append(result.changes["pvalue"][0] <= 0.05)
        covered.append(effect["lower"] <= 0 <= effect["upper"])
    assert np.mean(rejected) <= 0.08 and 0.92 <= np.mean(covered) <= 0.98


@pytest.mark.parametrize("options", [{"transform": "log"}, {"family": "count"}])
def test_a_multiplicative_effect(options):
    t, rng, covered = np.arange(120), np.random.default_rng(0), []
    rates = 100 * np.exp(t / 200 + 0.3 * np.sin(t * np.pi / 6))
    for seed in range(250):
        y = rates * np.where(t >= 80, 0.8, 1)
        y = rng.poisson(y) if "family" in options else y * np.exp(0.1 * noise(120, seed, [0.3]))
        effect = cpga.detect(
            y, trend=True, period=12, known=[80], max_changepoints=0, **options
        ).effect(80)
        covered.append(effect["lower"] <= -0.2 * rates[80:].mean() <= effect["upper"])
    assert 0.92 <= np.mean(covered) <= 0.98
    assert effect["total"] == pytest.approx(40 * effect["mean"]) and effect[
        "percent"
    ] == pytest.approx(-20, abs=8)


def test_the_plot_shows_what_would_have_been():
    result = cpga.detect(Y, known=[MONTHS[220]], max_changepoints=0)
    (line,) = [line for line in result.plot().lines if line.get_label() == "without the change"]
    assert np.array_equal(line.get_ydata(), result.counterfactual(220)["mean"])
    assert line.get_ydata()[20:] == pytest.approx(np.full(60, result.segments["level"][0]))
    assert result.effect("2018-05").equals(result.effect(220)) and "mean effect" in result.summary()


def test_what_has_no_effect():
    with pytest.raises(ValueError, match=r"no change at 7.*\[220\]"):
        cpga.detect(Y).effect(7)
    with pytest.raises(ValueError, match="variance"):
        cpga.detect(Y, change="variance", known=[MONTHS[220]]).effect(220)
    frame = cpga.detect(pd.DataFrame({"a": Y, "b": -Y + noise(300, 1)}), known=[MONTHS[220]])
    assert frame.changes["pvalue"][0] < 1e-6
    for call in lambda: frame.effect(220), lambda: frame.forecast(3), lambda: frame.monitor([1.0]):
        with pytest.raises(ValueError, match="for one series"):
            call()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("p", "d", "q"), [(0, 0, 0), (2, 0, 0), (1, 0, 1), (1, 1, 0)])
def test_a_forecast_agrees_with_statsmodels(p, d, q):
    x, errors = noise(312, 5), noise(300, 4, [0.6], [0.3])
    y = 5 + np.arange(300) / 50 + 2 * x[:300] + (np.cumsum(errors) if d else errors)
    y[[40, 299]] = np.nan
    ours = cpga.detect(y, ar=p, d=d, ma=q, trend=True, exog=x[:300], max_changepoints=0).forecast(
        12, 0.9, x[300:]
    )
    theirs = (
        ARIMA(y, x[:300], (p, d, q), trend="t" if d else "ct").fit().get_forecast(12, exog=x[300:])
    )
    assert ours.index.tolist() == list(range(300, 312))
    assert ours.to_numpy() == pytest.approx(
        np.c_[theirs.predicted_mean, theirs.conf_int(alpha=0.1)], abs=0.04
    )


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2000", periods=303, freq="ME"),
        pd.bdate_range("2000", periods=303),
        pd.date_range("2000", periods=303, freq="h", tz="Europe/Paris"),
        pd.period_range("1900Q1", periods=303, freq="Q"),
        pd.Index(1700 + np.arange(303)),
        pd.Index(1700 + np.arange(303) / 4),
    ],
)
def test_the_labels_are_carried_on(index):
    y = pd.Series(Y.to_numpy(), index[:300]).drop(index[[7, 8]])
    forecast = cpga.Result.from_json(cpga.detect(y).to_json()).forecast(3)
    assert forecast.index.tolist() == index[300:].tolist()
    assert forecast["mean"].iloc[-1] == pytest.approx(25, abs=1)


def test_forecasts_are_in_the_datas_units():
    rng, season = np.random.default_rng(0), np.exp(np.sin(np.arange(612) * np.pi / 6))
    counts = cpga.detect(rng.poisson(10 * season[:600]), family="count", period=12).forecast(12)
    assert counts["mean"].to_numpy() == pytest.approx(10 * season[600:], rel=0.15)
    assert counts["upper"].to_numpy() == pytest.approx(
        stats.poisson.ppf(0.975, 10 * season[600:]), abs=3
    )
    for transform in "log", "rank":
        skewed = cpga.detect(np.exp(noise(2000, 0)), transform=transform).forecast(1).iloc[0]
        assert skewed[["lower", "upper"]].tolist() == pytest.approx(np.exp([-1.96, 1.96]), rel=0.15)
    with pytest.raises(ValueError, match="needs x1"):
        cpga.detect(Y, exog=noise(300, 1)).forecast(3)


def test_a_forecast_at_uneven_times_decays_from_the_last_value_to_the_mean():
    times = np.sort(np.random.default_rng(0).choice(3000, 300, replace=False)) + np.linspace(
        0, 1, 300
    )
    fit = cpga.detect(
        pd.Series(noise(3000, 0, [0.97])[times.astype(int) - 1], times), max_changepoints=0
    )
    ahead = fit.forecast(200)
    departures = (ahead["mean"] - fit.params["intercept"]).to_numpy()
    assert 0.3 < departures[0] / np.asarray(fit.resid)[-1] < 1 and abs(departures[-1]) < 1e-3
    assert (np.diff(ahead["upper"] - ahead["lower"]) > -1e-9).all()
