"""The sizes of analyze's shifts, from the predictive model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._inference.prediction.structural import MAX_CHANGES, Shape, Sizes, Structural
from cpga._models.model import Model

NEGLIGIBLE_LOG_RATIO = 3  # A mean and a standard error need less of the grid than a tail does.


def predicted_sizes(
    model: Model, best: Chromosome, shapes: Sequence[Shape], given: dict[str, Any], own: Sizes
) -> Sizes:
    """The fit's `own` sizes stand for changes that are no shifts, and among very many changes."""
    is_shift = ~np.isin([shape.kind for shape in shapes], ["slope", "variance"])
    if model.spec.change in ("slope", "variance") or not is_shift.any():
        return own
    if len(shapes) > MAX_CHANGES:
        return own
    structural = Structural(model, best, shapes, given, negligible=NEGLIGIBLE_LOG_RATIO)
    if not structural.is_long_enough:
        return own
    predicted = structural.sizes()
    usable = is_shift & np.isfinite(predicted.se)
    return Sizes(*(np.where(usable, new, old) for new, old in zip(predicted, own, strict=True)))
