"""The grid of AR(2) noises over which the marginal likelihood is averaged.

The second partial autocorrelation is never positive. So the noise may be a random walk or a cycle
of no fixed period, but not a slow drift under fast noise: such a level has changed.
"""

import math
from dataclasses import dataclass

import numpy as np

from cpga._selection.settings import Settings

N_LAGS = 2
EM_ROUNDS = 5  # for the scale of a Student's t distribution, from a start at the median


@dataclass(frozen=True)
class Noises:
    """Each array has a row for each noise."""

    first_partials: np.ndarray
    heavy_tailed: np.ndarray
    log_weights: np.ndarray  # the prior weight, with the likelihood's constant
    # By noise, lag and block: the weight of a lagged value in that block's standardised innovation.
    taps: np.ndarray

    def whiten(self, values: np.ndarray) -> np.ndarray:
        """The innovations under each noise, along the last axis."""
        return _filtered(self.taps, values)

    def whiten_transposed(self, innovations: np.ndarray) -> np.ndarray:
        """The transpose of `whiten`. The two in turn multiply by the noise's precision matrix."""
        result = self.taps[:, 0] * innovations
        for lag in range(1, N_LAGS + 1):
            result[..., :-lag] += self.taps[:, lag, lag:] * innovations[..., lag:]
        return result

    def sums_of_squares(self, columns: np.ndarray) -> np.ndarray:
        """Of each column's innovations. The precision is banded, so three products give them."""
        n, sums = len(columns), np.zeros((len(self.taps), columns.shape[1]))
        for gap in range(N_LAGS + 1):
            band = np.zeros((len(self.taps), n - gap))
            for lag in range(gap, N_LAGS + 1):
                band[:, : n - lag] += self.taps[:, lag, lag:] * self.taps[:, lag - gap, lag:]
            both_sides = 1 if gap == 0 else 2
            sums += both_sides * band @ (columns[gap:] * columns[: n - gap])
        return sums


def _filtered(taps: np.ndarray, values: np.ndarray) -> np.ndarray:
    result = taps[:, 0] * values
    for lag in range(1, N_LAGS + 1):
        result[..., lag:] += taps[:, lag, lag:] * values[..., :-lag]
    return result


def _exact_taps(first: np.ndarray, second: np.ndarray, n: int) -> np.ndarray:
    """By Durbin and Levinson's recursion, which also gives the first two blocks' innovations."""
    steady = np.column_stack([np.ones(len(first)), -first * (1 - second), -second])
    taps = np.repeat(steady[:, :, None], n, axis=2)
    taps[:, 0, 0] = np.sqrt((1 - first**2) * (1 - second**2))
    taps[:, 0, 1] = np.sqrt(1 - second**2)
    taps[:, 1, 1] = -first * taps[:, 0, 1]
    return taps


def _student_t_weights(
    innovations: np.ndarray, df: float, min_variance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each innovation's weight, and what a weighted normal log likelihood lacks to be the t's.

    These are the weights of the EM algorithm (Lange, Little and Taylor, 1989). With them held, the
    normal likelihood plus that constant is a lower bound, which is exact at the present fit.
    """
    n = innovations.shape[1]
    ordered = np.sort(innovations, axis=1)
    squares = (innovations - ordered[:, [n // 2]]) ** 2 + min_variance
    variances = np.sort(squares, axis=1)[:, [n // 2]]
    for _ in range(EM_ROUNDS):
        weights = (df + 1) / (df + squares / variances)
        variances = (weights * squares).sum(axis=1, keepdims=True) / n
    density = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(df / 2) / 2
    terms = density + df / 2 * np.log(weights) - (df + 1) / 2 * math.log(1 + 1 / df)
    return weights, (terms + (df + 1 - df * weights) / 2).sum(axis=1)


def noise_grid(
    means: np.ndarray,
    scales: np.ndarray,
    min_variance: float,
    heavy_tails: bool,
    settings: Settings,
) -> Noises:
    """For block means whose innovations' standard deviations are proportional to `scales`.

    Each wandering noise comes twice: with normal innovations, and with heavy-tailed ones. Under
    those a lone jump is no news, and so it is left to the test for steps.
    """
    rows = []
    for first in settings.first_partials:
        shares = {False: 1.0}
        if heavy_tails and first > settings.max_steady_partial:
            shares = {False: 1 - settings.heavy_share, True: settings.heavy_share}
        for second, weight in zip(settings.second_partials, settings.second_weights, strict=True):
            rows += [(first, second, weight * share, heavy) for heavy, share in shares.items()]
    firsts, seconds, weights, heavy_flags = np.array(rows).T
    heavy, log_weights = heavy_flags == 1, np.log(weights / weights.sum())
    taps = _exact_taps(firsts, seconds, len(means)) / scales
    row_weights, constants = _student_t_weights(
        _filtered(taps[heavy], means), settings.heavy_df, min_variance
    )
    taps[heavy] *= np.sqrt(row_weights)[:, None]
    log_weights[heavy] += constants
    return Noises(firsts, heavy, log_weights + np.log(taps[:, 0]).sum(axis=1), taps)
