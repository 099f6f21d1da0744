"""Between a series and its level: what the cycles, the regressors and the exposure add."""

import numpy as np

from cpga._models.fits.fit import Fit
from cpga._models.model import Model
from cpga._series import Series
from cpga._series.units import first_component


def is_multiplicative(model: Model) -> bool:
    return model.spec.transform == "log" or model.spec.family == "count"


def per_exposure(model: Model, values: np.ndarray) -> np.ndarray:
    """Counts as rates, if they have an exposure. Other values stay as they are."""
    exposure = model.stored.exposure
    return values if exposure is None else values / np.where(exposure > 0, exposure, np.nan)


def factors(fit: Fit) -> np.ndarray:
    """By which a multiplicative model's fitted values exceed its level."""
    return np.divide(fit.fitted, fit.level, out=np.ones(len(fit.level)), where=fit.level > 0)


def with_effects(model: Model, fit: Fit, level: np.ndarray) -> np.ndarray:
    """The fitted values that this level gives. They are not negative unless the data are."""
    if is_multiplicative(model):
        return level * factors(fit)
    floor = 0 if model.stored.series.present.min() >= 0 else -np.inf
    return np.maximum(floor, level + (fit.fitted - fit.level))


def _adjusted_column(series: Series, fit: Fit, multiplicative: bool) -> np.ndarray:
    if multiplicative:
        effects = factors(fit)
        values = series.values / np.where(effects > 0, effects, np.nan)
    else:
        values = series.values - (fit.fitted - fit.level)
    values[fit.outliers] = np.nan
    return values


def adjusted_values(model: Model, fit: Fit) -> np.ndarray:
    """The series adjusted for its cycles, regressors and exposure, with NaN at outliers.

    For a frame it is the first principal component of the standardised columns.
    """
    multiplicative = is_multiplicative(model)
    if not fit.columns:
        adjusted = _adjusted_column(model.stored.series, fit, multiplicative)
        return model.series.spread(adjusted[model.series.observed])
    columns = [_adjusted_column(y, own, multiplicative) for y, own in fit.columns if own]
    component = first_component(np.array(columns))
    # A regime may lie where only a constant column has values. It is then level with its sides.
    is_varied = np.any([~np.isnan(y.values) for y, own in fit.columns if own], axis=0)
    rows, valid = model.series.observed, np.flatnonzero(~np.isnan(component))
    rows = rows[~is_varied[rows]]
    component[rows] = np.interp(rows, valid, component[valid])
    return component
