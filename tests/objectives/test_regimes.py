"""RegimeObjective, a custom objective's estimates, and known changes in the genetic searches."""

import pickle

import numpy as np
import pytest
from scipy import stats

import cpga
from reference import noise, steps

Y = noise(200, 1) + steps(200, [120], [0, 4])


def squares(values):
    return values.var() * len(values)


def optimum(y, penalty):
    sums, lowest = np.append(0, y.cumsum()), np.append(-penalty, np.full(len(y), np.inf))
    for stop in range(2, len(y) + 1):
        starts = np.arange(stop - 1)
        explained = (sums[stop] - sums[starts]) ** 2 / (stop - starts)
        lowest[stop] = (lowest[starts] - explained).min() + penalty
    return lowest[-1] + y @ y


def test_it_nearly_always_reaches_the_optimum():
    n_reached = 0
    for seed in range(30):
        rng = np.random.default_rng(seed)
        y = rng.normal(size=400) + sum(
            rng.normal() * (np.arange(400) >= at) for at in rng.choice(400, 5)
        )
        n_reached += (
            cpga.cptga(cpga.RegimeObjective(y, squares, penalty=18)).score < optimum(y, 18) + 1e-6
        )
    assert n_reached >= stats.binom.ppf(0.01, 30, 0.95)


def test_each_regime_is_fitted_once():
    seen = []
    cpga.cptga(cpga.RegimeObjective(Y, lambda v: seen.append((v[0], v[-1])) or squares(v)))
    assert len(seen) == len(set(seen))


def test_a_distribution_gives_its_estimates_and_they_are_stored():
    y = np.where(np.arange(200) % 17 == 3, np.nan, Y)
    result = cpga.cptga(cpga.RegimeObjective(y, stats.norm))
    expected = [[np.nanmean(part), np.nanstd(part)] for part in np.split(y, result.changepoints)]
    for opened in (
        result,
        cpga.Result.from_json(result.to_json()),
        pickle.loads(pickle.dumps(result)),
    ):
        assert np.allclose(opened.segments[["loc", "scale"]], expected)


def test_a_numerical_failure_rules_a_regime_out_and_other_errors_reach_the_user():
    def fails(error):
        def fit(values):
            if len(values) > 100:
                raise error
            return squares(values)

        return cpga.RegimeObjective(Y, fit)

    assert cpga.cptga(fails(np.linalg.LinAlgError())).segments["n"].max() <= 100
    mistake = ValueError("mine")
    with pytest.raises(ValueError) as raised:
        cpga.cptga(fails(mistake))
    assert raised.value is mistake


def test_estimate_gives_params_and_fitted_values():
    def estimate(changepoints, orders):
        parts = np.split(Y, changepoints)
        return {"first": parts[0].mean()}, np.concatenate([0 * p + p.mean() for p in parts])

    result = cpga.CustomObjective(lambda c, o: 0.0, 200, estimate=estimate).fit([120])
    for opened in result, cpga.Result.from_json(result.to_json()):
        assert opened.params["first"] == opened.fitted[0] == Y[:120].mean()


@pytest.mark.parametrize("search", [cpga.cptga, cpga.cptgaisl])
@pytest.mark.parametrize("operators", ["refined", "paper"])
def test_known_changes_are_always_in(search, operators):
    scores = []
    objective = cpga.RegimeObjective(Y, squares)
    result = search(
        objective, known=[50], operators=operators, callback=lambda s: scores.append(s.score)
    )
    assert 50 in result.changepoints
    assert result.score == objective(result.changepoints) == pytest.approx(scores[-1], abs=1e-3)


def test_with_known_changes_a_built_in_objective_scores_as_detect_does():
    ours, theirs = (
        cpga.cptga(cpga.ARMAObjective(Y, ar=1, criterion="mbic"), known=[50]),
        cpga.detect(Y, ar=1, known=[50]),
    )
    assert ours.changepoints.tolist() == theirs.changepoints.tolist() == [50, 120]
    assert ours.score == pytest.approx(theirs.score)
