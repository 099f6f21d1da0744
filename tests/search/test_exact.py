from itertools import product

import numpy as np
import pytest

import cpga
from cpga._runtime import Watch
from cpga._search.compiled import Partitioner
from reference import lowest_score, noise, steps


@pytest.mark.parametrize(
    ("n", "model", "min_dist"),
    [
        (16, {"ar": (0, 3)}, 2),
        (12, {"ar": (0, 1), "criterion": "bic"}, 1),
        (13, {"ar": (1, 1), "trend": True, "criterion": "mdl"}, 2),
        (16, {"ar": (0, 1), "change": "trend"}, 3),
        (10, {"ar": (0, 1), "ma": (0, 1)}, 2),
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_short_series_match_enumeration(n, model, min_dist, seed):
    y = noise(n, seed, [0.4]) + steps(n, [6], [0, 3])
    objective = cpga.ARMAObjective(y, **model)
    orders = {k: range(model[k][0], model[k][1] + 1) for k in ("ar", "ma") if k in model}
    lowest = lowest_score(objective, min_dist, n // 2 - 1, **orders)
    for result in (
        cpga.detect(y, min_dist=min_dist, **model),
        cpga.cptgaisl(objective, min_dist=min_dist),
    ):
        assert result.exact and result.score == pytest.approx(lowest, abs=1e-6)


def by_counting(y, sloped, min_dist, most, criterion):
    """For each number of changes the least squares, by the textbook recursion; then the best."""
    n = len(y)
    cost = np.full((n + 1, n + 1), np.inf)
    for a, b in product(range(n), range(n + 1)):
        if b - a >= min_dist:
            x = np.vander(np.arange(b - a), 1 + sloped)
            cost[a, b] = np.sum((y[a:b] - x @ np.linalg.lstsq(x, y[a:b], rcond=None)[0]) ** 2)
    squares, scores, own = cost[0], [], 1 + sloped
    for m in range(most + 1):
        price = (own + 1) * np.log(n) if criterion == "bic" else criterion
        deviance = n * (1 + np.log(2 * np.pi * squares[n] / n))
        scores.append(deviance + (own + 1) * np.log(n) + price * m)
        squares = (squares[:, None] + cost).min(axis=0)
    return min(scores)


@pytest.mark.parametrize("seed", range(24))
def test_independent_errors_are_solved_exactly(seed):
    rng, sloped, criterion = np.random.default_rng(seed), seed % 2, ["bic", 4.0, 9.0][seed % 3]
    y = noise(50, seed) + steps(50, [9, 20, 24, 41], rng.normal(0, 2, 5))
    options = {
        "min_dist": 1 + 2 * sloped + seed % 4 // 2,
        "max_changepoints": [2, 8, 10][seed // 8],
    }
    result = cpga.detect(y, ar=0, change=["mean", "trend"][sloped], criterion=criterion, **options)
    assert result.score == pytest.approx(by_counting(y, sloped, *options.values(), criterion))
    assert result.exact and "the exact minimum" in result.summary()


@pytest.mark.parametrize("criterion", ["mbic", "mdl"])
@pytest.mark.parametrize("seed", range(6))
def test_penalties_on_lengths_are_solved_exactly(criterion, seed):
    y = noise(32, seed) + steps(32, [8, 12, 25], [0, 3, -1, 1])
    result = cpga.detect(y, ar=0, criterion=criterion, min_dist=3, max_changepoints=4)
    lowest = lowest_score(cpga.ARMAObjective(y, criterion=criterion), 3, 4)
    assert result.score == pytest.approx(lowest)


@pytest.mark.parametrize("min_dist", [1, 2, 7])
@pytest.mark.parametrize("per_length", [0, 1])
def test_ruling_out_groups_keeps_the_optimum(min_dist, per_length):
    for seed in range(30):
        rng, n = np.random.default_rng(seed), 400
        y = rng.normal(size=n) + sum(
            rng.normal() * (np.arange(n) >= at) for at in rng.choice(n, seed % 6)
        )
        y = np.rint(y) if seed % 3 == 0 else y
        charges = rng.uniform(2, 12) + per_length * np.log(np.maximum(1, np.arange(n + 1)))
        sums, lowest = np.append(0, y.cumsum()), np.append(0, np.full(n, np.inf))
        for stop in range(min_dist, n + 1):
            starts = np.arange(stop - min_dist + 1)
            explained = (sums[stop] - sums[starts]) ** 2 / (stop - starts)
            lowest[stop] = (lowest[starts] - explained + charges[stop - starts]).min()
        partitioner = Partitioner(y, np.empty((n, 0)), charges, min_dist, Watch())
        squares = partitioner.squares(found := partitioner.solve(1.0))
        assert squares + charges[np.diff([0, *found, n])].sum() == pytest.approx(lowest[-1] + y @ y)


@pytest.mark.parametrize("k", [1, 3, 24])
def test_with_regressors_it_finds_what_trying_every_start_does(k):
    for seed in range(20 if k < 24 else 3):
        rng, n = np.random.default_rng(seed), 300
        x = rng.normal(size=(n, k))
        x[:, 0] = x[:, 0] > 1.5 if seed % 2 else np.arange(n)
        y = rng.normal(size=n) + x[:, -1] * steps(n, [70, 95, 210], rng.normal(size=4))
        charges = rng.uniform(4, 12) * (k + 1) + np.log(np.maximum(1, np.arange(n + 1)))
        partitioner = Partitioner(y, x, charges, k + 2, Watch())
        assert partitioner.solve(1.0) == min(partitioner.solve_each_count(1.0, 40))[1]
