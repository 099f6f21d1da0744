"""Chen and Liu's (1993) test for a level shift, for a series too short to show its tail's shape.

The noise is a random walk whose steps are autoregressive. That covers noise about a steady level,
whose steps tend to be undone, and smooth series, whose steps tend to continue.
"""

from typing import NamedTuple

import numpy as np

from cpga._models.spikes import MIN_REGIME
from cpga._selection.settings import SETTINGS

VALUES_A_LAG = 15  # Each lag needs so many values, and there are at most two.


class LevelShift(NamedTuple):
    n_before: int  # the number of observed values before it
    t: float  # its generalised least-squares size, over that size's standard error
    pvalue: float  # with Bonferroni's factor for the places searched


def _whitening_filter(steps: np.ndarray) -> np.ndarray:
    """By Yule and Walker's equations. The steps are clipped, so that a shift hardly counts."""
    limit, lags = SETTINGS.huber * steps.std(), np.arange(min(2, len(steps) // VALUES_A_LAG))
    clipped = np.clip(steps, -limit, limit)
    products = np.array([clipped[k:] @ clipped[: len(steps) - k] for k in range(len(lags) + 1)])
    return np.append(1, -np.linalg.solve(products[np.abs(lags[:, None] - lags)], products[1:]))


def level_shifts(steps: np.ndarray, level: float) -> list[LevelShift]:
    """The largest shift; and while one passes at `level`, the largest that is left after it.

    `steps` are the series' differences, less its drift.
    """
    from scipy.special import stdtr

    if steps.std() < 1e-9:
        return []
    weights, n = _whitening_filter(steps), len(steps)
    innovations = np.convolve(steps, weights)[:n]
    # A shift adds the filter's weights to the innovations, so they are its regressor.
    energies = np.convolve(np.ones(n), weights**2)[:n][::-1]
    allowed = np.zeros(n, dtype=bool)
    allowed[MIN_REGIME - 1 : n + 1 - MIN_REGIME] = True
    shifts: list[LevelShift] = []
    while allowed.any() and (df := n - len(weights) - len(shifts) - 1) > 0:
        innovations -= innovations.mean()
        sizes = np.correlate(innovations, weights, "full")[len(weights) - 1 :] / energies
        at = int(np.argmax(allowed * sizes**2 * energies))
        innovations[at : at + len(weights)] -= sizes[at] * weights[: n - at]
        t = float(sizes[at] * np.sqrt(energies[at] * df / (innovations @ innovations + 1e-18)))
        shifts.append(LevelShift(at + 1, t, min(1.0, 2 * n * float(stdtr(df, -abs(t))))))
        if shifts[-1].pvalue > level:
            break
        allowed[max(0, at + 1 - MIN_REGIME) : at + MIN_REGIME] = False
    return shifts
