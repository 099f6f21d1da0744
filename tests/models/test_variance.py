from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import toeplitz
from scipy.optimize import minimize
from scipy.signal import lfilter
from scipy.stats import norm
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acovf

import cpga
from reference import coefficients, dense_fit, fit_at, noise, steps

KINDS = ["variance", "meanvar", "all"]


def loglik(u, ar, variances):
    """Each value given those before it, from the dense covariance of a stationary AR process."""
    seen, covariance = np.isfinite(u), toeplitz(arma_acovf(np.r_[1, -ar], [1], len(u)))
    root = np.linalg.cholesky(covariance[np.ix_(seen, seen)])
    errors, variances = np.linalg.solve(root, u[seen]), variances[seen]
    terms = np.log(2 * np.pi * variances * np.diag(root) ** 2) + errors**2 / variances
    return -terms.sum() / 2


def dyadic(seed):
    y, shocks = np.zeros(1026), np.random.default_rng(seed).standard_normal(1024)
    for t in range(1024):
        a, b = (0.9, 0) if t < 512 else (1.69, -0.81) if t < 768 else (1.32, -0.81)
        y[t + 2] = a * y[t + 1] + b * y[t] + shocks[t]
    return y[2:]


@pytest.mark.parametrize("change", ["variance", "meanvar"])
@pytest.mark.parametrize("ar", [[], [0.6], [0.5, -0.3]])
def test_shared_autoregression_is_at_its_maximum(change, ar):
    cuts, p = [40, 85], len(ar)
    shocks = np.random.default_rng(p).standard_normal(120) * steps(120, cuts, [1, 3, 0.5])
    y = lfilter([1], np.r_[1, -np.array(ar)], shocks) + 7
    result = fit_at(cpga.ARMAObjective(y, change=change, ar=p, criterion="bic"), cuts)
    means = 3 if change == "meanvar" else 1

    def at(point):
        mean = steps(120, cuts, np.resize(point[:means], 3))
        return loglik(y - mean, point[means:-3], steps(120, cuts, np.exp(point[-3:])))

    regimes = result.segments
    point = np.r_[
        regimes["level"][:means], coefficients(result, "ar"), 2 * np.log(regimes["sigma"])
    ]
    assert result.loglik == pytest.approx(at(point), abs=1e-6)
    assert -minimize(lambda x: -at(x), point, method="Nelder-Mead").fun < result.loglik + 1e-3
    assert result.score == pytest.approx(-2 * result.loglik + (len(point) + 2) * np.log(120))


def test_piecewise_autoregression_fits_each_regime_alone():
    y = dyadic(0)
    result = fit_at(cpga.ARMAObjective(y, change="all", ar=(0, 3), criterion="bic"), [512, 768])
    assert result.segments["ar_order"].tolist() == [1, 2, 2]
    parts = [y[a:b] for a, b in pairwise([0, 512, 768, 1024])]
    fits = list(zip(parts, result.segments["ar"], strict=True))
    dense = sum(dense_fit(part, np.ones((len(part), 1)), ar, [])[0] for part, ar in fits)
    assert result.loglik == pytest.approx(dense, abs=1e-6)
    assert (
        result.loglik
        >= sum(ARIMA(part, order=(len(ar), 0, 0)).fit().llf for part, ar in fits) - 1e-3
    )
    assert result.score == pytest.approx(-2 * dense + (6 + 5 + 2) * np.log(1024))


def one_change_near_300(result):
    return len(result.changepoints) == 1 and abs(result.changepoints[0] - 300) <= 25


@pytest.mark.parametrize("change", KINDS)
def test_a_doubled_sigma_is_found_and_no_change_is_not(change):
    found = false = 0
    for seed in range(100):
        shocks = np.random.default_rng(seed).standard_normal(600)
        y = lfilter([1], [1, -0.4], shocks * steps(600, [300], [1, 2]))
        found += one_change_near_300(cpga.detect(y, change=change))
        false += len(cpga.detect(noise(600, seed, [0.4]), change=change).changepoints) > 0
    assert found >= 90 and false <= 5


def test_changes_of_autocorrelation_are_found():
    series = (np.r_[noise(300, s, [0.7]), noise(300, 1000 + s, [-0.3])] for s in range(100))
    assert sum(one_change_near_300(cpga.detect(y, change="all")) for y in series) >= 90
    assert sum(len(cpga.detect(dyadic(s), change="all").changepoints) == 2 for s in range(50)) >= 48


