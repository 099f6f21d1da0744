"""analyze on kinds of series that mislead it. Each test is a rate over fresh seeds."""

import numpy as np
import pytest

import cpga
from reference import assert_rate_at_least, assert_rate_at_most, generators, steps


def finds(y, truth, tolerance=2, **arguments):
    found = cpga.analyze(y, **arguments).changepoints
    return len(found) == len(truth) and bool(np.all(np.abs(found - truth) <= tolerance))


def two_modes(rng):
    return 100 + 20 * (rng.random(300) < 0.3) + rng.normal(size=300)


def test_a_short_walk_with_heavy_tailed_steps_seldom_has_a_change():
    walks = [np.cumsum(rng.standard_t(5, 140)) for rng in generators(60)]
    assert_rate_at_most([not finds(y, []) for y in walks], 0.2)


def test_timings_with_two_modes_have_no_change():
    assert_rate_at_most([not finds(two_modes(rng), []) for rng in generators(60)], 0.07)


def test_a_shift_of_both_modes_is_found_more_often_than_not():
    shift = steps(300, [150], [0, 5])
    found = [finds(two_modes(rng) + shift, [150], 15) for rng in generators(40)]
    assert_rate_at_least(found, 0.6)


@pytest.mark.parametrize("factor", [2, 6, 20])
@pytest.mark.parametrize("criterion", ["auto", "mbic"])
def test_noise_that_grows_is_one_change_of_variance(factor, criterion):
    right = []
    for rng in generators(20):
        y = rng.normal(size=400) * steps(400, [280], [1, factor])
        result = cpga.analyze(y, criterion=criterion)
        right.append(len(result.changepoints) == 1 and result.model["change"] == "variance")
    assert_rate_at_least(right, 0.9)


def test_dense_switches_are_all_found():
    for rng in generators(3):
        truth = np.cumsum(rng.integers(60, 140, 95))
        n = truth[-1] + 100
        assert finds(steps(n, truth, 8 * (np.arange(96) % 2)) + rng.normal(size=n), truth)


def test_a_brief_rise_beside_three_steps():
    truth = [80, 160, 240, 320, 325]
    level = steps(400, truth, [0, 5, 10, 5, 13, 5])
    assert_rate_at_least(
        [finds(level + rng.normal(size=400), truth) for rng in generators(40)], 0.9
    )


def test_a_gentle_fall_that_ends_in_zeros_has_one_change():
    fall = np.linspace(2000, 1800, 65)
    series = [np.append(fall + rng.normal(size=65), np.zeros(35)) for rng in generators(20)]
    assert_rate_at_least([finds(y, [65], 0) for y in series], 0.9)


def test_knowing_that_a_series_is_no_walk_gains_power():
    shift = steps(30, [15], [0, 2])
    series = [rng.normal(size=30) + shift for rng in generators(100)]
    stated = [len(cpga.analyze(y, d=0).changepoints) > 0 for y in series]
    assert_rate_at_least(stated, 0.5)
    assert sum(stated) > sum(len(cpga.analyze(y).changepoints) > 0 for y in series)


@pytest.mark.parametrize("phi", [0, 0.5])
def test_and_keeps_its_level(phi):
    series = [cpga.ts_sim(30, ar=[phi], seed=seed) for seed in range(100)]
    assert_rate_at_most([not finds(y, [], d=0) for y in series], 0.08)
