"""Student's t distributions, fitted to innovations or to contrasts."""

import math

import numpy as np

DEGREES_OF_FREEDOM = np.array([1.4, 2, 2.5, 3, 4, 5, 7, 10, 15, 30, 100])  # The last is normal.
EM_STEPS = 12
MAX_UNBINNED = 400  # More values than this are grouped by their size, which saves time.


def _log_likelihoods(
    squares: np.ndarray, dfs: np.ndarray, min_variance: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each df, the log likelihood at the best scale, and that scale.

    The scale comes from the EM algorithm of Kent, Tyler and Vardi (1994). It has a floor, since
    tied values would otherwise drive it to 0.
    """
    counts = np.ones(len(squares))
    if len(squares) > MAX_UNBINNED:
        bins = np.rint(4 * np.log(np.maximum(squares, 1e-3) / 1e-3)).astype(np.intp)
        counts = np.bincount(bins).astype(float)
        squares, counts = (
            np.bincount(bins, squares)[counts > 0] / counts[counts > 0],
            counts[counts > 0],
        )
    variances, column = np.ones(len(dfs)), dfs[:, None]
    for _ in range(EM_STEPS):
        weights = counts / (column + squares / variances[:, None])
        variances = np.maximum(min_variance, weights @ squares / weights.sum(axis=1))
    constants = np.array([math.lgamma((df + 1) / 2) - math.lgamma(df / 2) for df in dfs])
    kernels = np.log1p(squares / (column * variances[:, None])) @ counts
    likelihoods = counts.sum() * (constants - np.log(np.pi * dfs * variances) / 2)
    return likelihoods - (dfs + 1) / 2 * kernels, np.sqrt(variances)


def fit_student_t(
    values: np.ndarray, overlap: int = 1, min_variance: float = 1e-3
) -> tuple[float, float]:
    """The degrees of freedom and the scale, for centred values whose scale is near 1.

    The degrees of freedom are infinite unless BIC prefers a finite number. Each run of `overlap`
    values counts as one independent value.
    """
    likelihoods, scales = _log_likelihoods(values**2, DEGREES_OF_FREEDOM, min_variance)
    likelihoods = likelihoods / overlap
    likelihoods[-1] += math.log(max(len(values), 1)) / 2
    best = int(np.argmax(likelihoods))
    normal = best == len(likelihoods) - 1
    return math.inf if normal else float(DEGREES_OF_FREEDOM[best]), float(scales[best])


def student_t_gain(innovations: np.ndarray, df: float) -> float:
    """How far -2 log L falls when these standardised innovations are t in place of normal."""
    mean_square = np.mean(innovations**2)
    if not mean_square > 0:
        return 0.0
    likelihood = _log_likelihoods(innovations**2 / mean_square, np.array([df]), 1e-3)[0][0]
    return len(innovations) * (1 + math.log(2 * math.pi)) + 2 * float(likelihood)
