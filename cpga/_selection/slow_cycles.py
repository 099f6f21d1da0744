"""Cycles with too few turns to be told from changes before those are fitted.

They enter the ranking as regressors, and stay if they improve its best score.
"""

import numpy as np

from cpga._numerics.compiled import orthonormalised, wave_gains
from cpga._selection.cycles import MANY_TURNS, YEARS, Cycle
from cpga._series.compiled import median

MIN_TURNS = 1.85  # Two years of data, less a few weeks, still show a yearly cycle twice.
HARMONICS = 1, 2, 3, 6
GRID = 16  # frequencies tried for each Fourier frequency


def wave_columns(times: np.ndarray, cycle: Cycle) -> list[np.ndarray]:
    angles = 2 * np.pi * times / cycle.period
    return [wave(k * angles) for k in range(1, cycle.harmonics + 1) for wave in (np.cos, np.sin)]


def best_period(
    times: np.ndarray, values: np.ndarray, held: np.ndarray, turns: np.ndarray
) -> tuple[float, float]:
    """The least-squares period among those with these numbers of turns, and its partial R².

    The turns are evenly spaced. The columns `held` are fitted along with the wave.
    """
    length = (times[-1] - times[0]) * len(times) / (len(times) - 1)
    basis = orthonormalised(held.T)[0]
    y = values - (basis @ values) @ basis
    step = (turns[1] - turns[0]) / length
    explained = wave_gains(times, y, basis, turns[0] / length, step, len(turns))
    best = int(explained.argmax())
    return length / turns[best], float(explained[best] / (y @ y + 1e-300))


def search_period(times: np.ndarray, values: np.ndarray, held: np.ndarray) -> float | None:
    """The period of a slow wave that makes up much of the series, if one does."""
    most = min(MANY_TURNS, len(times) / 6)
    turns = np.arange(MIN_TURNS - 1 / GRID, most, 1 / GRID)
    if len(turns) < 2:
        return None
    period, share = best_period(times, values, held, turns)
    length = (times[-1] - times[0]) * len(times) / (len(times) - 1)
    return period if share > 0.3 and length / period >= MIN_TURNS else None


def refine_period(times: np.ndarray, values: np.ndarray, held: np.ndarray, period: float) -> float:
    """The least-squares period near this one, or a year if that is within its error."""
    turns = (times[-1] - times[0]) / period
    period = best_period(times, values, held, turns + np.linspace(-0.2, 0.2, 81))[0]
    for known in (*YEARS, round(period)):
        if abs(known / period - 1) * turns < 0.02:
            return known
    return float(f"{period:.5g}")


def choose_harmonics(
    times: np.ndarray, values: np.ndarray, held: np.ndarray, period: float
) -> Cycle:
    """By BIC on the differences, in which changes and wander count for little."""
    spacing, n = median(np.diff(times)), len(times) - 1

    def bic(cycle: Cycle) -> float:
        columns = np.diff(np.column_stack([held[:, 1:], *wave_columns(times, cycle)]), axis=0)
        resid = np.diff(values) - columns @ np.linalg.lstsq(columns, np.diff(values), rcond=None)[0]
        return n * np.log(resid @ resid + 1e-300) + 2 * cycle.harmonics * np.log(n)

    allowed = [k for k in HARMONICS if k == 1 or 2 * k * spacing <= period]
    return min((Cycle(period, k) for k in allowed), key=bic)
