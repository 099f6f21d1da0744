import numpy as np
import pytest

import cpga
from cpga._inference.uncertainty.largest_ratio import tail_probability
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


def test_critical_values_for_several_parameters_are_those_of_andrews():
    """His table of 2003, with 15% trimmed."""
    for df, x in (2, 11.72), (3, 14.13), (5, 18.32):
        assert tail_probability(x, 0.15, df) == pytest.approx(0.05, abs=0.008)


@pytest.mark.parametrize("change", ["mean", "trend", "slope", "regression", "variance"])
def test_each_kind_keeps_its_level_and_finds_its_own_change(change):
    x, after = noise(150, 999), np.arange(150) >= 90
    ramp = np.cumsum(after)
    added = {
        "mean": 2 * after,
        "trend": after + ramp / 20,
        "slope": ramp / 10,
        "regression": x * after,
    }

    def n_rejected(size, n_series):
        errors = (noise(150, seed, [0.3]) for seed in range(n_series))
        series = (e + size * added.get(change, e * after) for e in errors)
        given = {"exog": x} if change == "regression" else {}
        return sum(cpga.amoc_test(y, change=change, **given).pvalue <= 0.05 for y in series)

    assert n_rejected(0, 200) <= 18  # the binomial's 99% point
    assert n_rejected(1, 30) >= 27


def test_the_ratio_for_a_regression_is_that_of_two_least_squares_fits():
    x, y = noise(60, 1), noise(60, 2)

    def squares(rows):
        return np.polyfit(x[rows], y[rows], 1, full=True)[1][0]

    split = min(squares(slice(at)) + squares(slice(at, None)) for at in range(9, 52))
    test = cpga.amoc_test(y, change="regression", exog=x, ar=0, trim=0.15)
    assert test.statistic == pytest.approx(60 * np.log(squares(slice(None)) / split))
