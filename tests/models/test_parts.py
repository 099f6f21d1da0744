"""Cycles, summed errors, weights, scales, outliers and a least shift: alone and together."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.stats import norm, rankdata
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acovf

import cpga
from reference import coefficients, dense_fit, dense_gls, design, fit_at, noise, steps

N, CUTS = 130, [35, 39, 90]
T = np.arange(1, N + 1.0)
STEP = noise(300, 0, [0.3]) + steps(300, [120], [0, 5])


def columns(change):
    if change == "slope":
        return np.c_[np.ones(N), T, np.maximum(0, T[:, None] - CUTS)]
    return design(N, CUTS, change)


@pytest.mark.parametrize("change", ["mean", "trend", "slope"])
@pytest.mark.parametrize(("p", "q"), [(0, 0), (1, 0), (3, 0), (1, 1)])
@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("part", ["d", "weights"])
def test_against_a_dense_computation(change, p, q, gaps, part):
    y, weights = noise(N, p, [0.4], [0.3]), np.random.default_rng(q).uniform(0.2, 5, N)
    y = (np.cumsum(y) if part == "d" else y / np.sqrt(weights)) + steps(N, CUTS, [0, 4, 1, -2])
    y[[1, 2, 20, 37, 60, 62, 128] * gaps] = np.nan
    options = {"d": 1} if part == "d" else {"weights": weights}
    cycle = {"period": 17.3, "harmonics": 2}
    result = fit_at(cpga.ARMAObjective(y, change=change, ar=p, ma=q, **cycle, **options), CUTS)
    ar, ma = coefficients(result, "ar"), coefficients(result, "ma")
    outer = np.tri(N) if part == "d" else np.diag(weights**-0.5)
    covariance = outer @ toeplitz(arma_acovf(np.r_[1, -ar], np.r_[1, ma], N)) @ outer.T
    waves = [wave(2 * np.pi * k * T / 17.3) for k in (1, 2) for wave in (np.cos, np.sin)]
    x = np.column_stack([*waves, columns(change)])
    loglik, beta, errors = dense_gls(y, x, covariance)
    assert result.loglik == pytest.approx(loglik, abs=1e-5)
    assert result.fitted == pytest.approx(x @ beta, abs=1e-4)
    assert result.resid == pytest.approx(y - x @ beta, abs=1e-4, nan_ok=True)
    assert result.params["sin1(17.3)"] == pytest.approx(beta[1], abs=1e-5)
    assert result.bse["sin1(17.3)"] == pytest.approx(errors[1], rel=1e-4)


@pytest.mark.filterwarnings("ignore:::statsmodels")
@pytest.mark.parametrize("change", ["mean", "trend", "slope"])
@pytest.mark.parametrize(("ar", "ma"), [([], [-0.9]), ([0.6], [0.3]), ([0.5, -0.4], [0.4, 0.3])])
def test_a_walk_has_the_maximum_likelihood_of_its_differences(change, ar, ma):
    """The regimes are far longer than the filter's memory, and a walk starts from 0."""
    n, cuts, t = 2000, [700, 1300], np.arange(1, 2001.0)
    y = np.cumsum(noise(n, len(ar), ar, ma)) + steps(n, cuts, [0, 9, -5])
    result = fit_at(cpga.ARMAObjective(y, change=change, d=1, ar=len(ar), ma=len(ma)), cuts)
    bends = np.column_stack([np.ones(n), t, *(np.maximum(0, t - cut) for cut in cuts)])
    x = np.diff(bends if change == "slope" else design(n, cuts, change), axis=0, prepend=0)
    differences, found = np.diff(y, prepend=0), [coefficients(result, k) for k in ("ar", "ma")]
    assert result.loglik == pytest.approx(dense_fit(differences, x, *found)[0], abs=1e-5)
    fitted = np.diff(result.fitted, prepend=0)
    peer = ARIMA(differences - fitted, order=(len(ar), 0, len(ma)), trend="n").fit()
    assert result.loglik >= peer.llf - 1e-5
    assert np.concatenate(found) == pytest.approx(peer.params[:-1], abs=2e-3)


def test_all_the_harmonics_are_the_seasonal_means():
    y = STEP + np.resize([3, 0, -1, 4, -2, 0], 300)
    assert cpga.detect(y, period=6, harmonics=9).score == pytest.approx(
        cpga.detect(y, period=6).score
    )


