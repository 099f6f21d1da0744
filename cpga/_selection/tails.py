"""How much better heavy tails describe some errors than the Gaussian does."""

import math

import numpy as np

FREEDOMS = 2.5, 5.0  # of Student's t: between them they cover prices, rain and t with 3
GAUSSIAN_KURTOSIS = 3.5  # below this, neither would gain


def tail_gain(errors: np.ndarray) -> float:
    """The fall in -2 log L from the best t distribution, less log n for its parameter; or 0."""
    n, squares = len(errors), errors * errors
    total = squares.sum()
    if not total > 0:
        return 0.0
    squares *= n / total
    if squares @ squares < GAUSSIAN_KURTOSIS * n:
        return 0.0
    best = 0.0
    for nu in FREEDOMS:
        # Where most errors are 0 the likelihood has no maximum, so the scale is bounded.
        variance = min(1.0, max(0.01, 2 * float(np.sqrt(squares).mean()) ** 4))
        for _ in range(4):
            variance *= max(0.5, (nu + 1) * np.mean(squares / (nu * variance + squares)))
        constant = math.log(nu * math.pi * variance) + 2 * (
            math.lgamma(nu / 2) - math.lgamma((nu + 1) / 2)
        )
        deviance = n * constant + (nu + 1) * np.log1p(squares / (nu * variance)).sum()
        best = max(best, n * (1 + math.log(2 * math.pi)) - deviance - math.log(n))
    return best
