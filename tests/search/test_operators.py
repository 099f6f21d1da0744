from itertools import product

import numpy as np
import pytest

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
