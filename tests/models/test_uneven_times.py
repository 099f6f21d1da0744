"""Trends, cycles and errors follow the real times."""

import pickle

import numpy as np
import pandas as pd
import pytest

import cpga
from reference import dense_gls, noise

RNG = np.random.default_rng(0)
TIMES = np.cumsum(RNG.exponential(2, 150))
ELAPSED, AFTER = TIMES - TIMES[0], 1.0 * (np.arange(150) >= 90)
DISTANCES = np.abs(TIMES[:, None] - TIMES)
ERRORS = np.linalg.cholesky(np.exp(-DISTANCES / 3)) @ RNG.normal(size=150)
WEIGHTS, X = RNG.uniform(0.5, 2, 150), RNG.normal(size=150)
WAVES = [np.cos(ELAPSED * np.pi / 20), np.sin(ELAPSED * np.pi / 20)]
CYCLE = {"period": 40, "harmonics": 1}
DESIGNS = {
    "mean": ({"trend": True, **CYCLE}, [ELAPSED, *WAVES, AFTER]),
    "trend": ({"change": "trend"}, [ELAPSED, AFTER, AFTER * ELAPSED]),
    "slope": ({"change": "slope", "exog": X}, [ELAPSED, X, AFTER * (TIMES - TIMES[89])]),
    "season": ({"change": "season", **CYCLE}, [*WAVES, AFTER, *(AFTER * wave for wave in WAVES)]),
    "weights": ({"change": "slope", "weights": WEIGHTS}, [ELAPSED, AFTER * (TIMES - TIMES[89])]),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_the_likelihood_against_a_dense_one(name):
    model, columns = DESIGNS[name]
    x = np.column_stack([np.ones(150), *columns])
    y = x @ np.linspace(0.2, 0.5, x.shape[1]) + ERRORS
    y[[5, 100]] = np.nan
    result = cpga.detect(pd.Series(y, TIMES), ar=1, known=[TIMES[90]], max_changepoints=0, **model)
    scales = model.get("weights", np.ones(150)) ** -0.5

    def dense(timescale):
        return dense_gls(y, x, np.exp(-DISTANCES / timescale) * np.outer(scales, scales))

    timescale = result.params["timescale"]
    loglik, beta, errors = dense(timescale)
    assert result.loglik == pytest.approx(loglik, abs=1e-6)
    assert loglik >= max(dense(timescale * factor)[0] for factor in (0.5, 0.98, 1.02, 2))
    assert np.asarray(result.fitted) == pytest.approx(x @ beta, abs=1e-6)
    if name in ("mean", "slope", "weights"):
        assert result.changes[["size", "size_se"]].iloc[0].tolist() == pytest.approx(
            [beta[-1], errors[-1]]
        )
    for copy in cpga.Result.from_json(result.to_json()), pickle.loads(pickle.dumps(result)):
        assert copy.summary() == result.summary()


def test_a_walk_is_brownian_motion():
    y = np.cumsum(noise(150, 1) * np.sqrt(np.diff(TIMES, prepend=TIMES[0] - 1))) + 30 * AFTER
    result = cpga.detect(pd.Series(y, TIMES), d=1, n_changepoints=1)
    rates = np.delete(np.diff(y) ** 2 / np.diff(TIMES), 89)
    assert result.changepoints.tolist() == [90]
    assert result.params["sigma2"] == pytest.approx(rates.sum() / 150)


@pytest.mark.parametrize("share", [0.3, 0.01])
def test_holes_in_a_grid_are_gaps_however_many(share):
    days = np.sort(np.random.default_rng(1).choice(int(200 / share), 200, replace=False))
    y = pd.Series(
        days * share / 10 + noise(200, 2, [0.6]), pd.Timestamp("1970") + pd.to_timedelta(days, "D")
    )
    result, filled = (
        cpga.detect(y, change="slope", ar=1),
        cpga.detect(y.asfreq("D"), change="slope", ar=1),
    )
    assert len(result.changepoints) == 0
    assert result.params["slope"] == pytest.approx(share / 10, rel=0.05)
    assert result.loglik == pytest.approx(filled.loglik, abs=1e-3)


def test_the_span_costs_nothing():
    y = pd.Series(noise(150, 0) + 5 * AFTER, np.rint(TIMES * 1e12).astype(np.int64)).rename_axis(
        "ns"
    )
    assert cpga.analyze(y).changepoints.tolist() == [90]


def test_analyze_finds_the_cycle_and_the_drop_in_scattered_scenes():
    days = np.sort(np.random.default_rng(3).choice(12_784, 130, replace=False))
    values = 30 + 5 * np.sin(2 * np.pi * days / 365.25) - 5 * (np.arange(130) >= 70) + noise(130, 0)
    for index in pd.Timestamp("1985") + pd.to_timedelta(days, "D"), 1985 + days / 365.25:
        result = cpga.analyze(pd.Series(values, index))
        assert result.changepoints.tolist() == [70] and "yearly cycle" in result.summary()


def test_a_line_that_is_sampled_unevenly_does_not_bend():
    rng = np.random.default_rng(0)
    times = np.sort(np.append(rng.uniform(0, 100, 250), rng.uniform(100, 200, 50)))
    result = cpga.analyze(pd.Series(times / 5 + noise(300, 0), times))
    assert len(result.changepoints) == 0 and result.model["trend"]


def test_a_period_in_rows_is_questioned():
    with pytest.warns(cpga.ChangepointWarning, match="not in rows"):
        cpga.detect(pd.Series(ERRORS, 30 * TIMES), period=12)


def test_periods_of_nanoseconds():
    index = pd.period_range("2020-01-01", periods=100, freq="ns")
    result = cpga.analyze(pd.Series(noise(100, 0) + 6 * (np.arange(100) >= 40), index))
    assert result.changepoints.tolist() == [40] and result.summary() and result.plot()
