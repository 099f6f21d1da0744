import random

import numpy as np
import pytest

import cpga
from reference import noise, paper_series, steps

Y = noise(300, 2, [0.5], [0.3]) + steps(300, [100, 220], [0, 4, -1])
OBJECTIVES = {
    "two-step": cpga.AR1Objective(Y),
    "orders": cpga.ARMAObjective(Y, ar=(0, 2), ma=(0, 1)),
    "trend": cpga.ARMAObjective(Y, change="trend", ar=1),
    "gaps": cpga.ARMAObjective(np.where(np.arange(300) % 17 == 3, np.nan, Y), ar=(0, 2)),
    "meanvar": cpga.ARMAObjective(Y, change="meanvar", ar=(0, 2)),
    "all": cpga.ARMAObjective(Y, change="all", ar=(0, 2)),
}
CHEAP = OBJECTIVES["two-step"]


def state(result):
    members = [member.tolist() for member in result.population]
    return members, result.population_scores.tolist(), result.history.tolist(), result.n_evaluations


@pytest.mark.parametrize("name", OBJECTIVES)
@pytest.mark.parametrize("operators", ["paper", "refined", "amoc"])
def test_one_seed_one_result_whatever_n_jobs(name, operators, monkeypatch):
    monkeypatch.setattr("cpga._checks.cores", lambda: 5)
    monkeypatch.setattr("cpga._search.genetic.evolution.WORTH_THREADS", 0)
    objective, options = OBJECTIVES[name], {"operators": operators, "patience": 8, "pop_size": 60}
    first, *others = (cpga.cptgaisl(objective, n_jobs=k, seed=4, **options) for k in (1, 2, 5))
    assert all(state(other) == state(first) for other in others)
    if operators != "amoc":  # whose populations all end as copies of one member
        assert state(cpga.cptgaisl(objective, seed=5, **options)) != state(first)
    assert first.score == pytest.approx(objective(first.changepoints, first.orders), abs=1e-9)
    assert (np.diff(first.history) <= 0).all() and first.history[-1] == first.score


def test_seed_none_is_recorded_and_global_state_is_left_alone():
    before = np.random.get_state()[1].tolist(), random.getstate()
    result = cpga.cptga(CHEAP, operators="paper", seed=None)
    again = cpga.cptga(CHEAP, operators="paper", seed=result.settings["seed"])
    assert state(result) == state(again)
    assert before == (np.random.get_state()[1].tolist(), random.getstate())


@pytest.mark.parametrize("search", [cpga.cptga, cpga.cptgaisl])
@pytest.mark.parametrize("operators", ["paper", "refined"])
def test_constraints_hold_in_the_whole_population(search, operators):
    result = search(CHEAP, operators=operators, min_dist=110, max_changepoints=1)
    assert len(result.population) == 200
    for m, *changepoints, end in result.population:
        assert m == len(changepoints) <= 1 and end == 301
        assert all(110 <= tau <= 190 for tau in changepoints)


def test_stopping_rules():
    result = cpga.cptga(CHEAP, operators="paper", patience=300)
    assert result.converged and len(result.history) == result.n_generations
    assert result.history[-300] - result.score <= 1e-5
    assert cpga.cptga(CHEAP, operators="paper", patience=300, tol=1e9).n_generations <= 301
    with pytest.warns(cpga.ChangepointWarning, match="max_generations"):
        assert cpga.cptga(CHEAP, max_generations=70).n_generations == 70
    with pytest.warns(cpga.ChangepointWarning, match="max_migrations"):
        result = cpga.cptgaisl(CHEAP, max_migrations=3, migration_interval=7)
    assert (result.n_generations, len(result.history), result.converged) == (21, 3, False)


def test_suggestions_enter_the_population():
    best = cpga.cptga(CHEAP)
    options = {"operators": "paper", "patience": 1}
    assert cpga.cptga(CHEAP, **options).score > best.score
    assert cpga.cptga(CHEAP, suggestions=[[], best.changepoints], **options).score == best.score


