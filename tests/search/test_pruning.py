"""No answer improves by dropping one change, whatever the model and wherever the gaps."""

import numpy as np
import pytest

import cpga

MODELS = [
    *({"change": change} for change in ("mean", "trend", "slope", "variance", "meanvar", "all")),
    {"ma": (0, 1)},
    {"trend": True, "period": 4},
]
GAPS = {
    "none": lambda rng, n: np.zeros(n, dtype=bool),
    "scattered": lambda rng, n: rng.random(n) < 0.7,
    "blocks": lambda rng, n: np.repeat(rng.random(n // 20) < 0.5, 20),
    "regular": lambda rng, n: np.arange(n) % 7 > 2,
}


def jumpy_walk(rng, n):
    return np.cumsum(rng.normal(0, 0.05, n) + (rng.random(n) < 0.01) * rng.normal(0, 0.8, n))


def assert_no_drop_improves(objective, result):
    found, orders = result.changepoints, result.orders
    assert objective(found, orders) == pytest.approx(result.score, abs=1e-4)
    for j in range(len(found)):
        assert objective(np.delete(found, j), orders) >= result.score - 1e-4
    assert np.array_equal(result.population[0], result.chromosome) or result.settings["n_islands"]


@pytest.mark.parametrize("model", MODELS, ids=str)
@pytest.mark.parametrize("gaps", GAPS)
def test_every_change_earns_its_price(model, gaps):
    rng = np.random.default_rng([MODELS.index(model), list(GAPS).index(gaps)])
    y = np.where(GAPS[gaps](rng, 600), np.nan, jumpy_walk(rng, 600))
    objective = cpga.ARMAObjective(y, ar=1, **model)
    assert_no_drop_improves(objective, cpga.detect(y, ar=1, **model))
    assert_no_drop_improves(objective, cpga.cptgaisl(objective, pop_size=10, patience=1))


def test_a_walk_with_most_values_missing():
    rng = np.random.default_rng(0)
    y = jumpy_walk(rng, 2000)
    y[rng.random(2000) < 0.7] = np.nan
    result = cpga.detect(y)
    assert len(result.changepoints) and (result.changes["evidence"] >= 0).all()


def test_a_short_regime_beside_a_changepoint(acgh):
    scores = [cpga.detect(acgh, min_dist=1, criterion="bic", seed=seed).score for seed in range(20)]
    assert sum(score < 367.151 for score in scores) >= 19
