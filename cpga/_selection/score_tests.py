"""Tests for changes in something other than the level.

Each takes the terms of a score test: products whose mean is constant if the fitted model holds
throughout (Zeileis and Hornik, 2007). A change in the model is then a step in their mean, which is
graded as one in the level is.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cpga._models.data.cycle_finder import Cycle, HarmonicRegression, find_cycles, huber_clip
from cpga._models.data.spikes import RARE
from cpga._selection.changes import Change, merge
from cpga._selection.level_test import MeanTest, find_steps_in_mean
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.settings import Settings
from cpga._series.blocks import Blocks
from cpga._series.compiled import median
from cpga._series.moments import mid_ranks

PREWHITENING_LAGS = 3


class VarianceTest(NamedTuple):
    changes: list[Change]
    cycles: list[Cycle]  # that the noise's size follows
    scales: np.ndarray | None  # the noise's relative size at each value, if it changes


def prewhitening_filter(resid: np.ndarray) -> np.ndarray:
    """That of an autoregression fitted to these residuals by least squares."""
    padded = np.append(np.zeros(PREWHITENING_LAGS), resid)
    lagged = np.lib.stride_tricks.sliding_window_view(padded[:-1], PREWHITENING_LAGS)[:, ::-1]
    ar = np.linalg.lstsq(lagged.T @ lagged, lagged.T @ resid, rcond=None)[0]
    return np.append(1, -ar)


def _filtered(values: np.ndarray, taps: np.ndarray) -> np.ndarray:
    return np.convolve(values, taps)[: len(values)]


def _largest_cusum(means: np.ndarray) -> float:
    """The largest standardised difference between the means before a place and after it."""
    n, before = len(means), np.arange(1, len(means))
    if n < 2 or means.std() == 0:
        return 0
    sums = np.cumsum(means - means.mean())[:-1]
    return float(np.max(np.abs(sums) / np.sqrt(before * (n - before) / n)) / means.std())


def _steps_in(
    all_terms: Sequence[tuple[np.ndarray, float]],
    kind: str,
    column: Preprocessed,
    settings: Settings,
    trends: Sequence[bool] = (False,),
) -> list[Change]:
    """Each series of terms comes with its block size. They share the test's level equally."""
    changes, share = [], settings.score_test_share / max(1, len(all_terms))
    for terms, size in all_terms:
        blocks = Blocks.of(np.ones(len(terms)), size)
        if _largest_cusum(blocks.average(terms)) < settings.min_cusum:
            continue
        test = MeanTest(terms, column.times, blocks, trends)
        for step in find_steps_in_mean(test, share, settings):
            changes.append(Change(step.n_before, step.pvalue, kind, 3 * step.reach, step.window))
    return merge(changes, settings.screening_alpha)


def _block_size(column: Preprocessed, settings: Settings) -> int:
    """One term alone is far from normal, so a block has at least two."""
    return max(2, math.ceil(len(column.values) / settings.n_blocks))


def _seasonally_adjusted(
    terms: np.ndarray, column: Preprocessed, settings: Settings
) -> tuple[np.ndarray, list[Cycle]]:
    periods = sorted({*column.calendar, *(cycle.period for cycle in column.cycles)})
    terms, cycles = find_cycles(terms, column.times, periods, not periods, settings)
    return terms, [cycle for cycle in cycles if cycle.gain > settings.cycle_margin]


