"""Errors that are far from Gaussian."""

import math

import numpy as np

from cpga._models.fits.fit import Residuals
from cpga._series.units import noise_of

MIN_LENGTH_FOR_SHAPE = 20  # values from which a shape can be judged
# Standard deviations beyond sqrt(2 log n), the usual largest of n normal values. Simulated
# Gaussian series of 20 to 10^5 values pass it less than once in a thousand.
HAMPEL_THRESHOLD = 2.5
SKEW, KURTOSIS = 1.0, 3.0  # an exponential has 2 and 6; at half of that false changes set in
SIGNIFICANT = 5  # standard errors, which those must also pass
SPIKE = 2  # the longest regime that is more likely outliers than two changes


def far_from_gaussian(residuals: Residuals, y: np.ndarray, splits: tuple[int, ...]) -> bool:
    """An outlier may be left in the residuals, or have been given a regime of its own."""
    e, n = residuals.standardised, len(y)
    if n < MIN_LENGTH_FOR_SHAPE:
        return False
    limit, squares = math.sqrt(2 * math.log(n)) + HAMPEL_THRESHOLD, e * e
    variance = squares.mean()
    largest = squares.max()
    if largest > limit**2 * (n * variance - largest) / (n - 1):
        return True
    skew = abs(squares @ e) / n / variance**1.5
    if skew > max(SKEW, SIGNIFICANT * math.sqrt(6 / n)):
        return True
    if squares @ squares / n / variance**2 - 3 > max(KURTOSIS, 2 * SIGNIFICANT * math.sqrt(24 / n)):
        return True
    bounds = np.array([0, *splits, n])
    brief = np.flatnonzero(np.diff(bounds) <= SPIKE)
    if len(brief) == 0:
        return False
    inside = y[bounds[brief]]
    beside = y[np.clip([bounds[brief] - 1, bounds[brief + 1]], 0, n - 1)] - inside
    noise = noise_of(np.diff(y))
    apart = np.where(beside == 0, np.inf, np.abs(beside)).min(axis=0) > limit * noise
    return bool((apart & (beside[0] * beside[1] >= 0)).any())
