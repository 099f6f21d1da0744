"""A search on a stand-in reports the true model's score, and one as good as the truth's."""

import numpy as np
import pytest

import cpga
from reference import noise, steps


@pytest.mark.parametrize("period", [None, 120])
def test_many_gaps_or_few_turns(period):
    rng, truth = np.random.default_rng(0), [200, 430]
    y = noise(600, 1, [0.5]) + steps(600, truth, [0, 4, 1])
    if period:
        y += np.tile(rng.normal(0, 3, period), 5)
    else:
        y[rng.random(600) < 0.3] = np.nan
    result, objective = (
        cpga.detect(y, period=period),
        cpga.ARMAObjective(y, ar=(0, 3), period=period),
    )
    assert result.changepoints == pytest.approx(truth, abs=4)
    assert result.score == pytest.approx(objective(result.changepoints, result.orders))
    assert result.score <= objective(truth, {"ar": 1}) + 1e-6


def test_a_known_date_keeps_its_place_among_many_gaps():
    y = noise(600, 1, [0.5]) + steps(600, [430], [0, 5])
    missing = np.random.default_rng(0).random(600) < 0.3
    missing[[199, 200, 429, 430]] = False
    assert cpga.detect(np.where(missing, np.nan, y), known=[200]).changepoints.tolist() == [
        200,
        430,
    ]
