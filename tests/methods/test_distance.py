import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import cpga


def test_distance_equals_the_best_assignment():
    rng = np.random.default_rng(0)
    for _ in range(300):
        a, b = (rng.choice(np.arange(1, 60), rng.integers(7), replace=False) for _ in range(2))
        cost = np.abs(a[:, None] - b) / 60
        expected = abs(len(a) - len(b)) + cost[linear_sum_assignment(cost)].sum()
        assert cpga.cpt_dist(a, b, 60) == pytest.approx(expected)
