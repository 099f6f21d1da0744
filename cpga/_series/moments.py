"""Sample statistics that several layers need, without the cost of importing statsmodels."""

import numpy as np

from cpga._series.compiled import moving_medians


def running_median(values: np.ndarray, reach: int) -> np.ndarray:
    """Of each value and so many on each side. The series is mirrored at its ends."""
    return moving_medians(np.pad(values, reach, "reflect"), 2 * reach + 1)


def mid_ranks(values: np.ndarray) -> np.ndarray:
    """As shares between 0 and 1. Tied values get their mean."""
    _, which, ties = np.unique(values, return_inverse=True, return_counts=True)
    return (ties.cumsum() - ties / 2)[which] / len(values)


def ljung_box_statistics(correlations: np.ndarray, n: int) -> np.ndarray:
    """Ljung and Box's Q at each lag, from the autocorrelations of n values at lags 1, 2, ..."""
    return n * (n + 2) * np.cumsum(correlations**2 / (n - np.arange(1, len(correlations) + 1)))


def power_spectrum(values: np.ndarray, padding: int = 1) -> np.ndarray:
    """The squared Fourier transform, with zeros added up to a power of two."""
    return np.abs(np.fft.rfft(values, 1 << (padding * len(values) - 1).bit_length())) ** 2
