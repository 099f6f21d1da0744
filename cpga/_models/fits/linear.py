"""A fit as an explicit regression, which can be carried on past a change or past the data."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cpga._models.fits.fit import Residuals
from cpga._models.means.forms import Form
from cpga._models.means.terms import Terms
from cpga._series import Series

Exog = dict[str, np.ndarray]


@dataclass(frozen=True)
class Linearised:
    """On the scale of the fit. For counts these are the working values of a log-linear model."""

    series: Series
    splits: tuple[int, ...]
    form: Form
    terms: Terms
    exog: Exog
    predictor: np.ndarray  # the fitted mean at the observed values, without any exposure
    resid: np.ndarray  # there too
    scales: np.ndarray  # each observed error's standard deviation, up to a common factor
    errors: Residuals  # with the coefficients of the scaled errors
    d: int
    logarithmic: bool
    future_scales: Callable[[np.ndarray], np.ndarray]  # the same as `scales`, at later times
    exposure: np.ndarray | None = None  # of each row, if the values are counts
    dispersion: float = 0  # of counts: their variance is mean + dispersion * mean²
