"""analyze on kinds of series that mislead it. Each test is a rate over fresh seeds."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import cpga
from reference import assert_rate_at_least, assert_rate_at_most, generators, steps


def finds(y, truth, tolerance=2, **arguments):
    found = cpga.analyze(y, **arguments).changepoints
    return len(found) == len(truth) and bool(np.all(np.abs(found - truth) <= tolerance))


def two_modes(rng):
    return 100 + 20 * (rng.random(300) < 0.3) + rng.normal(size=300)


@pytest.mark.parametrize("n", [100, 1000])
def test_a_walk_seldom_has_a_change_whether_or_not_it_is_averaged(n):
    walks = [rng.normal(size=n).cumsum() for rng in generators(150)]
    assert_rate_at_most([not finds(y, []) for y in walks], 0.08)


def test_a_jump_in_a_short_walk_is_found():
    walks = [rng.normal(size=100).cumsum() + steps(100, [50], [0, 6]) for rng in generators(100)]
    assert_rate_at_least([50 in cpga.analyze(y).changepoints for y in walks], 0.85)


def test_a_spread_that_halves_is_found():
    series = [rng.normal(size=200) * steps(200, [100], [1, 0.5]) for rng in generators(100)]
    assert_rate_at_least([finds(y, [100], 25) for y in series], 0.8)


def test_sixty_storms_are_no_change():
    def storms(rng):
        bursts = np.zeros(1500)
        bursts[rng.choice(1500, 60, replace=False)] = rng.exponential(10, 60)
        return 1 + lfilter([1], [1, -0.85], bursts) + rng.normal(0, 0.1, 1500)

    assert_rate_at_most([not finds(storms(rng), []) for rng in generators(60)], 0.05)


def test_a_spike_beside_a_step_leaves_its_size():
    level = steps(200, [100], [0, -8]) - 50 * (np.arange(200) == 99)
    sizes = [cpga.analyze(level + rng.normal(size=200)).changes["size"] for rng in generators(40)]
    assert_rate_at_least([size.tolist() == pytest.approx([-8], abs=1) for size in sizes], 0.95)


def test_a_step_near_the_end_is_no_trend():
    right = []
    for rng in generators(60):
        n = rng.integers(101, 150)
        at = n - rng.integers(4, 7)
        changes = cpga.analyze(rng.normal(size=n) + steps(n, [at], [0, -9])).changes
        right.append(changes[["changepoint", "kind"]].values.tolist() == [[at, "step"]])
    assert_rate_at_least(right, 0.95)


def test_small_rises_that_add_up_to_min_shift_are_one_rise():
    level, right = 100 * 1.02 ** np.clip((np.arange(200) - 80) // 7 + 1, 0, 5), []
    for rng in generators(40):
        y = level + rng.normal(0, rng.choice([0.2, 1]), 200)
        percents = cpga.analyze(y, min_shift="5%").changes["percent"]
        right.append(percents.tolist() == pytest.approx([10.4], abs=1.5))
    assert_rate_at_least(right, 0.95)


def test_twenty_months_of_sunshine_have_a_year_and_no_change():
    days, right = pd.date_range("2020", periods=610), []
    for rng in generators(40):
        sky = 8 + 4 * np.sin(2 * np.pi * (np.arange(610) / 365.25 + rng.random()))
        result = cpga.analyze(pd.Series(sky * rng.beta(1.2, 1, 610), days))
        right.append(result.verdict != "changes" and "yearly" in result.summary())
    assert_rate_at_least(right, 0.9)


def test_replicates_at_each_dose_show_the_bend():
    doses, right = np.repeat(np.arange(18.0), 3), []
    for rng in generators(40):
        y = pd.Series(2 * np.minimum(doses, 10) + rng.normal(size=54), doses)
        changes = cpga.analyze(y).changes
        right.append(changes["kind"].tolist() == ["bend"] and abs(changes["after"][0] - 10) <= 1)
    assert_rate_at_least(right, 0.8)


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
