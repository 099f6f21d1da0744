"""The predictive model of a result of analyze: its scale, its regressors and what it predicts.

analyze chooses its own model in order to count changes, and that model predicts badly. Here the
changes, the cycles and the caller's regressors enter a state-space model instead.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cpga._checks import MAX_CELLS, Chromosome
from cpga._models.arguments.given import Given
from cpga._models.data.stored import Stored
from cpga._models.means.cycles import Cycles
from cpga._models.model import Model
from cpga._prediction.distributions import Later, Prediction
from cpga._prediction.state_space import NEGLIGIBLE_LOG_RATIO, DesignRows, Sequel, StateSpace
from cpga._series.clock import calendar_periods

MAX_CHANGES = 40  # The values before so many changes say little about what follows them.
MAX_DRIFTING_PERIOD = 53  # A longer cycle stays fixed, since the cost grows with its square.
MIN_LATER = 4  # Fewer later values are used up by their own level and slope.
MIN_DF = 3  # values, beyond those that the regressors use up


class Shape(NamedTuple):
    """Of one change."""

    kind: str  # the value of detect's `change` that fits it, or "none" to leave it out
    duration: int = 0  # the values that a ramp takes, centred on its date


def rows_at(stored: Stored, positions: np.ndarray) -> Later:
    exog = {name: column[positions] for name, column in stored.exog.items()}
    if stored.exposure is not None:
        exog["exposure"] = stored.exposure[positions]
    series = stored.series
    return Later(series.elapsed[positions].astype(float), series.steps[positions], exog)


class Structural:
    def __init__(
        self,
        model: Model,
        best: Chromosome,
        shapes: Sequence[Shape],
        given: Given,
        stop: int,
        end: int,
        values: np.ndarray | None = None,
        negligible: float = NEGLIGIBLE_LOG_RATIO,
    ) -> None:
        """The model of the first `stop` observed values. `given` has the caller's arguments.

        The later ones, up to `end`, help to choose the variances. Other `values`, one for each row
        of the series, may take the place of the data.
        """
        stored, self.fit = model.stored, model.linearised(best)
        self.series, self.given, self.spec = stored.series, given, stored.spec
        self.stored = stored
        changes = [pair for pair in zip(best.changepoints, shapes, strict=True) if pair[0] < stop]
        first = changes[-MAX_CHANGES - 1][0] if len(changes) > MAX_CHANGES else 0
        observed = model.series.observed
        changes = changes[-MAX_CHANGES:]
        self.changes = [(observed[count], shape.kind) for count, shape in changes]
        # Each shift's last position at the old level, and its first at the new.
        self.ramps = []
        for count, (_, duration) in changes:
            ends = max(first, count - 1 - duration // 2), min(stop - 1, count + duration // 2)
            self.ramps.append(observed[list(ends)])
        self.positions, self.cycles = observed[first:stop], Cycles(self.series, self.spec)

        own = rows_at(stored, self.positions)
        self.negligible = negligible
        self.is_data = values is None
        self.later_positions = observed[stop:end] if end - stop >= MIN_LATER else observed[:0]
        self.later_changes = observed[[count for count in best.changepoints if stop <= count < end]]
        both = np.append(self.positions, self.later_positions)
        y = (self.series.values if values is None else values)[both]
        y = y / self._exposure(rows_at(stored, both))
        self.unit = float(np.abs(y[: stop - first]).max()) or 1.0
        self.y, self.later_y = np.split(y / self.unit, [stop - first])
        self.floor = 0.0 if self.is_data and self.series.present.min() >= 0 else -math.inf

        self.typical_scale = self.fit.future_scales(own.steps[-1:])[0]
        scales = self.fit.scales[first:stop] / self.typical_scale
        if self.fit.exposure is not None:
            self.typical_scale = np.median(self._exposure(own)) ** -0.5
            scales = self._exposure(own) ** -0.5 / self.typical_scale
        x = self.design(own)
        self.sizes_of_columns = np.abs(x).max(axis=0) + 1e-300
        self.sizes_of_columns[-1] = np.ptp(own.times) / max(1, np.ptp(own.steps)) or 1
        self.identified = _identified(x[:, :-1] / self.sizes_of_columns[:-1])
        self.rows = DesignRows(own.steps, self._standardised(x), scales)

    @property
    def is_long_enough(self) -> bool:
        return len(self.y) - self.identified.sum() >= MIN_DF

    @property
    def is_slow(self) -> np.ndarray:
        """Which of the model's columns are the intercept, the changes and the drift."""
        is_change = np.arange(len(self.identified)) <= 2 * len(self.changes)
        return np.append(is_change[self.identified], True)

    def _exposure(self, rows: Later) -> np.ndarray:
        if self.fit.exposure is None or not self.is_data:
            return np.ones(len(rows.times))
        return rows.exog.get("exposure", np.ones(len(rows.times)))

    def _slow_columns(self, times: np.ndarray) -> list[np.ndarray]:
        """The intercept, a step for each change, and a bend for each. Those not needed are 0."""
        steps, bends = [], []
        for (position, kind), ramp in zip(self.changes, self.ramps, strict=True):
            after = times >= self.series.elapsed[position]
            step = np.interp(times, self.series.elapsed[ramp], [0, 1])
            steps.append(0 * step if kind in ("slope", "variance", "none") else step)
            since = times - self.series.elapsed[position - 1]
            bends.append(since * (after & (kind in ("slope", "trend"))))
        return [np.ones(len(times)), *steps, *bends]

    def design(self, rows: Later) -> np.ndarray:
        if len(rows.times) * (self.cycles.count + 2 * len(self.changes)) > MAX_CELLS / 2:
            raise ValueError(
                f"{len(rows.times):,} rows are too many for a model with these cycles and changes. "
                "Fit the stretch of the series that matters, or predict fewer steps."
            )
        cycles = self.cycles.columns(rows.times)
        regressors = [rows.exog[name] for name in self.fit.exog]
        columns = [*self._slow_columns(rows.times), *regressors, *cycles]
        for position, kind in self.changes:
            after = rows.times >= self.series.elapsed[position]
            changing = {"season": cycles, "regression": regressors}.get(kind, [])
            columns += [after * column for column in changing]
        return np.column_stack([*columns, rows.times - self.series.elapsed[self.positions[0]]])

    def _standardised(self, x: np.ndarray) -> np.ndarray:
        return (x / self.sizes_of_columns)[:, np.append(self.identified, True)]

    def later_rows(self, later: Later) -> DesignRows:
        scales = self.fit.future_scales(later.steps)
        if self.fit.exposure is not None:
            scales = np.maximum(self._exposure(later), 1e-300) ** -0.5
        x = self._standardised(self.design(later))
        return DesignRows(later.steps, x, scales / self.typical_scale)

    def _drifting_period(self) -> int:
        """The shortest whole cycle. The calendar's counts even if it was too faint to be found."""
        periods = list(self.spec.periods)
        if "period" not in self.given:
            periods += calendar_periods(self.series)
        longest = min(MAX_DRIFTING_PERIOD, len(self.y) / 2)
        whole = [int(period) for period in periods if period % 1 == 0 and 2 <= period <= longest]
        return min(whole, default=0) if self.series.clock is None else 0

    def _sequel(self, y: np.ndarray) -> Sequel:
        """The later values have a step at each of their changes, and a slope from the first."""
        later = rows_at(self.stored, self.later_positions)
        steps = self.later_positions[:, None] >= self.later_changes[:MAX_CHANGES]
        since = later.times - later.times[0]
        return Sequel(y, self.later_rows(later), np.column_stack([steps, since / since[-1]]))

    @cached_property
    def _chosen(self) -> tuple[StateSpace, bool]:
        """The model on the likelier scale, and whether that is the logarithm's."""
        if not self.is_long_enough:
            raise ValueError(
                f"{len(self.y)} values are too few to predict from: this model needs "
                f"{self.identified.sum() + MIN_DF}."
            )
        choices = [False]
        if self.is_data and self.floor == 0 and self.series.present.min() > 0:
            stated = "transform" in self.given and self.given.spec.transform != "rank"
            stated |= bool(self.stored.holiday_names) and self.spec.transform == "log"
            choices = [self.spec.transform == "log"] if stated else [False, True]
        drifts = (self.given.spec.trend,) if "trend" in self.given else (False, True)
        period, wanders = self._drifting_period(), "d" not in self.given or self.given.spec.d > 0
        fits = []
        for logarithmic in choices:
            y, later_y = (np.log(part) if logarithmic else part for part in (self.y, self.later_y))
            sequel = self._sequel(later_y) if len(later_y) else None
            space = StateSpace(y, self.rows, period, wanders, drifts, sequel, self.negligible)
            likelihood = np.logaddexp.reduce([one.log_likelihood for one in space.components])
            if logarithmic:  # the Jacobian, as Box and Cox (1964) take it
                likelihood -= (space.df + len(later_y)) * np.append(y, later_y).mean()
            fits.append((likelihood, logarithmic, space))
        _, logarithmic, space = max(fits, key=lambda fit: fit[0])
        return space, logarithmic

    @property
    def space(self) -> StateSpace:
        return self._chosen[0]

    @property
    def logarithmic(self) -> bool:
        return self._chosen[1]

    def units(self, later: Later) -> np.ndarray:
        return self.unit * self._exposure(later)

    def predict(self, later: Later) -> Prediction:
        values, sum_variances = self.space.predict(self.later_rows(later))
        counts = self.fit.exposure is not None and self.is_data and not self.logarithmic
        return Prediction(
            values, self.logarithmic, self.units(later), sum_variances, self.floor, counts
        )


def _identified(x: np.ndarray) -> np.ndarray:
    """Which columns are no combination of those before them."""
    basis, kept = np.empty((x.shape[1], len(x))), np.zeros(x.shape[1], dtype=bool)
    for j, column in enumerate(x.T):
        earlier = basis[: kept.sum()]
        rest = column - (earlier @ column) @ earlier
        rest -= (earlier @ rest) @ earlier  # A second pass removes the first's rounding error.
        if np.linalg.norm(rest) > 1e-6 * np.linalg.norm(column):
            basis[kept.sum()], kept[j] = rest / np.linalg.norm(rest), True
    return kept
