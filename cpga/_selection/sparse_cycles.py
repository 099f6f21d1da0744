"""Cycles in a series at uneven times, or on a grid that is mostly holes.

The harmonics are fitted by Cochrane and Orcutt's regression with Huber's weights, and chosen by
BIC.
"""

import math
from collections.abc import Sequence

import numpy as np

from cpga._selection.cycles import MANY_TURNS, YEARS, Cycle, clip
from cpga._selection.settings import SETTINGS
from cpga._selection.slow_cycles import HARMONICS, wave_columns
from cpga._series.moments import running_median

MAX_SEARCHED = 1500  # values, from the start, in which an unknown period is sought
OVERSAMPLING = 4


def _fit(values: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, float]:
    """The columns' coefficients, and the robust fit's -2 log L. The first two make a line."""
    resid = values - columns @ np.linalg.lstsq(columns, values, rcond=None)[0]
    weights = np.ones(len(values) - 1)
    for _ in range(4):
        phi = np.clip(resid[1:] @ resid[:-1] / (resid @ resid + 1e-300), 0, 0.99)
        x, y = columns[1:] - phi * columns[:-1], values[1:] - phi * values[:-1]
        beta = np.linalg.lstsq(x.T @ (x * weights[:, None]), x.T @ (weights * y), rcond=None)[0]
        resid, errors = values - columns @ beta, y - x @ beta
        weights = np.minimum(1, (np.abs(clip(errors)).max() + 1e-12) / (np.abs(errors) + 1e-300))
    return beta, len(y) * math.log(np.mean(weights * errors**2) + 1e-300)


def fit_cycle(
    values: np.ndarray, times: np.ndarray, period: float, harmonics: Sequence[int] = HARMONICS
) -> tuple[Cycle, np.ndarray, float]:
    """The cycle with the best of these numbers of harmonics, its values, and its gain in BIC."""
    line = np.column_stack([np.ones(len(times)), times / times[-1]])
    plain, fits = _fit(values, line)[1], []
    for count in (k for k in harmonics if k == harmonics[0] or 10 * k <= len(values)):
        waves = np.column_stack(wave_columns(times, Cycle(period, count)))
        beta, deviance = _fit(values, np.hstack([line, waves]))
        gain = plain - deviance - 2 * count * math.log(len(values))
        fits.append((Cycle(period, count), waves @ beta[2:], gain))
    return max(fits, key=lambda fit: fit[2])


def _strongest_period(values: np.ndarray, times: np.ndarray) -> float | None:
    """The peak of the periodogram (Deeming, 1975) of the values less their running median."""
    t, y = times[:MAX_SEARCHED], values[:MAX_SEARCHED]
    y = clip(y - running_median(y, len(y) // 12))
    turns = np.arange(MANY_TURNS, len(y) / 2, 1 / OVERSAMPLING)
    if len(turns) == 0:
        return None
    rotation, waves = (
        np.exp(2j * np.pi * t / t[-1] / OVERSAMPLING),
        y * np.exp(2j * np.pi * turns[0] * t / t[-1]),
    )
    powers = np.empty(len(turns))
    for j in range(len(turns)):
        powers[j], waves = abs(waves.sum()) ** 2, waves * rotation
    if powers.max() < math.log(len(y)) * (y @ y):
        return None
    frequency, span = turns[powers.argmax()] / t[-1], t[-1]
    line = np.column_stack([np.ones(len(times)), times / times[-1]])
    while True:  # Each pass is finer, until the whole record fixes the frequency.
        trials = frequency + np.linspace(-1, 1, 9) / OVERSAMPLING / span
        inside = times <= span
        frequency = min(
            trials,
            key=lambda f: _fit(
                values[inside],
                np.column_stack([line, *wave_columns(times, Cycle(1 / f, 1))])[inside],
            )[1],
        )
        if span > 10 * times[-1]:
            break
        span *= 4
    near = [
        period
        for period in (*YEARS, round(1 / frequency))
        if period and abs(1 / period - frequency) * times[-1] < 0.03
    ]
    return near[0] if near else float(f"{1 / frequency:.6g}")


def remove_sparse_cycles(
    values: np.ndarray, times: np.ndarray, calendar: Sequence[float], search: bool = True
) -> tuple[np.ndarray, list[Cycle]]:
    """The values less their cycles, and those. With no calendar, a period is searched for."""
    cycles: list[Cycle] = []
    for period in (*(p for p in reversed(calendar) if times[-1] >= SETTINGS.few_turns * p), None):
        found = period or (_strongest_period(values, times) if search and not cycles else None)
        if found:
            cycle, wave, gain = fit_cycle(values, times, found)
            if gain > SETTINGS.cycle_margin / 2 + (period is None) * 2 * math.log(len(values)):
                values = values - wave
                cycles.append(Cycle(cycle.period, cycle.harmonics, wave))
    return values, cycles
