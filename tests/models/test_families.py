"""Counts, regressions and periodic errors, each against an independent computation."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from scipy.stats import nbinom

import cpga
from reference import coefficients, dense_fit, dense_gls, fit_at, lowest_score, noise, steps


@pytest.mark.parametrize(("p", "q"), [(0, 0), (2, 0), (1, 1)])
@pytest.mark.parametrize("gaps", [False, True])
def test_regression_against_a_dense_computation(p, q, gaps):
    cuts, x = [40, 85], np.random.default_rng(0).normal(5, 3, (120, 2))
    y = noise(120, 1, [0.4], [0.3]) + x[:, 0] * steps(120, cuts, [1, 2, 0]) + np.arange(120) / 50
    y[[3, 38, 60, 61] * gaps] = np.nan
    options = {"change": "regression", "exog": x, "trend": True, "ar": p, "ma": q}
    result = fit_at(cpga.ARMAObjective(y, **options), cuts)
    rows, t = np.c_[np.ones(120), x], np.arange(120)[:, None]
    design = np.hstack(
        [rows * ((a <= t) & (t < b)) for a, b in pairwise([0, *cuts, 120])] + [(t + 1) / 120]
    )
    loglik, beta, errors = dense_fit(
        y, design, coefficients(result, "ar"), coefficients(result, "ma")
    )
    assert result.loglik == pytest.approx(loglik, abs=1e-6)
    assert result.fitted == pytest.approx(design @ beta, abs=1e-5)
    assert result.segments[["level", "x1", "x2"]].to_numpy().ravel() == pytest.approx(
        beta[:-1], abs=1e-5
    )
    assert result.segments["x1_se"].to_numpy() == pytest.approx(errors[1:-1:3], rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_regression_with_independent_errors_is_exact(seed):
    x = np.c_[noise(30, seed), np.arange(30) >= 14]  # the second is constant in most regimes
    y = noise(30, 9 + seed) + x[:, 0] * steps(30, [11, 22], [0, 4, -2])
    options = {"change": "regression", "exog": x}
    result = cpga.detect(y, ar=0, min_dist=5, max_changepoints=3, **options)
    assert result.exact and result.score == pytest.approx(
        lowest_score(cpga.ARMAObjective(y, **options), 5, 3)
    )


def test_a_regressor_that_is_constant_in_a_regime_makes_no_change():
    x = 1.0 * (np.arange(300) >= 150)
    assert (
        cpga.detect(noise(300, 0, [0.3]) + 4 * x, change="regression", exog=x).changepoints.size
        == 0
    )


def test_counts_against_scipy():
    rng, cuts = np.random.default_rng(0), [70, 150]
    exposure, t = rng.uniform(1, 3, 240), np.arange(1, 241)
    latent = np.exp(0.4 * noise(240, 0, [0.6]) + 0.5 * np.sin(t * np.pi / 6))
    y = 1.0 * rng.poisson(exposure * latent * steps(240, cuts, [2, 20, 1]))
    y[[20, 100, 101]] = np.nan
    result = cpga.detect(
        y, family="count", exposure=exposure, period=12, harmonics=1, ar=1, n_changepoints=2
    )
    mu, (phi, alpha), seen = result.fitted, result.params[["ar1", "dispersion"]], np.isfinite(y)
    mean = mu * (1 + phi * np.r_[0, np.nan_to_num(y / mu - 1)[:-1]])
    assert result.loglik == pytest.approx(
        nbinom.logpmf(y, 1 / alpha, 1 / (1 + alpha * mean))[seen].sum()
    )
    regimes = np.eye(3)[np.searchsorted(result.changepoints, t)]
    design = np.c_[regimes, np.cos(t * np.pi / 6), np.sin(t * np.pi / 6)]
    glm = sm.GLM(y[seen], design[seen], sm.families.Poisson(), exposure=exposure[seen]).fit()
    assert mu[seen] == pytest.approx(glm.fittedvalues, rel=1e-3)
    assert result.changepoints == pytest.approx(cuts, abs=3) and phi > 0.2


@pytest.mark.parametrize("function", [cpga.detect, cpga.analyze])
def test_changes_in_a_rate(function):
    options = {"family": "count"} if function is cpga.detect else {}
    rng, found, false = np.random.default_rng(1), 0, 0
    for seed in range(30):
        result = function(rng.poisson(np.repeat([0.3, 2, 20], 150)), **options)
        found += len(result.changepoints) == 2 and result.model["family"] == "count"
        for rate in 0.1, 5 * np.exp(0.5 * noise(450, seed, [0.5])):
            false += len(function(rng.poisson(rate, 450), **options).changepoints) > 0
    assert found >= 28 and false <= 3


@pytest.mark.parametrize("wrong", [-1, 2.5])
def test_what_is_no_count(wrong):
    with pytest.raises(ValueError, match=r"whole numbers.*position 2"):
        cpga.detect([1, 0, wrong, 3, 2], family="count")


def test_periodic_errors_against_a_dense_computation():
    n, t = 400, np.arange(1, 401)
    wave, shocks, y = np.cos(t * np.pi / 10), np.random.default_rng(0).normal(size=n), np.zeros(n)
    for i in range(1, n):
        y[i] = (0.3 + 0.5 * wave[i]) * y[i - 1] + np.exp(wave[i] / 2) * shocks[i]
    y[[50, 200, 201]] = np.nan
    result = cpga.detect(y + steps(n, [250], [0, 6]), period=20, harmonics=1, periodic=True, ar=1)

    def profile(part):
        terms = result.params.filter(regex=f"^{part} ").items()
        return sum(v * getattr(np, k[-8:-5])(int(k[-5]) * t * np.pi / 10) for k, v in terms)

    phi = result.params["ar1"]
    recursion = np.eye(n) - np.diag((phi + profile("ar1"))[1:], -1)
    recursion[0, 0] = np.sqrt(1 - phi**2)
    root = np.exp(profile("log sigma2") / 2)[:, None] * np.linalg.inv(recursion)
    design = np.c_[np.ones(n), t > 250, wave, np.sin(t * np.pi / 10)]
    assert result.changepoints.tolist() == [250] and result.params["ar1 cos1(20)"] > 0.3
    assert result.loglik == pytest.approx(dense_gls(y, design, root @ root.T)[0], abs=1e-5)


def test_rough_winters_make_no_changes():
    days, false, periodic = pd.date_range("2001", periods=1461), 0, 0
    spread = 2 + np.cos(np.arange(1461) * 2 * np.pi / 365.25)
    for seed in range(12):
        y = lfilter([1], [1, -0.4], spread * noise(1461, seed))
        chosen = cpga.analyze(pd.Series(y, days) if seed % 2 else y)
        periodic += chosen.model["periodic"]
        false += len(chosen.changepoints) + len(
            cpga.detect(y, period=365.25, periodic=True).changepoints
        )
    assert false <= 1 and periodic >= 12 - false
