"""The sizes that a result of analyze in format 4 reported, which it did not store.

They were the coefficients of its steps in the predictive model.
"""

from collections.abc import Sequence

import numpy as np

from cpga._checks import Chromosome
from cpga._models.arguments.given import Given
from cpga._models.fits.fit import Sizes
from cpga._models.model import Model
from cpga._prediction.structural import MAX_CHANGES, Shape, Structural, rows_at

NEGLIGIBLE_LOG_RATIO = 3  # of the grid's components that were averaged


def _coefficients(structural: Structural) -> Sizes:
    """Each step's, and the seasonally adjusted level from which it starts."""
    space, used = structural.space, np.append(structural.identified, True)
    centres = np.array([one.coefficients for one in space.components])
    variances = np.array(
        [one.sigma2 * np.abs(one.covariance.diagonal()) for one in space.components]
    )
    means, errors = np.zeros(len(used)), np.full(len(used), np.nan)
    means[used] = space.weights @ centres
    errors[used] = np.sqrt(space.weights @ (variances + (centres - means[used]) ** 2))
    means, errors = means / structural.sizes_of_columns, errors / structural.sizes_of_columns

    rows = structural.positions.searchsorted([start for start, _ in structural.ramps]) + 1
    steps, x = (
        slice(1, 1 + len(rows)),
        structural.design(rows_at(structural.stored, structural.positions[rows])),
    )
    x[:, 1 + 2 * len(rows) + len(structural.fit.exog) : -1] = 0  # the cycles
    np.fill_diagonal(x[:, steps], 0)
    before, size, se = x @ means, means[steps], errors[steps]
    for weight, one in zip(space.weights, space.components, strict=True):
        resid = space.y - space.rows.x @ one.coefficients
        before += weight * space.filter(resid[:, None], space.rows, one.variances).levels[rows]
    if structural.logarithmic:
        before = np.exp(before)
        size, se = before * np.expm1(size), before * np.exp(size) * se
    return Sizes(structural.unit * before, structural.unit * size, structural.unit * se)


def reported_sizes(
    model: Model, best: Chromosome, shapes: Sequence[Shape], given: Given, own: Sizes
) -> Sizes:
    """The fit's `own` sizes stood for changes that are no shifts, and among very many changes."""
    is_shift = ~np.isin([shape.kind for shape in shapes], ["slope", "variance"])
    if (
        model.spec.change in ("slope", "variance")
        or not is_shift.any()
        or len(shapes) > MAX_CHANGES
    ):
        return own
    structural = Structural(
        model, best, shapes, given, model.size, model.size, None, NEGLIGIBLE_LOG_RATIO
    )
    if not structural.is_long_enough:
        return own
    predicted = _coefficients(structural)
    usable = is_shift & np.isfinite(predicted.se)
    return Sizes(*(np.where(usable, new, old) for new, old in zip(predicted, own, strict=True)))
