"""The compiled medians, peaks and standardising, against NumPy and SciPy."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, median_filter
from scipy.stats import median_abs_deviation

from cpga._series.compiled import find_peaks, moving_medians, robust_sd
from cpga._series.moments import running_median
from cpga._series.units import standardise

SHAPES = {
    "noise": lambda rng, n: rng.normal(size=n),
    "ties": lambda rng, n: rng.integers(0, 3, n),
    "constant": lambda rng, n: np.ones(n),
    "rising": lambda rng, n: np.arange(n),
    "peak": lambda rng, n: -np.abs(np.arange(n) - n / 2),
    "strided": lambda rng, n: rng.normal(size=2 * n)[::-2],
}


@pytest.fixture(params=SHAPES)
def samples(request):
    rng = np.random.default_rng(0)
    return [SHAPES[request.param](rng, n) for n in (*range(1, 30), 420, 5001)]


def test_medians(samples):
    for x in samples:
        before = x.copy()
        for width in (w for w in (1, 3, 7, 79) if w <= len(x)):
            windows = sliding_window_view(x, width)
            np.testing.assert_array_equal(moving_medians(x, width), np.median(windows, axis=1))
        np.testing.assert_array_equal(x, before)


def test_robust_sd(samples):
    for x in samples:
        mean_deviation = np.abs(x - np.median(x)).mean() * np.sqrt(np.pi / 2)
        expected = median_abs_deviation(x, scale="normal") or mean_deviation
        assert robust_sd(x) == pytest.approx(expected, rel=1e-4)


def test_peaks(samples):
    for x in samples:
        for reach in 2, 9:
            tops = np.flatnonzero((x >= maximum_filter1d(x, 2 * reach + 1)) & (x > 0.5))
            firsts = tops[np.diff(tops, prepend=-100) > reach]
            np.testing.assert_array_equal(find_peaks(x, 0.5, reach), firsts)


def test_no_values_give_nan_and_nan_does_not_hang():
    assert np.isnan(robust_sd(np.empty(0))) and np.isnan(robust_sd(np.full(50, np.nan)))
    assert len(moving_medians(np.tile([np.nan, 1, 2], 20), 7)) == 54


@pytest.mark.parametrize("exponent", [-1070, -1022, -1, 0, 1020])
def test_standardising_holds_at_any_magnitude(exponent):
    x = np.array([1.0, 2, 4, -7, 0])
    z, units = standardise(np.ldexp(x, exponent))
    assert z == pytest.approx((x - x.mean()) / x.std())
    assert units.log_scale == pytest.approx(np.log(x.std()) + exponent * np.log(2))


def test_running_median(samples):
    for x in samples:
        for reach in 0, len(x) // 12, min(3, len(x) - 1):
            expected = median_filter(x, 2 * reach + 1, mode="mirror")
            np.testing.assert_array_equal(running_median(x, reach), expected)
