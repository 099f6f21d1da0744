import numpy as np
import pytest

import cpga
from reference import coefficients, dense_fit, fit_at, noise


def hinges(n, changepoints):
    t = np.arange(1, n + 1.0)
    return np.maximum(0, t[:, None] - np.array(changepoints))


@pytest.mark.parametrize(("p", "q"), [(0, 0), (1, 0), (4, 0), (1, 1), (0, 2)])
@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("shared", [0, 2])
def test_against_a_dense_computation(p, q, gaps, shared):
    n, cuts = 150, [40, 44, 110]
    exog = np.random.default_rng(1).normal(size=(n, shared))
    y = noise(n, p + q, [0.4], [0.3]) + hinges(n, cuts) @ [0.5, -0.7, 0.3] + exog.sum(axis=1)
    if gaps:
        y[[0, 20, 21, 22, 46, 90, 111]] = np.nan
    objective = cpga.ARMAObjective(y, change="slope", exog=exog, ar=p, ma=q, criterion="bic")
    result = fit_at(objective, cuts)
    x = np.c_[np.ones(n), np.arange(1, n + 1), exog, hinges(n, cuts)]
    loglik, beta, errors = dense_fit(y, x, coefficients(result, "ar"), coefficients(result, "ma"))
    assert result.loglik == pytest.approx(loglik, abs=1e-6)
    assert result.fitted == pytest.approx(x @ beta, abs=1e-5)
    assert result.changes["size"].to_numpy() == pytest.approx(beta[-3:], abs=1e-6)
    assert result.changes["size_se"].to_numpy() == pytest.approx(errors[-3:], rel=1e-4)
    assert result.params.iloc[: 2 + shared].to_numpy() == pytest.approx(beta[:-3], abs=1e-5)
    count = len(beta) + p + q + 1 + len(cuts)
    assert result.score == pytest.approx(-2 * loglik + count * np.log(np.isfinite(y).sum()))


def test_two_bends_are_found_and_a_straight_line_has_none():
    def count(seed, bends):
        y = noise(400, seed, [0.3]) + 0.05 * np.arange(400) + hinges(400, [130, 270]) @ bends
        return len(cpga.detect(y, change="slope").changepoints)

    assert sum(count(seed, [0.1, -0.1]) == 2 for seed in range(100)) >= 92
    assert sum(count(100 + seed, [0, 0]) == 0 for seed in range(100)) >= 97


def test_the_search_reaches_the_best_single_bend():
    for seed in range(10):
        y = noise(200, seed, [0.5]) + hinges(200, [120]) @ [0.08]
        objective = cpga.ARMAObjective(y, change="slope", ar=1)
        best = min(objective([tau]) for tau in range(3, 198))
        assert cpga.detect(y, change="slope", ar=1).score <= best + 1e-3


def test_it_works_with_seasons_intervals_plots_and_json():
    y = noise(240, 3, [0.3]) + hinges(240, [100]) @ [0.2] + np.resize([3, 0, -3, 0], 240)
    result = cpga.Result.from_json(cpga.detect(y, change="slope", period=4).to_json())
    ((lower, upper),) = result.confint(0.99)[["lower", "upper"]].to_numpy()
    assert lower <= 100 <= upper < lower + 25
    assert "bends" in result.summary()
    drawn = {line.get_label() for line in result.plot().lines}
    assert drawn == {
        "series",
        "fitted mean",
        "level, seasonally adjusted",
        "first value after a change",
    }
