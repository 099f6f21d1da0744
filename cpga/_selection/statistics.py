"""Statistics whose mean shifts when something other than the level changes.

Each is a term of a score test: a product that has mean zero, or a constant mean, if the model that
was fitted holds throughout (Zeileis and Hornik, 2007).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cpga._numerics.compiled import solve_normal_equations
from cpga._selection.blocks import Blocks
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.settings import SETTINGS
from cpga._series.compiled import robust_sd
from cpga._series.moments import variance

PREWHITENING_LAGS = 3
MIN_BLOCKS = 32  # below which a cycle's turns are cut into parts


class Terms(NamedTuple):
    values: np.ndarray  # one for each observed value
    blocks: Blocks  # over which they are averaged


class Statistic(NamedTuple):
    # From a column and the residuals of its level: one or more series of terms.
    terms: Callable[[Preprocessed, np.ndarray], list[Terms]]
    # If False, it is tested only in a stationary series whose level has no change. The noise of
    # most real series grows and shrinks with their level, and that is no further news.
    beside_shifts: bool
    may_wander: bool = True  # Slow noise in it is no change.
    may_drift: bool = False  # A steady trend in it is no change.
    may_cycle: bool = False  # Nor is a cycle in it, of a period that the series has.


def _prewhitener(resid: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """The filter of an autoregression fitted to these residuals by least squares."""
    padded = np.append(np.zeros(PREWHITENING_LAGS), resid)
    lagged = np.lib.stride_tricks.sliding_window_view(padded[:-1], PREWHITENING_LAGS)[:, ::-1]
    ar = solve_normal_equations(lagged.T @ lagged, lagged.T @ resid)
    return lambda values: np.convolve(values, np.append(1, -ar))[: len(values)]


def _clipped_innovations(resid: np.ndarray) -> np.ndarray:
    innovations = _prewhitener(resid)(resid)
    limit = SETTINGS.huber * robust_sd(innovations)
    return np.clip(innovations, -limit, limit)


def _absolute_innovations(column: Preprocessed, resid: np.ndarray) -> list[Terms]:
    """The cube root of a chi-squared variable is nearly normal (Wilson and Hilferty, 1931)."""
    return [Terms(np.abs(_prewhitener(resid)(resid)) ** (2 / 3), Blocks.of(column))]


def _lagged_products(column: Preprocessed, resid: np.ndarray) -> list[Terms]:
    """These are scaled by their neighbours' size, so that a change in variance leaves no trace."""
    now, before = _clipped_innovations(resid), np.append(0, resid[:-1])
    now, before = now / (now.std() or 1), before / (before.std() or 1)
    return [Terms(now * before / (now**2 + before**2 + 1e-300), Blocks.of(column))]


def _regressor_products(column: Preprocessed, resid: np.ndarray) -> list[Terms]:
    if not len(column.regressors):
        return []
    whiten, innovations = _prewhitener(resid), _clipped_innovations(resid)
    return [
        Terms(whiten(regressor) * innovations, Blocks.of(column)) for regressor in column.regressors
    ]


def _cycle_products(column: Preprocessed, resid: np.ndarray) -> list[Terms]:
    """Each cycle's local amplitude and phase, by complex demodulation (Bloomfield, 2000).

    A block is a whole number of turns, or half a turn or less if the turns are few. The outliers
    are put back, since a season that has changed looks like one. A cycle that is faint beside the
    rest of the series is left alone.
    """
    times, all_terms = column.series.observed_times, []
    faint = SETTINGS.cycle_share * variance(column.values)
    for cycle in column.cycles:
        if cycle.wave is None or variance(cycle.wave) <= faint:
            continue
        parts = min(4, 2 ** math.ceil(math.log2(max(1, MIN_BLOCKS * cycle.period / times[-1]))))
        blocks = Blocks.of(column, cycle.period / parts)
        rotation, sizes = np.exp(2j * np.pi / cycle.period * times), np.bincount(blocks.members)
        quadrature = (rotation * (np.vdot(rotation, cycle.wave) / len(times))).imag
        for shape in (cycle.wave, quadrature) if cycle.period > 2 else (cycle.wave,):
            energies = np.bincount(blocks.members, shape**2) / np.maximum(1, sizes)
            energies = np.maximum(energies, shape @ shape / len(shape) / 2)[blocks.members]
            all_terms.append(Terms((resid + column.spikes) * shape / (energies + 1e-300), blocks))
    return all_terms


def _amounts(column: Preprocessed, resid: np.ndarray) -> list[Terms]:
    """In a series with many zeros, such as rain, whether a day is wet hides how much fell.

    The cube root of a gamma variable is nearly normal. A zero says nothing of the amounts.
    """
    y = column.series.present
    if not (column.tied and y.min() == 0 < np.mean(y == 0) - 1 / 4 and y.any()):
        return []
    roots = np.cbrt(y / y.max())
    return [Terms((y > 0) * (roots - roots[y > 0].mean()), Blocks.of(column))]


STATISTICS = {
    "amounts": Statistic(_amounts, beside_shifts=False, may_wander=False, may_cycle=True),
    "cycle products": Statistic(_cycle_products, beside_shifts=True, may_drift=True),
    "regressor products": Statistic(_regressor_products, beside_shifts=True, may_wander=False),
    "absolute innovations": Statistic(_absolute_innovations, beside_shifts=False, may_cycle=True),
    "lagged products": Statistic(
        _lagged_products, beside_shifts=False, may_wander=False, may_cycle=True
    ),
}
