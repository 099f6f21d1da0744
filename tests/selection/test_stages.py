"""Each stage's size, power and invariances, over fresh seeds."""

import numpy as np
import pytest

import cpga
from cpga._models.arguments.given import Given
from cpga._models.catalogue import stored_of
from cpga._selection import score_tests
from cpga._selection.preprocessing import preprocess
from cpga._selection.settings import Settings
from cpga._selection.stages import run_stages
from cpga._selection.steps import find_steps
from evaluation.studies.hard_series import ar1
from reference import assert_rate_at_least, assert_rate_at_most, generators

SETTINGS, N = Settings(), 360
T = np.arange(N)
AFTER, WAVE = T >= 200, np.sin(T * np.pi / 6)
X = np.random.default_rng(1000).normal(size=N)


def prepared(y, **rows):
    return preprocess(stored_of(y, **rows), Given(), SETTINGS)


def steps(y):
    return find_steps(prepared(y), SETTINGS)


def sustained(y):
    return run_stages(prepared(y), Given(), [], SETTINGS).level.tested


def variance(y):
    return score_tests.variance_test(prepared(y), SETTINGS).changes


def on_residuals(test, **rows):
    def stage(y):
        column = prepared(y, **rows)
        return test(column, column.values - column.values.mean(), SETTINGS)

    return stage


def noise(rng):
    return ar1(rng, N, 0.4)


def two_dynamics(rng):
    return np.where(AFTER, ar1(rng, N, -0.5), ar1(rng, N, 0.6))


# By name: the stage, a series with no change, and one with a change at 200.
STAGES = {
    "steps": (
        steps,
        lambda rng: rng.normal(size=N).cumsum(),
        lambda rng: rng.normal(size=N).cumsum() + 10 * AFTER,
    ),
    "sustained": (sustained, noise, lambda rng: noise(rng) + 2 * AFTER),
    "variance": (variance, noise, lambda rng: noise(rng) * (1 + 1.5 * AFTER)),
    "dynamics": (on_residuals(score_tests.dynamics_test), noise, two_dynamics),
    "coefficient": (
        on_residuals(score_tests.coefficient_test, exog=X),
        lambda rng: noise(rng) + X,
        lambda rng: noise(rng) + X * (1 + 1.5 * AFTER),
    ),
    "cycle": (
        on_residuals(score_tests.cycle_test),
        lambda rng: noise(rng) + 3 * WAVE,
        lambda rng: noise(rng) + 3 * WAVE * (1 + AFTER),
    ),
}


def passed(changes):
    return [change.n_before for change in changes if change.pvalue <= 0.05]


@pytest.mark.parametrize("name", STAGES)
def test_size_power_and_invariance(name):
    stage, unchanged, changed = STAGES[name]
    assert_rate_at_most([bool(passed(stage(unchanged(rng)))) for rng in generators(100)], 0.05)
    series = [changed(rng) for rng in generators(30)]
    found = [passed(stage(y)) for y in series]
    assert_rate_at_least([any(abs(at - 200) <= 20 for at in places) for places in found], 0.9)
    for y, places in zip(series[:10], found, strict=False):
        assert passed(stage(-1e6 * (y - y.min() + 1))) == passed(stage(y - y.max() - 1)) == places


def test_size_power_and_invariance_of_the_cycle_finder():
    def periods(y):
        return [cycle.period for cycle in prepared(y).cycles]

    assert_rate_at_most([bool(periods(noise(rng))) for rng in generators(100)], 0.05)
    series = [noise(rng) + 1.5 * WAVE + 4 * AFTER for rng in generators(30)]
    assert_rate_at_least([periods(y) == [12] for y in series], 0.9)
    assert all(periods(-1e6 * (y + 50)) == periods(y) for y in series[:10])


def test_size_power_and_invariance_of_the_outlier_filter():
    clean = [prepared(noise(rng)).outliers.mean() for rng in generators(30)]
    assert np.mean(clean) < 0.002
    series = [noise(rng) + 10 * (T == 100) for rng in generators(30)]
    assert_rate_at_least([prepared(y).outliers[100] for y in series], 0.95)
    assert all((prepared(-1e6 * (y + 50)).outliers == prepared(y).outliers).all() for y in series)


@pytest.mark.parametrize("more", [0, 1])
def test_a_step_is_found_on_both_sides_of_the_length_at_which_its_own_test_runs(more):
    n = SETTINGS.n_blocks + more
    series = [rng.normal(size=n) + 10 * (np.arange(n) >= 70) for rng in generators(40)]
    assert_rate_at_least([cpga.analyze(y).changepoints.tolist() == [70] for y in series], 0.95)


@pytest.mark.parametrize("more", [0, 1])
def test_a_shift_is_found_on_both_sides_of_the_length_at_which_values_are_averaged(more):
    n = SETTINGS.max_unblocked + more
    series = [rng.normal(size=n) + 2.5 * (np.arange(n) >= 50) for rng in generators(30)]
    assert_rate_at_least([len(cpga.analyze(y).changepoints) == 1 for y in series], 0.9)