def variance_test(column: Preprocessed, settings: Settings) -> VarianceTest:
    """The terms are the squared ranks of the innovations' sizes (Conover and Iman, 1978).

    Changes of level make the fitted AR(1) nearly a walk, whose innovations they hardly touch. So
    this test can come before any other.
    """
    regression, weights = HarmonicRegression(column.values, column.times, settings), column.weights
    innovations = regression.errors[1:] - median(regression.errors)
    innovations /= np.sqrt(1 / weights[1:] + regression.phi**2 / weights[:-1])
    innovations = np.append(innovations[0], innovations)
    sizes = np.hypot(innovations, max(column.resolution / math.sqrt(12), 1e-5))
    ranks = mid_ranks(sizes.astype(np.float32))
    terms, cycles = _seasonally_adjusted(ranks**2, column, settings)
    changes = _steps_in([(terms, _block_size(column, settings))], "variance", column, settings)
    passed = [change for change in changes if change.pvalue <= settings.screening_alpha]
    # Where the level moves much, the noise mostly follows it, and weights would hide those moves.
    if not passed or regression.phi > settings.max_steady_coefficient:
        return VarianceTest(changes, cycles, None)
    starts = [0, *(change.n_before for change in passed)]
    lengths = np.diff([*starts, len(sizes)])
    means = np.array(
        [np.minimum(part, np.quantile(part, 0.95)).mean() for part in np.split(sizes, starts[1:])]
    )
    scales = np.repeat(means, lengths)
    for j, change in enumerate(passed):  # A value that could lie on either side gets the larger.
        doubtful = slice(max(0, change.n_before - change.window), change.n_before + change.window)
        scales[doubtful] = np.maximum(scales[doubtful], means[j : j + 2].max())
    return VarianceTest(changes, cycles, scales / math.sqrt(np.mean(scales**2)))


def dynamics_test(column: Preprocessed, resid: np.ndarray, settings: Settings) -> list[Change]:
    """Each lagged product is scaled by its factors' size, so the variance leaves no trace."""
    now = _filtered(resid, prewhitening_filter(resid))
    before = np.append(0, resid[:-1])
    now, before = now / (now.std() or 1), before / (before.std() or 1)
    terms, _ = _seasonally_adjusted(now * before / (now**2 + before**2 + 1e-300), column, settings)
    return _steps_in([(terms, _block_size(column, settings))], "all", column, settings)


def coefficient_test(column: Preprocessed, resid: np.ndarray, settings: Settings) -> list[Change]:
    """The terms are the innovations times each prewhitened regressor.

    One that marks rare events, such as a holiday, has too few terms to be tested.
    """
    taps, size = prewhitening_filter(resid), _block_size(column, settings)
    innovations = huber_clip(_filtered(resid, taps), settings)
    varying = [x for x in column.regressors if np.mean(x != median(x)) > RARE]
    all_terms = [(_filtered(x, taps) * innovations, size) for x in varying]
    return _steps_in(all_terms, "regression", column, settings)


def _cycle_shapes(cycle: Cycle, times: np.ndarray) -> list[np.ndarray]:
    """The ways in which a cycle can change: its size, and unless it only alternates, its phase."""
    if cycle.period <= 2:
        return [cycle.wave]
    rotation = np.exp(2j * np.pi / cycle.period * times)
    return [cycle.wave, (rotation * np.vdot(rotation, cycle.wave) / len(times)).imag]


def cycle_test(column: Preprocessed, resid: np.ndarray, settings: Settings) -> list[Change]:
    """The terms are each cycle's local amplitude and phase, by complex demodulation.

    A block is a whole number of half turns (Bloomfield, 2000). The outliers are put back, since a
    season that has changed looks like one. A steady drift in a cycle is no change.
    """
    times, n, all_terms = column.times, len(resid), []
    for cycle in column.cycles:
        if cycle.wave.var() <= settings.cycle_share * column.values.var():
            continue
        turn = cycle.period * n / (times[-1] + 1)
        size = turn * math.ceil(n / settings.n_blocks / turn)
        while size > turn / 4 and n / size < settings.n_blocks / 2:
            size /= 2
        blocks = Blocks.of(np.ones(n), max(2, size))
        for shape in _cycle_shapes(cycle, times):
            energies = np.maximum(blocks.average(shape**2), np.mean(shape**2) / 2) + 1e-300
            terms = (resid + column.spikes) * shape / blocks.spread(energies)
            all_terms.append((terms, max(2, size)))
    return _steps_in(all_terms, "season", column, settings, (False, True))
