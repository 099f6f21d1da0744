"""The marginal likelihood of block means, for any set of changes.

The means are y = F a + X b + noise. F has the intercept and the columns that are held, with a flat
prior. X has the changes, and perhaps a common trend, with b ~ N(0, τ²σ²). σ has Jeffreys' prior.
With P the noise's precision once F is projected out, and A = X'PX + I / τ², all three integrate:

    p(y) ∝ |τ²A|^(-1/2) (y'Py - y'PX A⁻¹ X'Py)^(-df / 2).

That is then averaged over the noises, the values of τ, and the trend's being in or out.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cpga._numerics.compiled import scan_further_columns
from cpga._selection.noises import noise_grid
from cpga._selection.settings import Settings

SHAPES = "step", "ramp", "bend"
MIN_VARIANCE = 1e-10  # of standardised means: sums of squares below it are rounding error


class Break(NamedTuple):
    block: int  # the number of blocks before it
    shape: str


def log_sum(logs: np.ndarray) -> float:
    """scipy.special.logsumexp, whose checks would cost more than the rest of a scan."""
    largest = logs.max()
    return float(largest + np.log(np.exp(logs - largest).sum()))


def break_columns(times: np.ndarray, shape: str, settings: Settings) -> np.ndarray:
    """A column for a change of this shape before each block. The first bend is a common trend."""
    order = np.arange(len(times))
    since = order[:, None] - order + 0.5
    if shape == "step":
        return 1.0 * (since > 0)
    if shape == "ramp":
        return np.clip(since / settings.ramp_blocks + 0.5, 0, 1)
    knots = np.append(times[0], (times[1:] + times[:-1]) / 2)
    return np.maximum(0, times[:, None] - knots) / (settings.slope_unit * np.ptp(times))


class MarginalLikelihood:
    """The design has a column for each shape and place, then the trend, and then the means."""

    def __init__(
        self,
        means: np.ndarray,
        times: np.ndarray,
        held: np.ndarray,
        scales: np.ndarray,
        min_variance: float,
        shapes: Sequence[str],
        trends: Sequence[bool],
        heavy_tails: bool,
        walk: bool,
        settings: Settings,
    ) -> None:
        """`held` has orthonormal rows that span the intercept and the columns that are held.

        `scales` are the innovations' relative sizes, and `min_variance` is that of rounding.
        """
        self.n_blocks, self.shapes, self.trends = len(means), shapes, trends
        self.df, self.size_precisions = len(means) - len(held), np.array(settings.size_scales) ** -2
        self.means = means - (held @ means) @ held
        unit = self.means.std() + MIN_VARIANCE
        min_variance = min_variance / unit**2 + MIN_VARIANCE * max(1, MIN_VARIANCE / unit**2)
        self.means /= unit
        self.noises = noises = noise_grid(self.means, scales, min_variance, heavy_tails, settings)
        trend = (times - times.mean()) / (settings.slope_unit * np.ptp(times))
        columns = [break_columns(times, shape, settings) for shape in shapes]
        self.design = np.column_stack([*columns, trend, self.means])
        self.trend_column, self.means_column = self.design.shape[1] - 2, self.design.shape[1] - 1

        whitened = noises.whiten(held[:, None]).transpose(1, 0, 2)
        factors = np.linalg.cholesky(whitened @ whitened.transpose(0, 2, 1))
        orthonormal = (np.linalg.inv(factors) @ whitened).transpose(1, 0, 2)
        self.on_held = noises.whiten_transposed(orthonormal) @ self.design
        self.squares = noises.sums_of_squares(self.design) - (self.on_held**2).sum(axis=0)
        # Under noise that wanders a shift would rest on one jump, which is for the step test to
        # judge. So such noise excludes shifts, and heavy-tailed noise excludes every change.
        self.is_possible = np.ones((len(noises.taps), self.trend_column))
        self.is_possible[noises.heavy_tailed] = 0
        if not walk:
            is_shift = np.repeat([shape != "bend" for shape in shapes], len(means))
            self.is_possible[
                np.outer(noises.first_partials > settings.max_steady_partial, is_shift)
            ] = 0
        self.squares[:, -1] += min_variance * (noises.taps[:, 0] ** 2).sum(axis=1)
        self.log_weights = noises.log_weights - np.log(factors.diagonal(0, 1, 2)).sum(axis=1)
        self.log_weights -= np.log(len(trends) * len(settings.size_scales))
        self._products: dict[int, np.ndarray] = {}

    def column_of(self, change: Break) -> int:
        return self.shapes.index(change.shape) * self.n_blocks + change.block

    def products(self, column: int) -> np.ndarray:
        """x'P times the design, for this column x of the design, under each noise."""
        if column not in self._products:
            weighted = self.noises.whiten_transposed(self.noises.whiten(self.design[:, column]))
            through_held = np.einsum("hn,hnc->nc", self.on_held[:, :, column], self.on_held)
            self._products[column] = weighted @ self.design - through_held
        return self._products[column]

    def scan(self, changes: Sequence[Break], noises: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Log likelihoods under the noises that are marked, each times its prior weight.

        The first array is of these changes, by trend, τ and noise. The second is summed over those,
        with one further change: by its shape and block.
        """
        own = [self.column_of(change) for change in changes]
        noises = noises & self.is_possible[:, own].all(axis=1)
        alone = np.full((len(self.trends), len(self.size_precisions), len(noises)), -np.inf)
        added = []
        for j, trend in enumerate(self.trends):
            columns = (
                [*own, self.trend_column, self.means_column] if trend else [*own, self.means_column]
            )
            alone[j][:, noises], further = scan_further_columns(
                np.stack([self.products(column)[noises] for column in columns], axis=1),
                np.array(columns, dtype=np.intc),
                self.squares[noises],
                self.log_weights[noises],
                self.is_possible[noises],
                self.size_precisions,
                self.df,
            )
            added.append(further)
        return alone, np.logaddexp.reduce(added).reshape(-1, self.n_blocks)
