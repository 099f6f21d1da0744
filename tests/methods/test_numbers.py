"""A stated number of changepoints, and the path over all prices."""

from itertools import product

import numpy as np
import pytest

import cpga
from reference import noise, segmentations, steps


@pytest.mark.parametrize(
    "model",
    [{"ar": 0}, {"ar": 0, "criterion": "mdl"}, {"ar": 0, "change": "trend"}, {"ar": 1}],
    ids=str,
)
@pytest.mark.parametrize(("m", "seed"), list(product((1, 2, 3), range(2))))
def test_a_stated_number_against_enumeration(model, m, seed):
    y = noise(36, seed, [0.3]) + steps(36, [15], [0, 3])
    objective, result = (
        cpga.ARMAObjective(y, **model),
        cpga.detect(y, n_changepoints=m, min_dist=4, **model),
    )
    lowest = min(objective(cuts) for cuts in segmentations(36, 4, m) if len(cuts) == m)
    assert len(result.changepoints) == m and result.score == pytest.approx(lowest, abs=1e-4)
    assert result.exact or model["ar"]


@pytest.mark.parametrize("change", ["mean", "slope", "meanvar"])
@pytest.mark.parametrize("m", [0, 1, 9])
def test_the_number_is_kept_where_nothing_changes(change, m):
    for function in cpga.detect, cpga.analyze:
        assert len(function(noise(100, 0), change=change, n_changepoints=m).changepoints) == m


def test_an_impossible_number():
    with pytest.raises(ValueError, match="leave room for 4"):
        cpga.detect(noise(50, 0), n_changepoints=5, min_dist=10)


@pytest.mark.parametrize("ar", [0, 1])
def test_each_answer_on_the_path_is_detects_at_its_prices(ar):
    y = noise(200, 3, [0.3]) + steps(200, [50, 90, 150], [0, 5, 2, 8])
    path = cpga.penalty_path(y, ar=ar)
    table = path.table
    assert (50, 90, 150) in list(table["changepoints"]) and table["max_penalty"][0] == np.inf
    for row in table[1 : 12 if ar == 0 else 3].itertuples():
        price = (row.min_penalty + row.max_penalty) / 2
        found = cpga.detect(y, ar=ar, criterion=price, max_changepoints=18)
        assert tuple(found.changepoints) == row.changepoints
    assert len(path.plot().lines[0].get_xdata()) == len(table)


@pytest.mark.parametrize("seed", range(4))
def test_no_row_of_the_path_scores_worse_than_detect_with_that_many_changes(seed):
    y = cpga.ts_sim(300, changepoints=[100, 200], shifts=[2, 0.5], ar=[0.5], seed=seed)
    for row in cpga.penalty_path(y, max_changepoints=8).table[1:].itertuples():
        found = cpga.detect(y, n_changepoints=row.n_changepoints, criterion=0)
        assert row.score <= found.score + 1e-3
