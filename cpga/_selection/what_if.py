"""Two questions that a summary asks of a series with no change. Each runs the tests again."""

import dataclasses
import math
from typing import Any

import numpy as np

from cpga._inference.description.line import regime_spread
from cpga._models.data.stored import Stored
from cpga._selection.preprocessing import preprocess
from cpga._selection.scale import rescale
from cpga._selection.selection import select
from cpga._selection.settings import Settings
from cpga._selection.stages import run_stages

# A size is sought between these multiples of the standard error of the values' mean.
SMALLEST_SIZE, LARGEST_SIZE = 2, 512
BISECTIONS = 5  # They find it to within a fifth.


def changes_if_no_walk(
    data: Stored, given: dict[str, Any], alpha: float, settings: Settings
) -> np.ndarray:
    """The changepoints that analyze finds with d=0."""
    model, outcome = select(data.as_given(), given | {"d": 0, "progress": False}, alpha, settings)
    return model.to_positions(outcome.best.changepoints)


def smallest_shift_found(
    data: Stored, given: dict[str, Any], alpha: float, settings: Settings
) -> float | None:
    """How large a shift at the middle of this series passes the test, whether it is up or down.

    It is in the data's units, as a rise from their median. It is None if none would pass, or if the
    test's scale has no units.
    """
    if data.names or given.get("transform") == "rank":
        return None
    column = preprocess(data.as_given(), given, settings)
    n = len(column.values)
    unit = (np.arange(n) >= n // 2) * column.values.std() / math.sqrt(n)

    def is_found(size: float) -> bool:
        shifted = dataclasses.replace(column, values=column.values + size * unit)
        changes = run_stages(shifted, given | {"change": "mean"}, [], 0, settings).changes
        return any(change.pvalue <= alpha for change in changes)

    missed, found = float(SMALLEST_SIZE), float(LARGEST_SIZE)
    for _ in range(BISECTIONS):
        size = math.sqrt(missed * found)
        if is_found(size) and is_found(-size):
            found = size
        else:
            missed = size
    if found == LARGEST_SIZE:
        return None
    y = column.series.present
    scale = "log" if given.get("transform") == "log" else column.scale
    if data.exposure is not None:
        y = y / column.weights
    size = found * unit[-1] * regime_spread(rescale(y, scale, settings))
    middle = float(np.median(y))
    if scale == "log":
        return (middle if y.min() > 0 else middle + settings.log_offset * y.mean()) * math.expm1(
            size
        )
    if scale == "count":
        exposure = 1 if data.exposure is None else data.exposure[column.series.observed].mean()
        return size * (size + 2 * math.sqrt(middle + 3 / 8)) / exposure
    return size
