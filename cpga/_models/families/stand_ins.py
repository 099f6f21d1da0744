"""Cheaper models on which to search, where a model's own score is slow.

A stand-in has the same observed values as its model, so a changepoint means the same in both. It
only proposes an answer: the model's own score then adjusts and prunes that.
"""

import dataclasses

import numpy as np

from cpga._checks import Chromosome
from cpga._models.families.composite import NO_CYCLES, Composite
from cpga._models.model import Model
from cpga._series import Series

MANY_COLUMNS = 16  # With more columns of cycles, a score costs several times that without them.
VERY_MANY_COLUMNS = 100  # With more, a score takes milliseconds.
WELL_KNOWN = 10  # With so many values a column, the cycles hardly depend on the changepoints.
LONG_FILTER = 2000  # From this length, seasonal AR coefficients make a search take seconds.
# Each gap is one more unknown in every score. With more, `make bench` shows a sixfold cost.
MANY_GAPS = 70


def _with_cycles_held(model: Composite, best: Chromosome | None) -> Composite | None:
    """The model less its cycles, as they are fitted at this answer."""
    columns = model.mean.terms.cycles.count
    seasonal_ar = model.stored.learned.seasonal_ar
    filtered = seasonal_ar is not None and len(seasonal_ar) > 0 and model.size > LONG_FILTER
    if not (filtered or MANY_COLUMNS < columns <= model.size / WELL_KNOWN):
        if not VERY_MANY_COLUMNS < columns <= model.size / 2 or model.spec.periodic:
            return None
        if best is None:
            # Seasonal means from a few turns absorb much of any shift, and a smooth cycle does not.
            return model.with_values(model.series.values, harmonics=3)
    best = best or Chromosome((), model.lowest_orders)
    # Seasonal variances need the periods, so each keeps one wave.
    cycles = {"harmonics": 1} if model.spec.periodic else NO_CYCLES
    held = model.with_values(model.series.values - model.parts(best)["cycles"], **cycles)
    return type(model)(held.stored.with_learned(seasonal_ar=np.empty(0))) if filtered else held


def _with_gaps_closed(model: Composite) -> Composite | None:
    """The observed values taken as consecutive, where the mean does not depend on their times."""
    spec, series = model.spec, model.series
    if model.stored.kind != "ARMAObjective":  # Stations and chromosomes store positions.
        return None
    if spec.change != "mean" or spec.d or model.mean.terms.count or model.errors.independent:
        return None
    is_even = series.clock is None and model.prepared.weights is None
    if len(series.gaps) < MANY_GAPS or not is_even:
        return None
    plain = model.with_values(series.values).stored
    return type(model)(dataclasses.replace(plain, series=Series(series.values[series.observed])))


def stand_in_for(model: Model, best: Chromosome | None) -> Composite | None:
    """A far cheaper model, if one is needed, with the shared terms held at this fit.

    With no fit yet, it is a first stand-in, whose answer will give one.
    """
    if not isinstance(model, Composite):
        return None
    held = _with_cycles_held(model, best)
    return _with_gaps_closed(held or model) or held
