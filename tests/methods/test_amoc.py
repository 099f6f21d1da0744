import numpy as np
import pytest

import cpga
from cpga._methods.amoc import tail_probability
from reference import noise


def test_critical_values():
    for x, level in (8.36, 0.10), (9.93, 0.05), (13.47, 0.01):
        assert tail_probability(x, 0.05) == pytest.approx(level, rel=0.01)


@pytest.mark.parametrize("trim", [0.01, 0.05, 0.2, 0.45])
def test_p_values_fall_from_one(trim):
    values = [tail_probability(x, trim) for x in np.linspace(0, 40, 401)]
    assert values[0] == 1 and (np.diff(values) <= 0).all() and values[-1] > 0


def test_small_statistics_have_p_value_one():
    assert tail_probability(0.1, 0.05) == cpga.amoc_test([3.0] * 40).pvalue == 1


def test_size_under_autocorrelation():
    assert sum(cpga.amoc_test(noise(300, s, [0.5])).pvalue < 0.05 for s in range(300)) <= 24


def test_a_range_of_orders_takes_the_best_with_no_change():
    y = cpga.ts_sim(400, ar=[0.3, 0.5], seed=1)
    assert cpga.amoc_test(y, ar=(0, 3)) == cpga.amoc_test(y, ar=2)