@pytest.mark.parametrize("change", KINDS)
def test_ties_keep_scores_finite(change):
    y = noise(300, 1)
    y[100:160] = 0.25
    result = cpga.detect(y, change=change)
    assert np.isfinite(result.score) and len(result.changepoints) <= 3
    assert cpga.detect([5.0] * 80, change=change).changepoints.size == 0
    assert cpga.detect(np.round(noise(300, 2)), change=change).changepoints.size == 0


@pytest.mark.parametrize("change", KINDS)
def test_what_is_refused(change):
    with pytest.raises(ValueError, match=f"change='{change}' does not support ma"):
        cpga.detect(noise(100, 0), change=change, ma=1)
    with pytest.raises(ValueError, match="min_dist must be at least 10"):
        cpga.detect(noise(100, 0), change=change, ar=0, min_dist=3)


@pytest.mark.parametrize("change", KINDS)
@pytest.mark.parametrize("p", [0, 1, 3])
@pytest.mark.parametrize(("gaps", "shared"), [(True, False), (False, True), (True, True)])
def test_gaps_and_shared_terms_at_their_maximum(change, p, gaps, shared):
    n, cuts, rng = 120, [40, 85], np.random.default_rng(p)
    x = np.c_[np.arange(1, n + 1) / n, rng.normal(size=n)][:, : 2 * shared]
    y = lfilter([1], [1, -0.5], rng.normal(size=n) * steps(n, cuts, [1, 3, 0.5])) + x.sum(axis=1)
    y[[0, 10, 11, 38, 41, 60, 62, 64, 119] * gaps] = np.nan
    terms = {"trend": True, "exog": x[:, 1]} if shared else {}
    result = fit_at(cpga.ARMAObjective(y, change=change, ar=p, criterion="bic", **terms), cuts)
    regimes, means = result.segments, 1 if change == "variance" else 3
    ars = np.ravel(regimes["ar"].tolist()) if change == "all" else coefficients(result, "ar")
    slopes = result.params[["trend", "x1"] * shared]
    point = np.r_[regimes["level"][:means], slopes, ars, 2 * np.log(regimes["sigma"])]

    def at(point):
        levels, slopes, ar, logs = np.split(point, np.cumsum([means, x.shape[1], len(ars)]))
        u = y - steps(n, cuts, np.resize(levels, 3)) - x @ slopes
        variances = steps(n, cuts, np.exp(logs))
        if change != "all":
            return loglik(u, ar, variances)
        return sum(map(loglik, np.split(u, cuts), ar.reshape(3, p), np.split(variances, cuts)))

    assert result.loglik == pytest.approx(at(point), abs=1e-5)
    nudges = 1e-3 * np.r_[np.eye(len(point)), -np.eye(len(point))]
    assert max(at(point + nudge) for nudge in nudges) < result.loglik + 1e-5
    count = np.isfinite(y).sum()
    assert result.score == pytest.approx(-2 * result.loglik + (len(point) + 2) * np.log(count))


@pytest.mark.parametrize("change", KINDS)
@pytest.mark.parametrize("terms", [{}, {"trend": True, "period": 5}])
def test_returns_on_business_days_with_holidays(change, terms):
    days = pd.bdate_range("2020-01-01", periods=500)
    returns = pd.Series(noise(500, 3) * steps(500, [250], [1, 3]), days).drop(days[[100, 360]])
    interval = cpga.detect(returns, change=change, **terms).confint(0.99)
    assert len(interval) == 1 and interval["lower"][0] <= 249 <= interval["upper"][0]


@pytest.mark.parametrize("change", ["meanvar", "all"])
@pytest.mark.parametrize("ar", [0, (0, 3)])
def test_the_floor_on_the_variance_does_not_hide_a_step(change, ar):
    rounded = np.round(np.repeat([10, 11], 500) + 0.25 * np.random.default_rng(0).normal(size=1000))
    for y in np.repeat([10.0, 20], 500), rounded:
        result = cpga.detect(y, change=change, ar=ar)
        assert result.changepoints.tolist() == [500] and result.orders["ar"] == 0
        sigma = np.repeat(result.segments["sigma"], 500)
        assert result.loglik == pytest.approx(norm.logpdf(y, result.fitted, sigma).sum())


def test_rare_events_have_no_change_in_variance():
    series = np.random.default_rng(0).random((20, 1000)) < 0.02
    assert not any(len(cpga.detect(y, change="meanvar").changepoints) for y in series)
