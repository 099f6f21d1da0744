import warnings
from itertools import product

import numpy as np
import pytest
from statsmodels.tsa.arima.model import ARIMA

import cpga
from reference import coefficients, dense_fit, design, fit_at, noise, stationary, steps

MODELS = [{}, {"trend": True}, {"change": "trend"}]


def check(y, changepoints, p, q, model):
    result = fit_at(cpga.ARMAObjective(y, ar=p, ma=q, criterion="bic", **model), changepoints)
    x = design(len(y), changepoints, **model)
    loglik, beta, errors = dense_fit(y, x, coefficients(result, "ar"), coefficients(result, "ma"))
    assert result.loglik == pytest.approx(loglik, abs=1e-6)
    k, n = x.shape[1], np.count_nonzero(~np.isnan(y))
    bic = -2 * loglik + (k + p + q + 1 + len(changepoints)) * np.log(n)
    assert result.score == pytest.approx(bic, abs=2e-6)
    assert result.params.to_numpy()[:k] == pytest.approx(beta, rel=1e-5, abs=1e-6)
    assert result.bse.to_numpy()[:k] == pytest.approx(errors, rel=1e-4)
    assert result.fitted == pytest.approx(x @ beta, abs=1e-5)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer = ARIMA(y, x / np.abs(x).max(axis=0), order=(p, 0, q), trend="n").fit()
    assert result.loglik >= peer.llf - 1e-3


@pytest.mark.parametrize(("p", "q", "kind"), list(product(range(4), range(4), range(3))))
def test_against_dense_and_statsmodels(p, q, kind):
    seed = 100 * p + 10 * q + kind
    rng = np.random.default_rng(seed)
    changepoints = sorted(rng.choice(np.arange(5, 145, 5), rng.integers(4), replace=False))
    y = noise(150, seed, stationary(rng, p), -stationary(rng, q))
    y += steps(150, changepoints, rng.normal(0, 3, len(changepoints) + 1))
    check(y, changepoints, p, q, MODELS[kind])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("ar", "ma"),
    [([0.995], []), ([-0.99], [0.3]), ([], [-0.98]), ([1.6, -0.98], []), ([0.98], [0.97])],
)
def test_roots_near_the_unit_circle(ar, ma, model):
    check(noise(200, 1, ar, ma) + steps(200, [70], [0, 4]), [70], len(ar), len(ma), model)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("p", "q"), [(0, 0), (1, 0), (3, 0), (0, 2), (1, 1), (2, 2)])
def test_gaps_under_the_exact_likelihood(p, q, model):
    rng = np.random.default_rng(p + 4 * q)
    y = noise(160, p, stationary(rng, p), -stationary(rng, q)) + steps(160, [60], [0, 3])
    y[[0, 1, 5, 20, 21, 22, 23, 24, 60, 61, 63, 100, 102, 104, 157, 159]] = np.nan
    check(y, [60], p, q, model)


@pytest.mark.parametrize(("p", "q"), [(0, 0), (2, 0), (1, 1)])
def test_exog(p, q):
    exog = np.random.default_rng(3).normal(5, 2, size=(120, 2))
    y = noise(120, 3, [0.5]) + exog @ [1, -2] + steps(120, [30, 31], [0, 5, 2])
    check(y, [30, 31], p, q, {"exog": exog})


def test_seasons_equal_dummy_columns():
    y = noise(130, 4, [0.4]) + np.resize([3.0, -1, 0, 5], 130) + steps(130, [50], [0, 2])
    dummies = np.column_stack([np.arange(130) % 4 == k for k in range(3)])
    seasonal = cpga.ARMAObjective(y, period=4, ar=1)
    assert seasonal([50]) == pytest.approx(cpga.ARMAObjective(y, exog=dummies, ar=1)([50]))
    seasons = fit_at(seasonal, [50]).params.filter(like="season")
    assert seasons.to_numpy() == pytest.approx([1.25, -2.75, -1.75, 3.25], abs=0.4)


def test_coefficient_errors_match_statsmodels():
    y = noise(600, 5, [0.5], [0.4]) + steps(600, [200], [0, 3])
    result = fit_at(cpga.ARMAObjective(y, ar=1, ma=1), [200])
    peer = ARIMA(y, design(600, [200]), order=(1, 0, 1), trend="n").fit(cov_type="approx")
    assert result.params.to_numpy() == pytest.approx(peer.params, abs=2e-3)
    assert result.bse.to_numpy() == pytest.approx(peer.bse, rel=0.02)


@pytest.mark.parametrize("with_exog", [False, True])
def test_two_step_score(with_exog):
    rng = np.random.default_rng(6)
    y, exog = noise(90, 6, [0.6]), rng.normal(size=(90, 2)) if with_exog else None
    objective = cpga.AR1Objective(y, exog=exog)
    for m in [0, 1, 2, 5, 30, 19, 20, 21, 23]:
        changepoints = np.sort(rng.choice(np.arange(1, 90), m, replace=False))
        x = design(90, changepoints, exog=exog)
        u = y - x @ np.linalg.lstsq(x, y, rcond=None)[0]
        phi = u[1:] @ u[:-1] / (u[:-1] @ u[:-1])
        expected = 89 * np.log(np.mean((u[1:] - phi * u[:-1]) ** 2)) + (2 * m + 3) * np.log(89)
        assert objective(changepoints) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("change", "own"), [("mean", 1), ("trend", 2)])
def test_criteria(change, own):
    y, changepoints, log_n = noise(100, 7, [0.5]), [20, 50, 90], np.log(100)
    lengths = np.array([20, 30, 40, 10])

    def objective(criterion):
        return cpga.ARMAObjective(y, change=change, ar=2, criterion=criterion)

    deviance = -2 * fit_at(objective("bic"), changepoints).loglik
    bic = deviance + (4 * own + 3 + 3) * log_n
    mdl = deviance + own * np.log(lengths).sum() + 3 * log_n + 2 * np.log(3 * 2) + 6 * log_n
    expected = {"bic": bic, "mbic": bic + 3 * log_n + np.log(lengths / 100).sum(), "mdl": mdl}
    for criterion, value in (expected | {7.5: deviance + (own + 3) * log_n + 22.5}).items():
        assert objective(criterion)(changepoints) == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize("n", [1003, 20_001])
@pytest.mark.parametrize("ma", [[-0.9], [0.3, -0.6], [0.5, 0.3, 0.4], [0.99, 0.98, 0.97]])
def test_long_moving_averages_against_statsmodels(n, ma):
    """The last has roots whose fourth powers coincide, which the vectorised filter must survive."""
    y = noise(n, 5, [0.4], ma) + steps(n, [n // 3], [0, 3])
    result = fit_at(cpga.ARMAObjective(y, ar=1, ma=len(ma)), [n // 3])
    peer = ARIMA(y - result.fitted, order=(1, 0, len(ma)), trend="n")
    assert result.loglik == pytest.approx(peer.loglike(result.params.to_numpy()[2:]), abs=1e-3)
    assert coefficients(result, "ma") == pytest.approx(ma, abs=4 / np.sqrt(n))
