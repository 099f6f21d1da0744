"""The searches' constraints, budgets and starting members, for users' objectives and for ours."""

from itertools import combinations

import numpy as np
import pytest

import cpga
from evaluation.studies.objectives import many_shifts
from reference import generators, noise, steps

Y = noise(120, 0) + steps(120, [30, 64, 95], [0, 4, 1, 5])
BUILT_IN = cpga.ARMAObjective(Y, ar=0, criterion="bic")
CUSTOM = cpga.CustomObjective(lambda changepoints, _: BUILT_IN(changepoints), 120)
SEARCHES = cpga.cptga, cpga.cptgaisl
pytestmark = pytest.mark.filterwarnings("ignore::cpga.ChangepointWarning")


def test_twenty_shifts_in_correlated_noise_are_found_from_the_score_alone():
    tasks = [many_shifts(rng, 2000, 20) for rng in generators(5)]
    gaps = [cpga.cptga(cpga.CustomObjective(t.score, t.n)).score - t.truth for t in tasks]
    assert np.median(gaps) <= 3


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("objective", [BUILT_IN, CUSTOM])
@pytest.mark.parametrize("count", [None, 0, 2, 4])
def test_candidates_and_a_number_against_enumeration(search, objective, count):
    candidates = range(12, 120, 12)
    sizes = range(10) if count is None else [count]
    best = min((BUILT_IN(c), c) for m in sizes for c in combinations(candidates, m))
    result = search(objective, candidates=candidates, n_changepoints=count)
    assert tuple(result.changepoints) == best[1]
    assert set(result.confint()[["lower", "upper"]].to_numpy().ravel()) <= set(candidates)
    assert set(result.probabilities().by_position.pipe(lambda p: p[p > 0]).index) <= set(candidates)


@pytest.mark.parametrize("operators", ["refined", "paper"])
@pytest.mark.parametrize("objective", [BUILT_IN, CUSTOM])
def test_exactly_so_many(objective, operators):
    result = cpga.cptga(objective, n_changepoints=2, operators=operators)
    assert len(result.changepoints) == 2
    if operators == "refined":
        assert result.score == pytest.approx(min(map(BUILT_IN, combinations(range(1, 120), 2))))


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("operators", ["refined", "paper"])
@pytest.mark.parametrize("budget", [30, 400])
@pytest.mark.parametrize("known", [None, [20]])
def test_the_objective_is_called_no_more_often_than_allowed(search, operators, budget, known):
    calls = []
    counted = cpga.CustomObjective(lambda tau, _: calls.append(1) or BUILT_IN(tau), 120)
    result = search(counted, operators=operators, max_evaluations=budget, known=known)
    assert budget / 2 < len(calls) <= budget and result.n_evaluations <= budget
    assert not result.converged and "max_evaluations" in result.warnings[0]


@pytest.mark.parametrize("search", SEARCHES)
def test_a_search_resumes_with_its_orders(search):
    objective = cpga.ARMAObjective(noise(200, 1, [0.5, 0.3]) + steps(200, [90], [0, 6]), ar=(0, 3))
    first = cpga.cptga(objective)
    frozen = {"operators": "paper", "p_crossover": 0, "p_mutation": 0, "patience": 1}
    for suggestions in first, [first], first.population, [(first.changepoints, first.orders)]:
        again = search(objective, suggestions=suggestions, **frozen)
        assert first.orders["ar"] > 0 and again.chromosome.tolist() == first.chromosome.tolist()


def test_the_papers_crossover_goes_with_a_users_mutation():
    def nudge(member, rng):
        return np.setxor1d(member.changepoints, [rng.integers(1, 120)])

    def population(crossover):
        operators = cpga.Operators(initialize="paper", crossover=crossover, mutate=nudge)
        return cpga.cptga(BUILT_IN, operators=operators, patience=2000)

    mixed = population("paper")
    assert mixed.score < BUILT_IN([30, 64, 95]) + 10
    assert mixed.history.tolist() != population("refined").history.tolist()


@pytest.mark.parametrize("search", SEARCHES)
def test_the_best_of_64_regressors(search):
    x, names = np.random.default_rng(0).normal(size=(200, 64)), [f"x{j}" for j in range(64)]
    y = x[:, [3, 40, 63]] @ [3, -3, 3] + 0.5 * noise(200, 2) + steps(200, [120], [0, 3])

    def score(changepoints, orders):
        used = np.array(list(orders.values()), dtype=bool)
        design = np.column_stack([np.arange(200)[:, None] >= [0, *changepoints], x[:, used]])
        resid = y - design @ np.linalg.lstsq(design, y, rcond=None)[0]
        return 200 * np.log(resid @ resid) + 15 * design.shape[1]

    objective = cpga.CustomObjective(score, 200, orders=dict.fromkeys(names, (0, 1)))
    result = search(objective, min_dist=5, patience=500 if search is cpga.cptga else 3)
    assert [name for name in names if result.orders[name]] == ["x3", "x40", "x63"]
    assert result.changepoints.tolist() == [120]
