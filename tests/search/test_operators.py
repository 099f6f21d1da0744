from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

import cpga
from cpga._search.compiled import AmocBreeder, PaperBreeder, RefinedBreeder
from cpga._search.space import Space
from reference import noise, steps

Y = noise(120, 1) + steps(120, [48], [0, 5])


@pytest.mark.parametrize("kind", [PaperBreeder, AmocBreeder, RefinedBreeder])
def test_every_operator_gives_legal_chromosomes(kind):
    rng = np.random.default_rng(0)
    for n, distance, cap in product([2, 3, 7, 20, 300], [1, 2, 3, 10], [0, 1, 3, 1000]):
        most = max(0, min(cap, n // distance - 1))
        if kind is AmocBreeder and most == 0:
            continue
        space = Space(n, distance, most, ((0, 3), (2, 2), (-1, 0)))
        breeder = kind(space, 0.9, 0.5, rng.choice([0, 0.02, 0.3, 1]))
        members = [breeder.offspring(seed) for seed in range(10)]
        for seed in range(200):
            parents = [members[i] for i in rng.integers(len(members), size=1 + seed % 2)]
            members.append(breeder.offspring(seed, *parents))
        for changepoints, orders in members:
            assert len(changepoints) <= most
            assert not changepoints or np.diff([0, *changepoints, n]).min() >= distance
            assert 0 <= orders[0] <= 3 and orders[1] == 2 and -1 <= orders[2] <= 0
            assert kind is not AmocBreeder or len(changepoints) == 1


@pytest.mark.parametrize("n, probability", [(60, 0.3), (1000, 0.01), (10**6, 2e-5)])
def test_each_position_is_a_changepoint_by_its_own_toss(n, probability):
    breeder = PaperBreeder(Space(n, 1, n, ()), 0, 1, probability)
    members = [breeder.offspring(seed).changepoints for seed in range(5000)]
    counts, places = [len(member) for member in members], np.concatenate(members)
    law, edges = stats.binom(n - 3, probability), np.linspace(2, n - 1, 20).round()
    assert abs(np.mean(counts) - law.mean()) < 4 * law.std() / np.sqrt(5000)
    assert np.var(counts) == pytest.approx(law.var(), rel=4 * np.sqrt(2 / 5000))
    expected = len(places) * np.diff(edges) / (n - 3)
    assert stats.chisquare(np.histogram(places, edges)[0], expected).pvalue > 1e-3


@pytest.mark.parametrize("places", [range(48, 58), [48, 48, 50, 52, 52, 55, 60, 60], [48, 60, 60]])
def test_a_parent_is_drawn_in_proportion_to_the_members_that_are_worse(places):
    """With no crossover and no mutation, the child is a copy of the better parent."""
    objective = cpga.AR1Objective(Y)
    scores = np.sort([objective([place]) for place in places])
    weights = np.array([np.sum(scores > score) for score in scores])
    chances = np.zeros(len(scores))
    for i, j in permutations(range(len(scores)), 2):
        rest = weights.sum() - weights[i]
        second = weights[j] / rest if rest else 1 / (len(scores) - 1)
        chances[min(i, j)] += weights[i] / weights.sum() * second
    options = {"p_crossover": 0, "p_mutation": 0, "patience": 1, "pop_size": len(scores)}
    options |= {"operators": "paper", "suggestions": [[place] for place in places]}
    totals = [cpga.cptga(objective, seed=s, **options).population_scores.sum() for s in range(3000)]
    children = np.array(totals) - scores[:-1].sum()
    for score in np.unique(scores):
        chance = min(1, chances[scores == score].sum())
        low, high = stats.binom.interval(0.9999, 3000, chance)
        assert low <= np.isclose(children, score, rtol=1e-9).sum() <= high


def test_the_papers_crossover_follows_its_description():
    def described(union, rng, n=100, distance=2):
        kept, c, j = [], union[0], 2
        while c < n - distance:
            if rng.random() < 0.5:
                kept.append(c)
                c += 2 * distance
            if j >= len(union):
                break
            j += c >= union[j - 1]
            c, j = union[j - 1], j + 1
        return kept

    mother, father, rng = (10, 30, 50, 80), (12, 30, 53, 90), np.random.default_rng(0)
    breeder, union = PaperBreeder(Space(100, 2, 49, ()), 1, 0, 0.1), sorted({*mother, *father})
    ours = [t for s in range(4000) for t in breeder.offspring(s, (mother, ()), (father, ()))[0]]
    theirs = [t for _ in range(4000) for t in described(union, rng)]
    difference = np.bincount(ours, minlength=100) - np.bincount(theirs, minlength=100)
    assert np.abs(difference).max() < 4 * np.sqrt(2 * 4000 / 4)


def test_a_users_operators_are_all_used():
    used = set()

    def noting(name, function):
        return lambda *given: used.add(name) or function(*given)

    operators = cpga.Operators(
        initialize=noting("initialize", lambda rng: [12 * rng.integers(1, 10)]),
        select=noting("select", lambda scores, rng: (0, rng.integers(len(scores)))),
        crossover=noting("crossover", lambda mother, father, rng: father),
        mutate=noting("mutate", lambda m, rng: ([12 * rng.integers(1, 10)], {"ar": 1})),
    )
    result = cpga.cptgaisl(cpga.ARMAObjective(Y, ar=(0, 1)), operators=operators, patience=2)
    assert used == {"initialize", "select", "crossover", "mutate"}
    assert result.changepoints.tolist() == [48]
    assert all(member[2] % 12 == 0 for member in result.population)


@pytest.mark.parametrize("name", ["initialize", "select", "crossover", "mutate"])
@pytest.mark.parametrize(
    "child", [[0], [120], [9, 5, 7], [5, 5, 9], [2.5], None, "a", [10**30], ([5], {"ar": 9})]
)
def test_an_illegal_chromosome_names_its_operator(name, child):
    operators = cpga.Operators(**{name: lambda *_: child})
    with pytest.raises(ValueError, match=f"The {name} operator"):
        cpga.cptga(cpga.ARMAObjective(Y), operators=operators)
