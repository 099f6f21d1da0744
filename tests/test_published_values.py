"""The paper's printed numbers, and the lowest scores known for its series."""

import json
from pathlib import Path

import pytest

import cpga
from reference import fit_at, noise, paper_series, steps

BEST_KNOWN = json.loads((Path(__file__).parent / "data/best_known.json").read_text())


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("A", [-0.191447161, 1.971588463, -1.938630842]),
        ("B", [-1.21425211, -1.30401752, -1.32311211]),
        ("C", [-0.65978211, -1.0782775, 2.56978089]),
    ],
)
def test_series_from_r_seeds(name, values):
    assert paper_series(name)[[0, 1, 999]] == pytest.approx(values, abs=5e-9)


def test_simulated_examples():
    assert round(cpga.AR1Objective(paper_series("A"))([250, 750]), 5) == 68.54954
    objective = cpga.ARMAObjective(paper_series("B"), ar=1, ma=1, criterion="bic")
    assert round(objective([265, 749]), 4) == 2877.2647
    assert round(objective([244, 749]), 4) == 2870.0973
    test = cpga.amoc_test(paper_series("C"))
    assert (test.changepoint, round(test.statistic, 4)) == (486, 124.5826)
    assert 1e-26 < test.asymptotic_pvalue < 4e-26


def test_acgh(acgh):
    objective = cpga.ARMAObjective(acgh, criterion="bic")
    assert round(objective([81, 85, 89, 96, 123, 133]), 5) == 391.25714
    best = [28, 32, 53, 54, 81, 85, 89, 96, 123, 124, 125, 133]
    for result in cpga.detect(acgh, ar=0, criterion="bic", min_dist=1), cpga.cptgaisl(objective):
        assert (result.changepoints.tolist(), result.exact) == (best, True)
        assert round(result.score, 4) == 367.7406


@pytest.mark.parametrize(
    ("model", "changepoints", "value"),
    [
        ({}, [40, 82, 105], 252.98649),
        ({"trend": True}, [79, 105], 247.24278),
        ({"change": "trend"}, [81], 248.35882),
        ({"ar": 1}, [42, 81, 105], 253.57761),
    ],
)
def test_atlanta(atlanta, model, changepoints, value):
    assert round(cpga.ARMAObjective(atlanta, criterion="bic", **model)(changepoints), 5) == value


def test_atlanta_slope_and_years(atlanta):
    result = fit_at(cpga.ARMAObjective(atlanta, trend=True, criterion="bic"), [79, 105])
    assert round(result.params["trend"], 5) == 1.50591
    assert round(result.bse["trend"], 5) == 0.33996
    assert result.labels.tolist() == [1957, 1983]
    assert "1957 → 1958" in result.summary()


def successes(y, model, min_dist, lowest, seeds):
    objective = cpga.ARMAObjective(y, criterion="bic", **model)
    for search in (
        lambda seed: cpga.detect(y, criterion="bic", min_dist=min_dist, seed=seed, **model),
        lambda seed: cpga.cptgaisl(objective, min_dist=min_dist, seed=seed),
    ):
        yield sum(search(seed).score < lowest + 0.01 for seed in range(seeds))


@pytest.mark.parametrize(
    ("model", "min_dist", "lowest"),
    [({}, 2, 249.6615), ({"trend": True}, 2, 243.7165), ({"change": "trend"}, 3, 248.35882)],
)
@pytest.mark.parametrize("ar", [0, (0, 3)])
def test_atlanta_optima(atlanta, model, min_dist, lowest, ar):
    assert min(successes(atlanta, model | {"ar": ar}, min_dist, lowest, 20)) >= 19


def test_optima_of_the_simulated_examples():
    objective = cpga.AR1Objective(paper_series("A"))
    assert sum(cpga.cptgaisl(objective, seed=s).score < 44.43967 + 0.01 for s in range(20)) >= 19
    model = {"ar": (0, 3), "ma": (0, 3)}
    assert min(successes(paper_series("B"), model, 3, 2863.3518, 20)) >= 19


@pytest.mark.parametrize("case", BEST_KNOWN, ids=lambda case: f"{case['name']}-{case['seed']}")
def test_best_known(case):
    y = noise(case["n"], case["seed"], case["ar"], case["ma"])
    y += steps(case["n"], case["true_changepoints"], case["levels"])
    assert y[0] == pytest.approx(case["first_value"], abs=1e-7)
    model = {"ar": len(case["ar"]), "ma": len(case["ma"])}
    assert min(successes(y, model, 1, case["best_bic"], 20)) >= 19
