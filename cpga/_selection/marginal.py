"""The marginal likelihood of block means, for any set of moves.

A move takes the level from one value to another, along a straight ramp. The means are
y = F a + X b + noise. F has the intercept and the columns that are held, with a flat prior. X has
the moves, and perhaps a common trend, with b ~ N(0, σ² T). σ has Jeffreys' prior. With P the
noise's precision once F is projected out, and A = X'PX + T⁻¹, all three integrate:

    p(y) ∝ |TA|^(-1/2) (y'Py - y'PX A⁻¹ X'Py)^(-df / 2).

That is then averaged over the AR(1) noises, the scales of T, and the trend's being in or out.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cpga._numerics.compiled import scan_moves
from cpga._selection.settings import Settings

MIN_VARIANCE = 1e-10  # of standardised means: sums of squares below it are rounding error
MIN_SPACING = 0.01  # of the mean spacing. Between closer times, a step would lose its digits.


class Move(NamedTuple):
    start: int  # the last block at the old level
    end: int  # the first block at the new one


@dataclass(frozen=True)
class Noise:
    """What a search assumes of the noise."""

    min_coefficient: float  # The AR(1) coefficient lies between these two.
    max_coefficient: float
    floor: float  # the share of the total sum of squares that is added to every fit's
    min_importance: float  # the least share of it that a move must explain


def log_sum(logs: np.ndarray) -> float:
    """scipy.special.logsumexp, whose checks would cost more than the rest of a scan."""
    largest = logs.max()
    return float(largest + np.log(np.exp(logs - largest).sum()))


def _averaging_coefficient(block_size: int) -> float:
    """The differences of a random walk's block means are MA(1) with this (Working, 1960)."""
    correlation = (block_size**2 - 1) / (4 * block_size**2 + 2)
    return 2 * correlation / (1 + math.sqrt(1 - 4 * correlation**2))


def _whitened(
    columns: np.ndarray, ar: np.ndarray, n_steady: int, ma: float, scales: np.ndarray
) -> np.ndarray:
    """By AR coefficient, each column's standardised innovations. Wandering noise has `ma` too."""
    whitened = np.repeat(columns[None], len(ar), axis=0)
    whitened[:, 1:] -= ar[:, None, None] * columns[:-1]
    whitened[:, 0] *= np.sqrt(1 - ar**2)[:, None]
    for lag in (1, 2, 4) if ma else ():  # 1 / (1 + θB) is (1 - θB)(1 + θ²B²)(1 + θ⁴B⁴)…
        whitened[n_steady:, lag:] += (-ma) ** lag * whitened[n_steady:, :-lag]
    whitened /= scales[:, None]
    return whitened