def test_two_cycles_whose_harmonics_meet():
    hour = np.arange(1500)
    y = 4 * np.sin(hour * np.pi / 12) + 3 * np.cos(hour * np.pi / 84) + noise(1500, 1, [0.3])
    result = cpga.detect(y + steps(1500, [900], [0, 5]), period=(24, 168), harmonics=(2, 8))
    assert result.changepoints.tolist() == [900] and "cos7(168)" not in result.params


def test_a_walk_has_only_its_jump():
    found = [
        cpga.detect(np.cumsum(noise(400, seed) + 0.2) + steps(400, [250], [0, 9]), d=1, trend=True)
        for seed in range(20)
    ]
    assert sum(result.changepoints.tolist() == [250] for result in found) >= 19


def test_the_log_scale():
    y = np.exp(STEP / 5)
    result, plain = cpga.detect(y, transform="log"), cpga.detect(STEP / 5)
    assert result.score == pytest.approx(plain.score + 2 * np.log(y).sum())
    assert result.fitted == pytest.approx(np.exp(plain.fitted))
    assert result.resid == pytest.approx(y - result.fitted)
    assert result.changes["size"][0] == pytest.approx(np.diff(result.segments["level"])[0])
    with pytest.raises(ValueError, match=r"positive values.*position 0"):
        cpga.detect(y - y[0], transform="log")


def test_the_rank_scale_reports_means():
    rng = np.random.default_rng(0)
    y = (rng.random(2000) < steps(2000, [800], [0.2, 0.5])) * rng.gamma(0.7, 10, 2000)
    result = cpga.detect(y, transform="rank", min_dist=8)
    scores = norm.ppf((rankdata(y) - 0.5) / 2000)
    assert result.score == pytest.approx(cpga.detect(scores, min_dist=8).score)
    assert result.segments["level"].tolist() == pytest.approx([1.4, 3.5], rel=0.3)


@pytest.mark.parametrize("change", ["mean", "trend", "meanvar"])
@pytest.mark.parametrize("where", [[0], [119], [120], [121], [200, 201], [50, 52, 299]])
def test_a_spike_is_listed_and_makes_no_changepoint(change, where):
    y = STEP.copy()
    y[where] -= 20
    result = cpga.detect(y, change=change, outliers=True)
    assert result.outliers["position"].tolist() == where and len(result.changepoints) == 1
    assert result.outliers["size"].tolist() == pytest.approx([-20] * len(where), abs=8)
    assert result.confint()["lower"][0] <= 120 <= result.confint()["upper"][0]


@pytest.mark.parametrize("length", [3, 4, 6])
def test_a_regime_of_a_few_values_is_no_spike(length):
    result = cpga.detect(noise(300, 1) + steps(300, [99, 99 + length], [0, 9, 0]), outliers=True)
    assert result.changepoints.tolist() == [99, 99 + length] and result.outliers.empty


def test_no_shift_below_the_least_is_reported():
    y = 0.1 * noise(900, 2) + steps(900, [200, 450, 700], [0, 0.15, 1, 0.8])
    objective = cpga.ARMAObjective(y, min_shift=0.25)
    assert len(cpga.detect(y).changepoints) == 3 and objective([200, 450]) == np.inf
    for result in cpga.detect(y, min_shift=0.25), cpga.cptga(objective), cpga.binary_ga(objective):
        assert result.changepoints.tolist() == [450]


def test_weights_discount_poor_values():
    y, weights = STEP.copy(), np.ones(300)
    y[200:210] += 30 * noise(10, 5) + 20
    weights[200:210], weights[7] = 1e-3, 0
    result = cpga.detect(y, weights=weights)
    assert result.changepoints.tolist() == [120] and result.segments["n"].sum() == 299
    assert cpga.detect(STEP, weights=np.full(300, 7)).score == pytest.approx(
        cpga.detect(STEP).score
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"harmonics": 2}, "need its period"),
        ({"period": (7, 30), "harmonics": (1, 2, 3)}, "one for each period"),
        ({"period": -3}, "more than 1 step"),
        ({"d": 2}, "d must be at most 1"),
        ({"transform": "sqrt"}, "'log', 'rank'"),
        ({"change": "slope", "min_shift": 1}, "does not support min_shift"),
        ({"change": "variance", "d": 1}, "does not support d"),
        ({"change": "all", "weights": np.ones(300)}, "does not support weights"),
        ({"d": 1, "weights": np.ones(300)}, "does not support d"),
        ({"weights": -np.ones(300)}, "0 or more"),
    ],
)
def test_what_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        cpga.detect(STEP, **options)


