"""What a line says of its changes and regimes, and how precisely.

A standard error takes the turns as known, and each phase as fitted by itself. It allows for the
autocorrelation of the residuals by batch means.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cpga._inference.level.line import Line
from cpga._series import Series

N_BATCHES = 50  # Their means' own autocorrelation is allowed for too, so the number matters little.
MAX_CORRELATION = 0.9  # of those means


class Estimate(NamedTuple):
    value: np.ndarray
    se: np.ndarray


def variance_inflation(resid: np.ndarray, n_parameters: int) -> float:
    """The residuals' long-run variance over their variance, which is at least 1.

    The batch means' correlation is corrected for its bias (Kendall, 1954).
    """
    size = max(1, len(resid) // N_BATCHES)
    means = resid[: len(resid) // size * size].reshape(-1, size).mean(axis=1)
    if not means.any():
        return 1
    correlation = means[1:] @ means[:-1] / (means @ means)
    correlation += (n_parameters * (1 + correlation) + 2 * correlation) / len(means)
    correlation = np.clip(correlation, 0, MAX_CORRELATION)
    ratio = size * np.mean(means**2) / np.mean(resid**2)
    return max(1, ratio * (1 + correlation) / (1 - correlation))


class Measures:
    """The methods give the data's units. Inside, all is divided by `unit`, so nothing overflows."""

    def __init__(
        self, line: Line, series: Series, adjusted: np.ndarray, changepoints: np.ndarray
    ) -> None:
        self.line, self.rows = line, np.flatnonzero(~np.isnan(adjusted))
        self.unit = max(np.abs(adjusted[self.rows]).max() or 1, np.finfo(float).smallest_normal)
        self.values = adjusted[self.rows] / self.unit
        self.level = line.at_rows(series)[self.rows] / self.unit
        self.times = series.elapsed[self.rows].astype(float)
        self.spans = np.diff(series.elapsed[line.ends])[:, 0]
        self.phases = line.starts.searchsorted(self.rows, "right") - 1
        self.regimes = changepoints.searchsorted(self.rows, "right")
        self.after = line.starts.searchsorted(changepoints)  # the phase that each change starts

    @cached_property
    def _inflation(self) -> float:
        n_parameters = 1 + self.line.jumps.sum() + self.line.sloped.sum()
        return variance_inflation(self.values - self.level, n_parameters)

    def _spreads(self, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """In each group, the residuals' standard deviation and their effective number.

        One value's worth of the overall variance keeps that of a very short group from being 0.
        """
        squares, counts = (self.values - self.level) ** 2, np.bincount(groups)
        variances = (np.bincount(groups, squares) + squares.mean()) / counts
        return self.unit * np.sqrt(variances), np.maximum(1, counts / self._inflation)

    @cached_property
    def _errors_of_means(self) -> np.ndarray:
        spreads, effective = self._spreads(self.phases)
        return spreads / np.sqrt(effective)

    def jumps(self) -> Estimate:
        """At each change. The end of a sloping line has twice the error of its middle."""
        levels, after = self.line.levels, self.after
        errors = self._errors_of_means * np.where(self.line.sloped, 2, 1)
        sizes = np.where(self.line.jumps[after], levels[after, 0] - levels[after - 1, 1], 0)
        return Estimate(sizes, np.hypot(errors[after - 1], errors[after]))

    def slope_changes(self) -> Estimate:
        """At each change, in the data's units a step at that time."""
        levels = self.line.levels
        after = self.after
        spans = np.where(self.spans, self.spans, np.inf)
        slopes = np.diff(levels) / spans[:, None] * np.ones(2)
        if self.line.logarithmic and levels.min() > 0:
            slopes = np.diff(np.log(levels)) / spans[:, None] * levels
        errors = math.sqrt(12) * self._errors_of_means / spans
        changes = slopes[after, 0] - slopes[after - 1, 1]
        return Estimate(changes, np.hypot(errors[after - 1], errors[after]))

    def regime_levels(self) -> Estimate:
        """The line's mean in each regime."""
        spreads, effective = self._spreads(self.regimes)
        means = np.bincount(self.regimes, self.level) / np.bincount(self.regimes)
        return Estimate(self.unit * means, spreads / np.sqrt(effective))

    def regime_slopes(self) -> Estimate:
        """The mean slope of each regime's phases."""
        firsts = np.append(0, self.after)
        spans = np.add.reduceat(self.spans, firsts)
        spans = np.where(spans, spans, np.inf)
        rises = np.add.reduceat(np.diff(self.line.levels)[:, 0], firsts)
        return Estimate(rises / spans, math.sqrt(12) * self.regime_levels().se / spans)

    def regime_spreads(self) -> Estimate:
        """The standard deviation of the values about the line, in each regime."""
        counts = np.bincount(self.regimes)
        squares = np.bincount(self.regimes, (self.values - self.level) ** 2)
        spreads = self.unit * np.sqrt(squares / counts)
        return Estimate(spreads, spreads / np.sqrt(2 * np.maximum(1, counts / self._inflation)))

    def importances(self) -> np.ndarray:
        """The share of the values' variation that is lost if each change's two phases are one.

        That one phase is flat if both were, and otherwise straight.
        """
        edges = self.rows.searchsorted([*self.line.starts, np.inf])
        total, sloped = np.sum((self.values - self.values.mean()) ** 2) or 1, self.line.sloped
        losses = np.empty(len(self.after))
        for row, phase in enumerate(self.after):
            both = slice(edges[phase - 1], edges[phase + 1])
            level, times = (x[both] - x[both].mean() for x in (self.level, self.times))
            losses[row] = level @ level
            if sloped[phase - 1] or sloped[phase]:
                losses[row] -= (level @ times) ** 2 / (times @ times)
        return np.clip(losses / total, 0, 1)
