"""A size is the change in the data's units at that time, in every model."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import cpga
from reference import noise, steps

N, AT = 300, 200
T, X = np.arange(N), noise(N, 99)
AFTER, WAVE = 1.0 * (T >= AT), np.sin(T * np.pi / 6)
UNEVEN = np.cumsum(np.random.default_rng(0).exponential(size=N))


def rain(rng, n=N, factor=4):
    return (
        (rng.random(n) < 0.4)
        * rng.gamma(0.8, 10, n)
        * np.where(np.arange(n) >= n * 2 / 3, factor, 1)
    )


def ar(rng):
    return noise(N, rng.integers(2**31), [0.4])


# By name: a series from a generator, the model, and the true size.
MODELS = {
    "mean": (lambda rng: 10 + 3 * AFTER + ar(rng), {}, 3),
    "trend and cycle": (
        lambda rng: 10 + T / 30 + WAVE + 3 * AFTER + ar(rng),
        {"trend": True, "period": 12},
        3,
    ),
    "lines": (lambda rng: 10 + AFTER * (3 + (T - AT) / 20) + ar(rng), {"change": "trend"}, 3),
    "bend": (lambda rng: 10 + AFTER * (T - AT + 1) / 10 + ar(rng), {"change": "slope"}, 0.1),
    "regression": (
        lambda rng: 10 + AFTER * (3 + X - X.mean()) + ar(rng),
        {"change": "regression", "exog": X},
        3,
    ),
    "season": (
        lambda rng: 10 + WAVE + AFTER * (3 + WAVE) + ar(rng),
        {"change": "season", "period": 12},
        3,
    ),
    "variance": (lambda rng: 10 + (1 + AFTER) * rng.normal(size=N), {"change": "variance"}, 1),
    "mean and variance": (
        lambda rng: 10 + 3 * AFTER + (1 + AFTER) * rng.normal(size=N),
        {"change": "meanvar"},
        3,
    ),
    "walk": (lambda rng: 100 + np.cumsum(rng.normal(size=N)) + 12 * AFTER, {"d": 1}, 12),
    "log": (lambda rng: 10 * np.exp(0.3 * ar(rng)) * 10**AFTER, {"transform": "log"}, 90),
    "log and trend": (
        lambda rng: np.exp(T / 100 + 0.2 * ar(rng)) * 2**AFTER,
        {"transform": "log", "trend": True},
        np.exp(2),
    ),
    "log bend": (
        lambda rng: np.exp(1 + AFTER * (T - AT + 1) / 50 + 0.1 * ar(rng)),
        {"transform": "log", "change": "slope"},
        np.e / 50,
    ),
    "rank": (rain, {"transform": "rank"}, 9.6),
    "counts": (lambda rng: rng.poisson(4 + 6 * AFTER), {"family": "count"}, 6),
    "counts and trend": (
        lambda rng: rng.poisson(20 * np.exp(2 * (T / N - 0.5)) * 2**AFTER),
        {"family": "count", "trend": True},
        20 * np.exp(1 / 3),
    ),
    "overdispersed counts": (
        lambda rng: rng.poisson(rng.gamma(3, (4 + 6 * AFTER) / 3)),
        {"family": "count"},
        6,
    ),
    "uneven": (
        lambda rng: pd.Series(10 + UNEVEN / 30 + 3 * AFTER + rng.normal(size=N), UNEVEN),
        {"trend": True},
        3,
    ),
}


def fit(y, model):
    known = [y.index[AT] if isinstance(y, pd.Series) else AT]
    return cpga.detect(y, known=known, max_changepoints=0, **model)


@pytest.mark.parametrize("name", MODELS)
def test_the_standard_error_covers_the_size(name):
    draw, model, truth = MODELS[name]
    rng = np.random.default_rng(0)
    tables = [fit(draw(rng), model)._answer.fit.tables.changes for _ in range(400)]
    covered = np.mean(
        [abs(table["size"][0] - truth) <= 1.96 * table["size_se"][0] for table in tables]
    )
    assert 0.92 <= covered <= 0.98


@pytest.mark.parametrize(
    "name", sorted(MODELS.keys() - {"variance", "bend", "log bend", "regression"})
)
def test_the_summary_the_tables_and_the_fitted_values_agree(name):
    draw, model, _ = MODELS[name]
    result = fit(draw(np.random.default_rng(1)), model)
    change, fitted = result.changes.iloc[0], np.asarray(result.fitted)
    lag = 12 if "period" in model else 1
    jump = fitted[AT : AT + lag].mean() - fitted[AT - lag : AT].mean()
    carried = fitted[AT - lag : AT].mean() - fitted[AT - 2 * lag : AT - lag].mean()
    assert change["size"] == pytest.approx(jump - carried, rel=0.02)
    sentence = " ".join(cpga._views.narrative.narrate(result._answer))
    told = re.search(r"on average ([\d.]+) above", sentence)[1]
    assert float(told) == pytest.approx(result.effect(change["after"])["mean"], rel=0.005)


def test_the_size_of_a_change_in_counts_is_a_glms():
    y = MODELS["counts and trend"][0](np.random.default_rng(2))
    glm = sm.GLM(y, np.c_[np.ones(N), T - AT, AFTER], sm.families.Poisson()).fit()
    before, after = np.exp([glm.params[0], glm.params[0] + glm.params[2]])
    gradient = np.array([after - before, 0, after])
    change = fit(y, {"family": "count", "trend": True, "ar": 0}).changes.iloc[0]
    assert change["size"] == pytest.approx(after - before, rel=1e-3)
    assert change["size_se"] == pytest.approx(
        np.sqrt(gradient @ glm.cov_params() @ gradient), rel=0.1
    )


def test_a_running_total_on_ranks_keeps_its_units():
    total = 1 + np.cumsum(np.random.default_rng(0).exponential(size=500)) / 500
    assert np.abs(cpga.detect(total, transform="rank", n_changepoints=2).changes["size"]).max() < 1


def test_growth_is_told_in_percent_a_year():
    t = np.arange(144)
    logs = 5 + 0.015 * t - 0.008 * np.maximum(0, t - 80) + 0.01 * noise(144, 0)
    y = pd.Series(np.exp(logs), pd.period_range("1949-01", periods=144, freq="M"))
    summary = " ".join(cpga.analyze(y, transform="log").summary().split())
    assert "or +20% a year" in summary
    assert "growth (% a year)" in cpga.detect(y, transform="log", change="slope").summary()


def test_zeros_in_excess_make_no_changes():
    rng = np.random.default_rng(0)
    draws = [rng.poisson(20, 400) * rng.integers(2, size=400) for _ in range(100)]
    assert sum(len(cpga.detect(y, family="count").changepoints) > 0 for y in draws) <= 5
    result = cpga.detect(draws[0], family="count", ar=0, max_changepoints=0)
    reference = sm.NegativeBinomial(draws[0], np.ones(400)).fit(disp=0)
    assert result.params["dispersion"] == pytest.approx(reference.params[1], rel=0.01)


def test_a_change_in_rain_is_found():
    rng = np.random.default_rng(0)
    found = [cpga.analyze(rain(rng, 900)).changepoints for _ in range(40)]
    assert sum(len(each) == 1 and abs(each[0] - 600) <= 90 for each in found) > 20


@pytest.mark.parametrize("function", [cpga.detect, cpga.analyze])
@pytest.mark.parametrize("truth", [[200, 210], [392]])
def test_no_hidden_limit_moves_a_frames_dates(function, truth):
    shift = steps(400, truth, [0, 5, 0][: len(truth) + 1])
    frame = pd.DataFrame({k: noise(400, k) + shift for k in range(3)})
    assert function(frame).changepoints.tolist() == truth


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("function", [cpga.analyze, lambda y: cpga.detect(y, outliers=True)])
def test_two_wild_values_at_the_end_are_too_early_to_tell(function, seed):
    result = function(noise(200, seed) + steps(200, [198], [0, 6]))
    assert result.changepoints.tolist() in ([], [198])
    assert len(result.changepoints) or {198, 199} <= set(result.outliers["position"])
    assert "too early to tell" in " ".join(result.summary().split())
