"""The compiled robust fits, against dense computations and SciPy."""

import numpy as np
import pytest
from scipy import stats

from cpga._numerics.compiled import (
    harmonic_regression,
    orthonormalised,
    solve_normal_equations,
    student_t_profile,
)
from cpga._selection.slow_cycles import best_period


@pytest.mark.parametrize(("size", "harmonics"), [(2, 1), (7, 3), (12, 2), (12, 6), (4096, 30)])
@pytest.mark.parametrize(("huber", "rounds"), [(np.inf, 1), (1.5, 4)])
def test_harmonic_regression_is_reweighted_least_squares(size, harmonics, huber, rounds):
    rng = np.random.default_rng(size)
    bins = rng.integers(0, size, 500)
    y = 1 + 3 * np.cos(2 * np.pi * bins / size + 1) + rng.standard_t(2, 500)
    angles = 2 * np.pi * np.outer(bins, np.arange(harmonics + 1)) / size
    x, resid = np.hstack([np.cos(angles), np.sin(angles)]), y - np.median(y)
    for _ in range(rounds):
        limit = huber * stats.median_abs_deviation(resid, scale=0.6745)
        roots = np.sqrt(np.minimum(1, limit / np.abs(resid)))
        resid = y - x @ np.linalg.lstsq(x * roots[:, None], y * roots, rcond=1e-10)[0]
    coefficients, found = harmonic_regression(bins, size, y, harmonics, huber, rounds)
    assert found == pytest.approx(resid, abs=1e-6)
    assert size * np.fft.irfft(coefficients, size)[bins] == pytest.approx(y - resid, abs=1e-6)


def test_seasons_with_no_value_do_not_spoil_the_others():
    bins = np.tile([0, 1, 5], 10)
    coefficients, resid = harmonic_regression(bins, 12, 2.0 * bins, 6, 3, 4)
    assert resid == pytest.approx(0, abs=1e-6) and np.abs(coefficients).max() < 10


@pytest.mark.parametrize("n, error", [(399, 1e-9), (3000, 1e-3)])
def test_student_t_profile(n, error):
    """The longer sample is grouped by size."""
    values, dfs = np.random.default_rng(0).standard_t(2, n), np.array([1.4, 4, 30])
    likelihoods, scales = student_t_profile(values, dfs, 1e-3)
    for df, likelihood, scale in zip(dfs, likelihoods, scales, strict=True):
        assert scale == pytest.approx(stats.t.fit(values, fdf=df, floc=0)[2], rel=2e-3)
        exact = stats.t.logpdf(values, df, scale=scale).sum()
        assert likelihood == pytest.approx(exact, rel=error)


@pytest.mark.parametrize("count, n", [(1, 5), (7, 7), (12, 300), (40, 100), (0, 3)])
def test_orthonormalised_is_lapacks_qr_even_for_nearly_collinear_columns(count, n):
    rows = 1 + 1e-8 * np.random.default_rng(2).normal(size=(count, n))
    q, r = orthonormalised(rows)
    assert q @ q.T == pytest.approx(np.eye(count), abs=1e-13)
    assert r.T @ q == pytest.approx(rows, abs=1e-13)
    assert np.abs(r) == pytest.approx(np.abs(np.linalg.qr(rows.T)[1]), rel=1e-4)


def test_best_period_is_that_of_least_squares():
    rng = np.random.default_rng(1)
    times, turns = np.sort(rng.uniform(0, 100, 80)), np.arange(2, 8, 1 / 16)
    held = np.column_stack([np.ones(80), times, times > 40])
    y = np.sin(times / 4) + held @ [1, 0.1, 2] + rng.normal(size=80)

    def squares(*waves):
        return np.linalg.lstsq(np.column_stack([held, *waves]), y)[1][0]

    periods = np.ptp(times) * 80 / 79 / turns
    left = [squares(np.cos(a), np.sin(a)) for a in 2 * np.pi * times / periods[:, None]]
    expected = periods[np.argmin(left)], 1 - min(left) / squares()
    assert best_period(times, y, held, turns) == pytest.approx(expected)


@pytest.mark.parametrize("repeated", [False, True])
def test_the_normal_equations_give_the_least_squares_fit(repeated):
    rng, t = np.random.default_rng(0), np.arange(300)
    columns = [np.ones(300), t / 300, t >= 120, np.maximum(0, t - 200) / 300, rng.normal(size=300)]
    x = np.array(columns[:3] + [t < 120, np.zeros(300)] * repeated + columns[3:], dtype=float)
    y = rng.normal(size=300) + 2 * (t >= 120)
    fitted = solve_normal_equations(x @ x.T, x @ y) @ x
    assert fitted == pytest.approx(np.linalg.lstsq(x.T, y, rcond=None)[0] @ x, abs=1e-9)
