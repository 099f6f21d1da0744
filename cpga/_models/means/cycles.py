"""The columns of cycles: a mean for each season, or a few harmonics of each period."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpga._checks import MAX_SHARED
from cpga._models.arguments.spec import Spec
from cpga._series import Series
from cpga._spelling import passed

MAX_PERIOD = 1.1  # times the series' span
DEFAULT_HARMONICS = 3  # enough for a year's temperatures, and all that a week has


@dataclass(frozen=True)
class Wave:
    name: str
    frequency: float  # cycles a step
    sine: bool

    def at(self, steps: np.ndarray) -> np.ndarray:
        return (np.sin if self.sine else np.cos)(2 * np.pi * self.frequency * steps)


def waves_of(spec: Spec, on_grid: bool = True) -> list[Wave]:
    """A frequency that an earlier period has is left out, and so is one too high for the grid."""
    counts = spec.harmonics or DEFAULT_HARMONICS
    waves: dict[tuple[float, bool], Wave] = {}
    for j, period in enumerate(spec.periods):
        count = counts[j] if isinstance(counts, tuple) else counts
        visible = max(1, math.floor(period / 2)) if on_grid else count
        for k in range(1, min(count, visible, MAX_SHARED) + 1):
            for sine in (False, True) if 2 * k != period or not on_grid else (False,):
                name = f"{'sin' if sine else 'cos'}{k}({period:g})"
                waves.setdefault((round(k / period, 12), sine), Wave(name, k / period, sine))
    return list(waves.values())


class Cycles:
    def __init__(self, series: Series, spec: Spec, max_columns: int = MAX_SHARED) -> None:
        self.series, self.periods = series, spec.periods
        on_grid = series.clock is None
        if on_grid and min(spec.periods, default=2) <= 1:
            raise ValueError(f"period must be more than 1 step, not {min(spec.periods):g}.")
        self.means = 0  # the period, if it has seasonal means
        self.seasons: Any = []  # those that have a value
        is_whole = isinstance(spec.period, int) and on_grid and spec.harmonics is None
        if is_whole and spec.periods[0] <= max_columns + 1:
            self.means = int(spec.periods[0])
            self.seasons = np.flatnonzero(np.bincount(series.steps[series.observed] % self.means))
        self.waves = [] if self.means else waves_of(spec, on_grid)
        self.count = max(0, len(self.seasons) - 1) + len(self.waves)  # of columns
        self.min_series_length = self.means + 1 if self.means and series.complete else 0

    @property
    def words(self) -> list[str]:
        if self.means:
            return [f"seasonal means (period {self.means})"]
        if not self.periods:
            return []
        lengths = " and ".join(f"{period:.6g}" for period in self.periods)
        return [f"{'cycles' if self.periods[1:] else 'a cycle'} of {lengths} steps"]

    @property
    def names(self) -> list[str]:
        """Seasonal means are coded to sum to zero: they have one more name than columns."""
        return [f"season_{s + 1}" for s in self.seasons] + [wave.name for wave in self.waves]

    def columns(self, steps: np.ndarray) -> list[np.ndarray]:
        if not self.means:
            return [wave.at(steps + 1) for wave in self.waves]
        if self.count == 0:
            return []
        season = steps % self.means
        last = 1.0 * (season == self.seasons[-1])
        return [(season == s) - last for s in self.seasons[:-1]]


def check_periods(series: Series, spec: Spec) -> None:
    """For a new fit only, since stored ones must open. Part of a turn says nothing of the rest."""
    if not spec.periods or len(series.observed) < 2:
        return
    span = float(series.observed_times[-1]) + 1
    if max(spec.periods) > MAX_PERIOD * span:
        raise ValueError(
            f"{passed('period', max(spec.periods))} is longer than the series, which spans "
            f"{span:g}. Less than one turn cannot show a cycle: leave that period out."
        )
