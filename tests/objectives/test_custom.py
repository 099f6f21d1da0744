import os
import time
import traceback

import numpy as np
import pytest

import cpga
from reference import noise, steps

Y = noise(80, 0) + steps(80, [30], [0, 6])


def squares(changepoints, orders):
    return sum(np.var(part) * len(part) + 15 for part in np.split(Y, changepoints))


@pytest.mark.parametrize("search", [cpga.cptga, cpga.cptgaisl])
def test_a_lambda_with_orders(search):
    objective = cpga.CustomObjective(
        lambda tau, orders: squares(tau, orders) + (orders["k"] - 3) ** 2 + orders["fixed"],
        80,
        orders={"k": (-2, 5), "fixed": 7},
    )
    result = search(objective, pop_size=40, patience=500 if search is cpga.cptga else 5)
    assert result.orders == {"k": 3, "fixed": 7}
    assert result.chromosome.tolist() == [1, 3, 30, 81]
    assert result.score == objective([30], {"k": 3})
    with pytest.raises(AttributeError, match="built-in"):
        _ = result.segments


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_scores_that_are_not_finite(bad):
    partly = cpga.CustomObjective(lambda tau, _: bad if 30 in tau else squares(tau, _), 80)
    result = cpga.cptga(partly, patience=300)
    assert np.isfinite(result.score) and 30 not in result.changepoints
    with pytest.raises(ValueError, match="No chromosome had a finite score"):
        cpga.cptgaisl(cpga.CustomObjective(lambda *_: bad, 80), patience=2)


@pytest.mark.parametrize("search", [cpga.cptga, cpga.cptgaisl, cpga.binary_ga])
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_exception_keeps_its_traceback(search, n_jobs):
    calls = []

    def fragile(changepoints, orders):
        calls.append(1)
        time.sleep(0.003)
        return 1 / (len(calls) < 40)

    with pytest.raises(ZeroDivisionError) as caught:
        search(cpga.CustomObjective(fragile, 80), n_jobs=n_jobs)
    assert traceback.extract_tb(caught.tb)[-1].name == "fragile"


def test_a_score_must_be_a_number():
    with pytest.raises(TypeError, match="one number"):
        cpga.cptga(cpga.CustomObjective(lambda *_: None, 80))


@pytest.mark.skipif(os.cpu_count() < 2, reason="needs two cores")
@pytest.mark.parametrize(
    ("search", "operators"),
    [(cpga.cptga, "refined"), (cpga.cptga, "paper"), (cpga.cptgaisl, "refined")],
)
def test_worker_processes_give_the_same_result(search, operators, tmp_path):
    y, home = Y, os.getpid()

    def slow(changepoints, orders):
        (tmp_path / str(os.getpid())).touch()
        if waiting and os.getpid() == home and len(list(tmp_path.iterdir())) == 1:
            time.sleep(0.1)  # until a worker is up
        return sum(np.var(part) * len(part) + 15 for part in np.split(y, changepoints))

    results = []
    for n_jobs in 1, 2, 5:
        waiting = n_jobs > 1
        options = {"pop_size": 20, "patience": 300 if search is cpga.cptga else 2, "n_jobs": n_jobs}
        results.append(search(cpga.CustomObjective(slow, 80), operators=operators, **options))
    assert len(list(tmp_path.iterdir())) > 1
    for result in results[1:]:
        assert result.history.tolist() == results[0].history.tolist()
        assert result.population_scores.tolist() == results[0].population_scores.tolist()
