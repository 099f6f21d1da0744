"""Which predictor a result uses, and the effects that it gives.

After analyze it is the structural model, and otherwise the model that the caller stated.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._models.arguments.given import Given
from cpga._models.model import Model
from cpga._prediction.controls import control_table, controlled_effect
from cpga._prediction.effects import Effect
from cpga._prediction.stated import Stated
from cpga._prediction.structural import Shape, Structural, rows_at

Predictor = Structural | Stated


@dataclass(frozen=True, eq=False)
class Predictors:
    model: Model
    best: Chromosome
    shapes: Sequence[Shape]
    given: Given | None  # the caller's arguments, if analyze chose the rest
    wanders: bool
    effects: dict[tuple[int, int], Effect] = field(default_factory=dict)  # by row and stop

    def _structural(self, stop: int, end: int, values: np.ndarray | None = None) -> Structural:
        return Structural(
            self.model, self.best, self.shapes, self.given or Given(), stop, end, values
        )

    def _before(self, stop: int, end: int) -> Predictor:
        """From the first `stop` observed values. Those up to `end` help to choose the noise.

        Counts that follow a trend keep their own model, whose rate cannot reach 0.
        """
        spec = self.model.spec
        trending = spec.family == "count" and spec.trend and not self.wanders
        if self.given is not None and not trending:
            structural = self._structural(stop, end)
            if structural.is_long_enough:
                return structural
        return Stated(self.model, self.best, None if stop == self.model.size else stop)

    @cached_property
    def of_whole(self) -> Predictor:
        return self._before(self.model.size, self.model.size)

    def effect(self, row: int, start: int, stop: int, controls: Any = None) -> Effect:
        """Of the change in this row of the table of changes, on the positions in this range.

        Outliers count, since they happened.
        """
        model, series = self.model, self.model.stored.series
        if model.spec.change == "variance":
            raise ValueError(
                "A change in variance leaves the mean alone, so it has no effect on it. Its size "
                "is in result.changes."
            )
        if controls is None and (row, stop) in self.effects:
            return self.effects[row, stop]
        count, end = self.best.changepoints[row], int(model.series.observed.searchsorted(stop))
        rows = series.observed[(start <= series.observed) & (series.observed < stop)]
        if model.stored.exposure is not None:
            rows = rows[model.stored.exposure[rows] > 0]
        later = rows_at(model.stored, rows)

        def effect_of(values: np.ndarray, control: np.ndarray) -> Effect:
            prediction = self._structural(count, end, values - control).predict(later)
            floor = 0 if np.nanmin(values) >= 0 else -math.inf
            return Effect(rows, values[rows], prediction, control[rows], floor)

        if controls is not None:
            before = model.series.observed[:count]
            table = control_table(controls, series, np.append(before, rows))
            return controlled_effect(series.values, table, before, effect_of)
        prediction = self._before(count, end).predict(later)
        effect = Effect(
            rows, series.values[rows], prediction, np.zeros(len(rows)), prediction.floor
        )
        return self.effects.setdefault((row, stop), effect)
