from itertools import pairwise

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.optimize import minimize
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acovf

import cpga
from reference import coefficients, dense_fit, fit_at, noise, steps

KINDS = ["variance", "meanvar", "all"]


def loglik(u, ar, variances):
    """Each value given those before it, from the dense covariance of a stationary AR process."""
    root = np.linalg.cholesky(toeplitz(arma_acovf(np.r_[1, -ar], [1], len(u))))
    errors = np.linalg.solve(root, u)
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
@pytest.mark.parametrize("other", [{"ma": 1}, {"trend": True}, {"period": 4}])
def test_unsupported_combinations_are_named(change, other):
    with pytest.raises(ValueError, match=f"change='{change}' does not support {next(iter(other))}"):
        cpga.detect(noise(100, 0), change=change, **other)


@pytest.mark.parametrize("change", KINDS)
def test_gaps_need_independent_errors(change):
    y = noise(400, 3) * steps(400, [200], [1, 4])
    y[[0, 50, 51, 390]] = np.nan
    with pytest.raises(ValueError, match="gaps"):
        cpga.detect(y, change=change)
    interval = cpga.detect(y, change=change, ar=0).confint(0.99)
    assert len(interval) == 1 and interval["lower"][0] <= 200 <= interval["upper"][0]
    with pytest.raises(ValueError, match="min_dist must be at least 10"):
        cpga.detect(y, change=change, ar=0, min_dist=3)
