"""Student's t distributions, fitted to innovations or to contrasts."""

import math

import numpy as np

from cpga._numerics.compiled import student_t_profile

DEGREES_OF_FREEDOM = np.array([1.4, 2, 2.5, 3, 4, 5, 7, 10, 15, 30, 100])  # The last is normal.
MAX_UNBINNED = 400  # More values than this are grouped by their size, which saves time.


def _log_likelihoods(
    squares: np.ndarray, dfs: np.ndarray, min_variance: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each df, the log likelihood at the best scale, and that scale."""
    counts = np.ones(len(squares))
    if len(squares) > MAX_UNBINNED:
        bins = np.rint(4 * np.log(np.maximum(squares, 1e-3) / 1e-3)).astype(np.intp)
        counts = np.bincount(bins).astype(float)
        squares, counts = (
            np.bincount(bins, squares)[counts > 0] / counts[counts > 0],
            counts[counts > 0],
        )
    return student_t_profile(squares, counts, dfs, min_variance)


def student_t_posterior(
    values: np.ndarray, overlap: int = 1, min_variance: float = 1e-3
) -> tuple[np.ndarray, np.ndarray]:
    """The posterior probability of each of DEGREES_OF_FREEDOM, and the scale that goes with it.

    The values are centred, and their scale is near 1. Each run of `overlap` values counts as one
    independent value. As in BIC, the normal's prior odds against each other tail are √n.
    """
    likelihoods, scales = _log_likelihoods(values**2, DEGREES_OF_FREEDOM, min_variance)
    likelihoods = likelihoods / overlap
    likelihoods[-1] += math.log(max(len(values), 1)) / 2
    odds = np.exp(likelihoods - likelihoods.max())
    return odds / odds.sum(), scales


def fit_student_t(values: np.ndarray) -> tuple[float, float]:
    """The most probable degrees of freedom, which are infinite for the normal, and the scale."""
    probabilities, scales = student_t_posterior(values)
    best = int(np.argmax(probabilities))
    normal = best == len(probabilities) - 1
    return math.inf if normal else float(DEGREES_OF_FREEDOM[best]), float(scales[best])


def student_t_gain(innovations: np.ndarray, df: float) -> float:
    """How far -2 log L falls when these standardised innovations are t in place of normal."""
    mean_square = np.mean(innovations**2)
    if not mean_square > 0:
        return 0.0
    likelihood = _log_likelihoods(innovations**2 / mean_square, np.array([df]), 1e-3)[0][0]
    return len(innovations) * (1 + math.log(2 * math.pi)) + 2 * float(likelihood)