class MarginalLikelihood:
    def __init__(
        self,
        means: np.ndarray,
        times: np.ndarray,
        held: np.ndarray,
        noise_scales: np.ndarray,
        block_size: int,
        min_variance: float,
        total_squares: float,
        trends: Sequence[bool],
        settings: Settings,
    ) -> None:
        """`held` has orthonormal columns that span the intercept and the columns that are held.

        `noise_scales` are the innovations' relative sizes, and `min_variance` is that of rounding.
        `total_squares` is the sum of which a Noise's floor and least importance are shares.
        `trends` says whether a common trend may be out, in, or either.
        """
        n, spacings = len(means), np.diff(times)
        self.n_blocks, self.df, self.trends, self.settings = n, n - held.shape[1], trends, settings
        self.times = np.append(0, np.cumsum(np.maximum(spacings / spacings.mean(), MIN_SPACING)))
        self.trend = Move(0, n - 1)
        # The prior's precision of a move's slope, by its ends. A longer one may go further.
        lasting = np.maximum(1, (np.arange(n) - np.arange(n)[:, None]) / settings.short_blocks)
        self.precisions = (self.times - self.times[:, None]) ** 2 / lasting
        self.coefficients = np.array(settings.ar_coefficients, dtype=float)
        self.size_scales = np.array(settings.size_scales, dtype=float)

        columns = np.column_stack([np.maximum(0, self.times[:, None] - self.times), means])
        columns -= held @ (held.T @ columns)
        unit = columns[:, -1].std() + MIN_VARIANCE
        columns[:, -1] /= unit
        self.total_squares = total_squares / unit**2
        self.columns = columns  # a hinge at each block, and then the means
        n_steady = int(self.coefficients.searchsorted(settings.max_steady_coefficient, "right"))
        noises = self.coefficients, n_steady, _averaging_coefficient(block_size), noise_scales
        whitened = _whitened(columns, *noises)
        basis, factor = np.linalg.qr(_whitened(held, *noises))
        whitened -= basis @ (basis.transpose(0, 2, 1) @ whitened)
        self.products = whitened.transpose(0, 2, 1) @ whitened
        rounding = min_variance / unit**2 + MIN_VARIANCE * max(1, MIN_VARIANCE / unit**2)
        self.products[:, -1, -1] += rounding * n * (1 + self.coefficients**2)
        self.log_weights = np.log(1 - self.coefficients**2) / 2
        self.log_weights -= np.log(np.abs(factor.diagonal(0, 1, 2))).sum(axis=1)

    def scan(
        self, moves: Sequence[Move], further: np.ndarray, noise: Noise
    ) -> tuple[np.ndarray, np.ndarray]:
        """The log likelihoods of these moves: alone, and with each of the `further` ones.

        The first array is by trend (out and in), scale and noise, and the second is summed over
        those. `further` has a row of starts and a row of ends.
        """
        first = self.coefficients.searchsorted(noise.min_coefficient)
        allowed = slice(first, self.coefficients.searchsorted(noise.max_coefficient, "right"))
        every = np.empty((2, len(moves) + 1 + further.shape[1]), dtype=np.intc)
        every[:, : len(moves) + 1] = np.transpose([*moves, self.trend])
        every[:, len(moves) + 1 :] = further
        return scan_moves(
            self.products[allowed],
            self.log_weights[allowed],
            noise.floor * self.total_squares,
            self.df,
            self.size_scales,
            every,
            self.precisions[every[0], every[1]],
            len(moves),
            False in self.trends,
            True in self.trends,
        )

    def log_likelihood(self, moves: Sequence[Move], noise: Noise) -> float:
        return log_sum(self.scan(moves, np.empty((2, 0)), noise)[0])

    def posterior(self, moves: Sequence[Move], noise: Noise) -> tuple[float, np.ndarray]:
        """Given these moves, the probability of a common trend, and that of each AR coefficient."""
        logs = self.scan(moves, np.empty((2, 0)), noise)[0]
        chances, by_coefficient = np.exp(logs - log_sum(logs)), np.zeros(len(self.coefficients))
        first = self.coefficients.searchsorted(noise.min_coefficient)
        by_coefficient[first : first + logs.shape[2]] = chances.sum(axis=(0, 1))
        return float(chances[1].sum()), by_coefficient

    def unexplained(self, moves: Sequence[Move]) -> float:
        """The share of the total sum of squares that least squares leaves, with a common trend."""
        starts, ends = np.transpose([*moves, self.trend])
        design, means = self.columns[:, starts] - self.columns[:, ends], self.columns[:, -1]
        resid = means - design @ np.linalg.lstsq(design, means, rcond=None)[0]
        return resid @ resid / self.total_squares

    def importances(self, moves: Sequence[Move]) -> np.ndarray:
        """The share of the total sum of squares that least squares loses without each move."""
        starts, ends = np.transpose(moves)
        design = self.columns[:, starts] - self.columns[:, ends]
        design /= np.linalg.norm(design, axis=0) + MIN_VARIANCE
        inverse = np.linalg.inv(design.T @ design + MIN_VARIANCE * np.eye(len(moves)))
        losses = (inverse @ (self.columns[:, -1] @ design)) ** 2 / inverse.diagonal()
        return losses / self.total_squares
