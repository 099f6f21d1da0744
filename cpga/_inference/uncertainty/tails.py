"""Student's t distributions, fitted to innovations or to contrasts."""

import math

import numpy as np

from cpga._numerics.compiled import student_t_profile

DEGREES_OF_FREEDOM = np.array([1.4, 2, 2.5, 3, 4, 5, 7, 10, 15, 30, 100])  # The last is normal.


def student_t_posterior(
    values: np.ndarray, overlap: int = 1, min_variance: float = 1e-3
) -> tuple[np.ndarray, np.ndarray]:
    """The posterior probability of each of DEGREES_OF_FREEDOM, and the scale that goes with it.

    The values are centred, and their scale is near 1. Each run of `overlap` values counts as one
    independent value. As in BIC, the normal's prior odds against each other tail are √n.
    """
    likelihoods, scales = student_t_profile(values, DEGREES_OF_FREEDOM, min_variance)
    log_odds = [likelihood / overlap for likelihood in likelihoods.tolist()]
    log_odds[-1] += math.log(max(len(values), 1)) / 2
    most = max(log_odds)
    odds = [math.exp(value - most) for value in log_odds]
    return np.divide(odds, sum(odds)), scales
