"""A result's level as one broken line: what the summary tells, and what the plot draws."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpga._inference.description.phases import MAX_TURNS, Turns, find_phases
from cpga._models.fits.fit import Fit
from cpga._models.model import Model
from cpga._search.analysis import Analysis
from cpga._series import Series
from cpga._series.units import first_component

LOG_AXIS_RATIO = 100  # Positive data that range this widely are drawn on a log axis.


def is_multiplicative(model: Model) -> bool:
    return model.spec.transform == "log" or model.spec.family == "count"


def per_exposure(model: Model, values: np.ndarray) -> np.ndarray:
    """Counts as rates, if they have an exposure. Other values stay as they are."""
    exposure = model.stored.exposure
    return values if exposure is None else values / np.where(exposure > 0, exposure, np.nan)


def regime_spread(resid: np.ndarray) -> float:
    """The standard deviation of the values that are present, whatever their magnitude."""
    unit = np.nanmax(np.abs(resid)) or 1
    return float(unit * np.nanstd(resid / unit))


def _adjusted_column(series: Series, fit: Fit, multiplicative: bool) -> np.ndarray:
    values = series.values.copy()
    regressors = np.nan_to_num(fit.parts.get("regressors", 0))
    if multiplicative:
        if fit.course is not None:
            values *= fit.course / np.where(fit.fitted > 0, fit.fitted, np.nan)
        values /= np.exp(regressors)
    else:
        if fit.course is not None:
            values += fit.course - fit.fitted
        values -= regressors
    values[fit.outliers] = np.nan
    return values


def adjusted_values(model: Model, fit: Fit) -> np.ndarray:
    """The series adjusted for its cycles, regressors and exposure, with NaN at outliers.

    For a frame it is the first principal component of the standardised columns.
    """
    multiplicative = is_multiplicative(model)
    if not fit.columns:
        return per_exposure(model, _adjusted_column(model.stored.series, fit, multiplicative))
    columns = [_adjusted_column(y, own, multiplicative) for y, own in fit.columns if own]
    return first_component(np.array(columns))


@dataclass(frozen=True)
class Description:
    adjusted: np.ndarray
    phases: pd.DataFrame
    jumps: np.ndarray  # for each phase, whether the level jumps at its start
    line: np.ndarray  # the phases' level at every position
    log_axis: bool  # A reader would want one.


def describe(
    model: Model,
    fit: Fit,
    changepoints: np.ndarray,
    kinds: list[str],
    analysis: Analysis,
    steady: bool,
) -> Description:
    """Each change has its own kind. A `steady` series gets no further turns."""
    series, adjusted = model.series, adjusted_values(model, fit)
    observed = np.flatnonzero(~np.isnan(adjusted))
    values = adjusted[observed]
    positive = model.spec.transform == "log" and not fit.columns
    low, high = model.stored.series.present.min(), model.stored.series.present.max()
    log_axis = bool(positive and high / LOG_AXIS_RATIO > low)
    # Growth under steady noise needs the curve that the model gave it.
    wanders = not steady if analysis.wanders is None else analysis.wanders
    in_logs = log_axis or (positive and not wanders)

    turns = [] if steady else analysis.turns or []
    positions = [*changepoints.tolist(), *turns]
    starts: dict[int, int] = {}  # Each position, by the number of values before it.
    jumps, bends = [], []
    for position, kind in zip(positions, kinds + ["mean"] * len(turns), strict=True):
        count = int(np.searchsorted(observed, position))
        if count in starts or not 0 < count < len(observed):
            continue
        starts[count] = position
        if kind != "slope":
            jumps.append(count)
        if kind in ("slope", "trend"):
            bends.append(count)
    splits, levels, has_jump = find_phases(
        series.elapsed[observed],
        np.log(values) if in_logs else values,
        Turns(sorted(jumps), sorted(bends)),
        0 if steady else MAX_TURNS - len(turns),
    )

    bounds = np.array([0, *splits, len(observed)])
    firsts, lasts = observed[bounds[:-1]], observed[bounds[1:] - 1]
    ends = series.elapsed[np.column_stack([firsts, lasts])]
    line = np.interp(series.elapsed, ends.ravel(), levels.ravel())
    if in_logs:
        levels, line = np.exp(levels), np.exp(line)
    elif not fit.columns and model.stored.series.present.min() >= 0:
        levels, line = np.maximum(levels, 0), np.maximum(line, 0)
    edges = [starts.get(count, observed[count - 1] + 1) for count in splits.tolist()]
    phases = {
        "start": [0, *edges],
        "stop": [*edges, model.n],
        "first": series.labels[firsts].to_flat_index(),
        "last": series.labels[lasts].to_flat_index(),
        "from": levels[:, 0],
        "to": levels[:, 1],
        "tested": np.isin([0, *edges], changepoints),
    }
    return Description(adjusted, pd.DataFrame(phases), has_jump, line, log_axis)
