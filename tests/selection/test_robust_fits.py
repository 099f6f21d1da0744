"""The compiled robust fits, against dense computations and SciPy."""

import numpy as np
import pytest
from scipy import stats

from cpga._numerics.compiled import (
    harmonic_regression,
    student_t_profile,
)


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