@pytest.mark.parametrize(
    ("search", "step"), [(cpga.cptga, 1), (cpga.cptgaisl, 50), (cpga.binary_ga, 1)]
)
def test_a_callback_watches_and_stops(search, step):
    seen = []
    result = search(CHEAP, callback=lambda best: seen.append(best) or len(seen) == 4)
    assert [best.generation for best in seen] == [step, 2 * step, 3 * step, 4 * step]
    assert seen[-1].score == pytest.approx(result.score) and not result.converged
    watched = search(CHEAP, patience=30, callback=lambda best: None)
    assert state(watched) == state(search(CHEAP, patience=30))


@pytest.mark.parametrize("search", [cpga.cptga, cpga.cptgaisl])
def test_amoc_operators_find_the_likelihood_ratio_maximum(search):
    result = search(cpga.ARMAObjective(paper_series("C"), ar=1, criterion="bic"), operators="amoc")
    assert result.changepoints.tolist() == [486]


def test_the_true_orders_win_in_95_percent_and_lose_only_to_a_lower_score():
    right = []
    for seed in range(300):
        y = noise(1000, seed, [0.5], [0.8]) + steps(1000, [250, 750], [0, 2, -2])
        objective = cpga.ARMAObjective(y, ar=(0, 3), ma=(0, 3), criterion="bic")
        at_true_orders = cpga.detect(y, ar=1, ma=1, criterion="bic", min_dist=3).score
        result = cpga.cptga(objective, min_dist=3, pop_size=100, patience=1000)
        assert result.score < at_true_orders + 0.01
        right.append(result.orders == {"ar": 1, "ma": 1})
    assert np.mean(right) >= 0.95


def test_redundant_roots_are_scored_on_request_but_not_selected():
    y = noise(1000, 1, [0.93], [-1.0]) + steps(1000, [500], [0, 6])
    objective = cpga.ARMAObjective(y, ar=(0, 1), ma=(0, 1), criterion="bic")
    searched = cpga.cptga(objective, patience=500)
    assert searched.orders != {"ar": 1, "ma": 1}
    assert objective([500], {"ar": 1, "ma": 1}) < searched.score
    papers = cpga.cptga(objective, operators="paper", suggestions=[[500]] * 20, patience=500)
    assert papers.orders == {"ar": 1, "ma": 1} and papers.confint()["lower"].tolist() == [500]
    fixed = cpga.detect(y, ar=1, ma=1, criterion="bic")
    assert fixed.params["ma1"] == pytest.approx(-1, abs=0.005) and fixed.score < searched.score


def test_refused_orders_do_not_lose_a_seed_its_changepoints():
    for seed in range(40):
        y = noise(1000, seed, [0.93], [-1.0]) + steps(1000, [500], [0, 6])
        objective = cpga.ARMAObjective(y, ar=(0, 1), ma=(0, 1), criterion="bic")
        found = cpga.cptga(objective, pop_size=20, patience=1)
        assert found.score <= objective([500], {"ar": 0, "ma": 0}) + 1e-6


@pytest.mark.parametrize("search", [cpga.cptga, cpga.cptgaisl])
def test_skipping_repeated_children_changes_no_result(search):
    """A Python objective is scored through a cache, and has no child skipped."""
    for seed in range(5):
        objective = cpga.AR1Objective(noise(200, seed, [0.5]) + steps(200, [50, 120], [0, 3, -1]))
        plain = cpga.CustomObjective(lambda tau, _, objective=objective: objective(tau), 200)
        options = {"operators": "paper", "pop_size": 30, "min_dist": 2, "seed": seed}
        quick, slow = (search(o, max_generations=2000, **options) for o in (objective, plain))
        np.testing.assert_array_equal(quick.history, slow.history)
        np.testing.assert_array_equal(quick.population_scores, slow.population_scores)
        assert quick.n_evaluations < 0.9 * quick.n_generations * quick.settings.get("n_islands", 1)


def test_a_differenced_series_keeps_its_moving_average_root_at_one():
    result = cpga.detect(np.diff(noise(1001, 1, [0.5])), ar=(0, 2), ma=(0, 2))
    assert result.orders == {"ar": 1, "ma": 1} and result.params["ma1"] < -0.99


