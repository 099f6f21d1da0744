"""A frame in which some column has too few values for a change that the others have."""

import numpy as np
import pandas as pd
import pytest

import cpga
from reference import noise, steps


@pytest.mark.filterwarnings("ignore::cpga.ChangepointWarning")
@pytest.mark.parametrize("arguments", [{"d": 1}, {"known": [3]}], ids=str)
def test_every_result_that_is_returned_can_be_told(arguments):
    n_told = 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        frame = pd.DataFrame(rng.normal(size=(6, 3)) + steps(6, [3], [0, 5])[:, None])
        try:
            result = cpga.detect(frame.mask(rng.random(frame.shape) < 0.3), **arguments)
        except ValueError:  # Some column is too short for any fit.
            continue
        assert len(result.changes) == len(result.changepoints) and result.summary()
        n_told += 1
    assert n_told > 100


def test_a_known_date_before_a_columns_first_value_leaves_the_alternatives_inside_it():
    y = noise(120, 0) + steps(120, [70], [0, 4])
    y[:30] = np.nan
    result = cpga.analyze(pd.DataFrame({"late": y, "constant": 1.0}), known=[10])
    others = np.concatenate(result.alternatives["changepoints"][1:].tolist())
    assert result.changepoints.tolist() == [10, 70] and 30 < others.min() <= others.max() < 120