@pytest.mark.parametrize("change", ["mean", "trend", "slope"])
@pytest.mark.parametrize(("p", "q", "period"), [(0, 0, 31), (3, 0, 31), (3, 0, 2), (1, 1, 7)])
@pytest.mark.parametrize("gaps", [False, True])
def test_seasonal_means_against_a_dense_computation(change, p, q, period, gaps):
    exog = noise(N, 7) + np.sin(2 * np.pi * T / period)
    y = noise(N, p, [0.4], [0.3]) + steps(N, CUTS, [0, 4, 1, -2]) + exog + 9 * (T % period == 1)
    y[[0, 1, 20, 41, 60, 62, 129] * gaps] = np.nan
    if gaps and period > 2:
        y[4::period] = np.nan  # a season with no value
    model = {"change": change, "ar": p, "ma": q, "period": period, "exog": exog}
    result = fit_at(cpga.ARMAObjective(y, trend=change == "mean", **model), CUTS)
    season = np.arange(N) % period
    *seen, last = np.unique(season[~np.isnan(y)])
    coded = [1.0 * (season == s) - (season == last) for s in seen]
    x = np.column_stack([*coded, exog, *[T] * (change == "mean"), columns(change)])
    ar, ma = coefficients(result, "ar"), coefficients(result, "ma")
    loglik, beta, errors = dense_gls(y, x, toeplitz(arma_acovf(np.r_[1, -ar], np.r_[1, ma], N)))
    names = [f"season_{s + 1}" for s in seen]
    assert result.loglik == pytest.approx(loglik, abs=1e-5)
    assert result.params[names].to_numpy() == pytest.approx(beta[: len(seen)], abs=1e-6)
    assert result.bse[names].to_numpy() == pytest.approx(errors[: len(seen)], rel=1e-5)
    assert result.fitted[2:-1] == pytest.approx((x @ beta)[2:-1], abs=1e-6)
    first = len(seen) + 1 + (change == "mean")
    if change == "mean":
        assert result.params.iloc[0] == pytest.approx(beta[first], abs=1e-6)
        assert result.bse.iloc[0] == pytest.approx(errors[first], rel=1e-5)


def test_seasonal_means_take_no_memory_for_their_columns():
    y = noise(600_000, 0, [0.3]) + steps(600_000, [200_000], [0, 4])  # as columns, 1.7 GB
    assert cpga.detect(y, period=365).changepoints == pytest.approx([200_000], abs=2)


def test_exog_that_repeats_with_the_seasons_is_refused():
    with pytest.raises(ValueError, match="collinear with the intercept, the seasons"):
        cpga.detect(STEP, period=30, exog=np.arange(300) % 15)


def test_a_brief_regression_regime_does_not_hide_a_spike():
    x, spikes = 3 * noise(2000, 1), np.arange(50, 2000, 100)
    y = x + noise(2000, 2) + 12 * np.isin(np.arange(2000), spikes)
    result = cpga.detect(y, change="regression", exog=x, outliers=True)
    assert len(result.changepoints) == 0 and set(spikes) <= set(result.outliers["position"])


def test_a_spike_on_a_walks_steep_stretch_makes_no_change():
    n, spikes = 30_000, np.arange(50, 30_000, 100)
    y = np.cumsum(noise(n, 4, [0.5])) + steps(n, [10_000], [0, 12])
    assert len(cpga.detect(y, d=1, outliers=True).outliers) == 0
    result = cpga.detect(y + 12 * np.isin(np.arange(n), spikes), d=1, outliers=True)
    assert result.changepoints.tolist() == [10_000]
    assert result.outliers["position"].tolist() == spikes.tolist()


@pytest.mark.parametrize("d", [0, 1])
def test_a_long_period_with_many_gaps_equals_dummy_columns(d):
    n, period = 600, 61
    y = noise(n, 3, [0.5]) + steps(n, [250], [0, 3]) + np.resize(noise(period, 4), n)
    y[np.random.default_rng(0).random(n) < 0.3] = np.nan
    y[400:440] = np.nan  # this gap touches most of the seasons, and the others few
    dummies = np.arange(n)[:, None] % period == np.arange(period - 1)
    seasonal = cpga.ARMAObjective(y, period=period, ar=2, d=d)
    dense = cpga.ARMAObjective(y, exog=dummies, ar=2, d=d)
    assert seasonal([250]) == pytest.approx(dense([250]), abs=1e-6)