@pytest.mark.parametrize("n_islands", [1, 5])
def test_binary_ga(n_islands):
    objective = cpga.AR1Objective(noise(2500, 3, [0.3]) + steps(2500, [900], [0, 6]))
    result = cpga.binary_ga(objective, n_islands=n_islands, patience=100)
    assert result.score == pytest.approx(objective(result.changepoints))
    assert (np.diff(result.history) <= 0).all() and len(result.population) == 100
    assert result.score < result.history[0] - 5000
    assert state(result) == state(
        cpga.binary_ga(objective, n_islands=n_islands, patience=100, n_jobs=2)
    )
    with pytest.raises(ValueError, match="cannot search orders"):
        cpga.binary_ga(OBJECTIVES["orders"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"pop_size": 1}, "pop_size"),
        ({"pop_size": 10**9}, "at most 1,000,000"),
        ({"n_islands": 150}, "n_islands"),
        ({"p_mutation": 1.5}, "p_mutation"),
        ({"p_crossover": np.nan}, "p_crossover"),
        ({"min_dist": 0}, "min_dist"),
        ({"max_changepoints": -1}, "max_changepoints"),
        ({"operators": "best"}, "'refined', 'paper', 'amoc'"),
        ({"suggestions": [[300]]}, r"suggestions\[0\]"),
        ({"suggestions": [5, 9]}, r"suggestions\[0\]"),
        ({"suggestions": [[5, 6]], "min_dist": 3}, "min_dist"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"seed": -1}, "seed"),
        ({"patience": 2.5}, "patience"),
        ({"progress": "yes"}, "progress"),
    ],
)
def test_impossible_settings(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        cpga.cptgaisl(CHEAP, **arguments)


def test_limits_are_checked_before_allocating():
    with pytest.raises(ValueError, match="limit"):
        cpga.cptga(cpga.CustomObjective(len, 10**8), pop_size=10**6, p_changepoint=0.1)
    with pytest.raises(ValueError, match="limit"):
        cpga.detect(np.broadcast_to(0.0, 10**10))
    with pytest.raises(ValueError, match="at most 32"):
        cpga.detect(Y, ar=(0, 500))


def test_binary_ga_keeps_its_best_distinct_members():
    options = {"pop_size": 100, "p_crossover": 0, "p_mutation": 1, "patience": 1000}
    before, after = (cpga.binary_ga(CHEAP, max_generations=g, **options) for g in (40, 41))
    parents, children = ([frozenset(c[1:-1]) for c in r.population] for r in (before, after))
    elite = list(dict.fromkeys(parents))[:5]
    assert set(elite) <= set(children)
    assert all(c in elite or any(len(c ^ p) == 1 for p in parents) for c in children)
    assert after.population_scores == pytest.approx([CHEAP(sorted(c)) for c in children])


def test_binary_ga_draws_parents_almost_regardless_of_rank():
    ranks = []
    for seed in range(20):
        options = {"p_crossover": 0, "p_mutation": 1, "seed": seed}
        before, after = (cpga.binary_ga(CHEAP, max_generations=g, **options) for g in (1, 2))
        parents = [set(member[1:-1]) for member in before.population]
        for child in after.population:
            ranks.append(np.argmin([len(set(child[1:-1]) ^ parent) for parent in parents]))
    assert 42 < np.mean(ranks) < 52  # proportional to rank, it would be 33


def test_many_changes_under_moving_average_errors():
    truth = np.arange(50, 1500, 50)
    y = noise(1500, 0, ma=[0.6]) + steps(1500, truth, 8 * (np.arange(30) % 2))
    result = cpga.detect(y, ar=(0, 1), ma=(0, 1))
    assert result.changepoints.tolist() == truth.tolist() and result.orders == {"ar": 0, "ma": 1}


def test_the_two_step_score_keeps_its_digits_beside_a_huge_shift():
    y = noise(200, 0, [0.5])
    plain, shifted = (cpga.AR1Objective(y + steps(200, [80], [0, size])) for size in (0, 1e7))
    assert shifted([80, 150]) == pytest.approx(plain([80, 150]), abs=1e-5)
