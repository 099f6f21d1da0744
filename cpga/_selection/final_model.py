"""The model of the full data that reports the chosen changes, as arguments of `detect`."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cpga._checks import MAX_SHARED
from cpga._models.arguments.defaults import carried_ar
from cpga._models.arguments.given import Given
from cpga._models.arguments.spec import Spec
from cpga._models.catalogue import build_model
from cpga._models.data.spikes import unexplained
from cpga._models.data.stored import Stored
from cpga._models.families.kinds import KINDS
from cpga._models.families.panel import columns_of
from cpga._models.means.forms import MOST_REGRESSORS
from cpga._models.means.terms import Terms
from cpga._models.model import Model
from cpga._selection.changes import Change, common_kind
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.settings import Settings
from cpga._selection.stages import ColumnChanges

SLOPED = "slope", "trend"


def _cycle_arguments(
    harmonics: dict[float, int], changing: bool, on_grid: bool, settings: Settings
) -> dict[str, Any]:
    """A mean for each season if that is nearly as few parameters, or else harmonics by period."""
    if not harmonics:
        return {}
    periods = sorted(harmonics)
    longest, total = periods[-1], sum(harmonics.values())
    max_columns = MOST_REGRESSORS if changing else MAX_SHARED
    max_harmonics = MOST_REGRESSORS // 2 - 3 if changing else settings.max_fitted_harmonics
    nested = on_grid and longest % 1 == 0 and all(longest % period == 0 for period in periods)
    if nested and longest <= max_columns + 1 and total >= min(longest // 2, max_harmonics):
        return {"period": int(longest)}
    share = min(1, max_harmonics / total)
    counts = [max(min(harmonics[p], 3), math.floor(share * harmonics[p])) for p in periods]
    return {"period": tuple(periods), "harmonics": tuple(counts)}


def _shared_harmonics(tests: Sequence[ColumnChanges]) -> dict[float, int]:
    """For each period that a third of the columns have, the most harmonics that any needs."""
    cycles = [cycle for tested in tests for cycle in tested.column.cycles]
    return {
        period: max(cycle.harmonics for cycle in cycles if cycle.period == period)
        for period, votes in Counter(cycle.period for cycle in cycles).items()
        if 3 * votes >= len(tests)
    }


def _chosen_cycles(
    tests: Sequence[ColumnChanges], kind: str, given: Given, settings: Settings
) -> dict[str, Any]:
    harmonics, on_grid = _shared_harmonics(tests), tests[0].column.series.clock is None
    if "period" not in given:
        return _cycle_arguments(harmonics, kind == "season", on_grid, settings)
    if len(harmonics) > 1 or any(period % 1 for period in harmonics):
        most = settings.max_fitted_harmonics // 2
        if kind == "season":
            most = MOST_REGRESSORS // 2 // len(harmonics)
        return {"harmonics": tuple(min(k, most) for k in harmonics.values())}
    return {}


def _is_estimable(arguments: dict[str, Any], data: Stored) -> bool:
    """Whether each column has the values for these trends and cycles, besides its regressors."""
    spec = Spec.of(**arguments)
    spec = replace(spec, trend=spec.trend or spec.change in SLOPED)
    n_others = 2 + spec.d + spec.ar[0] + spec.ma[0]  # parameters, with the level and the variance
    for column in columns_of(data) if data.names else [data]:
        series, terms = column.series, Terms(column.series, spec, data.exog, False)
        if len(series.observed) < 2:  # A frame leaves such a column out.
            continue
        if len(series.observed) < max(terms.count + n_others, terms.cycles.min_series_length):
            return False
        may_repeat = data.exog or not (series.regular or terms.cycles.means)
        if terms.count and may_repeat and terms.are_collinear():
            return False
    return True


def _chosen_mean(
    tests: Sequence[ColumnChanges], kind: str, data: Stored, given: Given, settings: Settings
) -> dict[str, Any]:
    """The kind of change, the cycles and the trend, as far as the values can carry them."""
    stated = given.arguments
    chosen = {"change": kind} | _chosen_cycles(tests, kind, given, settings) | stated
    if chosen.get("period") is None:
        chosen.pop("harmonics", None)
    if not _is_estimable(chosen, data):
        chosen = {"change": "mean" if kind in SLOPED and data.exog else kind} | stated
    if chosen["change"] == "season" and chosen.get("period") is None:
        chosen |= {"change": "mean"} | stated
    has_trend = 2 * sum(tested.level.has_trend for tested in tests) > len(tests)
    if has_trend and chosen["change"] not in SLOPED and "trend" not in given:
        chosen["trend"] = _is_estimable(chosen | {"trend": True}, data)
    return chosen


def _chosen_errors(
    tests: Sequence[ColumnChanges],
    changes: Sequence[Change],
    mean: dict[str, Any],
    data: Stored,
    given: Given,
    settings: Settings,
) -> dict[str, Any]:
    """The walk, the family, the scale, the outliers and the seasons, each where the rest allow."""
    columns, spec, stated = [tested.column for tested in tests], Spec.of(**mean), given.arguments
    if spec.family == "count" or data.exposure is not None:
        return {"family": "count"}
    kind, is_weighted = KINDS[spec.change], data.weights is not None
    # In a walk a change's size is one jump, which would miss most of a shift that takes longer.
    is_abrupt = all(change.direction and change.duration == 0 for change in changes)
    wanders = np.median([tested.level.persistence for tested in tests]) > settings.min_walk_partial
    is_walk = is_abrupt and wanders and not (kind.errors.by_regime or is_weighted or spec.periodic)
    is_walk = is_walk and _is_estimable(mean | {"d": 1}, data)
    chosen: dict[str, Any] = {"d": int(is_walk)} | stated
    is_plain = not (is_weighted or data.names or chosen["d"] or spec.ma[1] or spec.outliers)
    is_plain &= spec.change == "mean" and not (spec.transform or spec.periodic)
    if columns[0].scale == "count" and is_plain and "family" not in given:
        return {"family": "count"}
    if all(column.scale == "log" and column.series.present.min() > 0 for column in columns):
        chosen["transform"] = "log"
    if spec.change != "season":
        chosen["outliers"] = any(0 < c.outliers.sum() <= settings.max_outliers for c in columns)
    is_quick = len(columns[0].values) <= settings.max_periodic_length and data.series.clock is None
    is_stationary = not (kind.errors.by_regime or kind.form.cyclic or chosen["d"] or spec.ma[1])
    may_be_periodic = is_quick and is_stationary and not data.names and "periodic" not in given
    if tests[0].noise_cycles and may_be_periodic:
        harmonics = {cycle.period: 1 for cycle in tests[0].noise_cycles} | _shared_harmonics(tests)
        cycles = {} if "period" in given else _cycle_arguments(harmonics, False, True, settings)
        seasonal = mean | {"harmonics": None} | cycles | stated if cycles else mean
        if seasonal.get("period") is not None and _is_estimable(seasonal, data):
            chosen |= seasonal | {"periodic": True}
    return chosen


def _chosen_kind(
    changes: Sequence[Change], data: Stored, given: Given, known: Sequence[int]
) -> str:
    """That of the changes, unless the caller's other arguments rule it out."""
    kind, spec = common_kind([change.kind for change in changes]), given.spec
    if "change" in given:
        return spec.change
    if len(known) and kind == "variance":
        kind = "meanvar"  # The level may change at a known date.
    by_regime, cyclic = KINDS[kind].errors.by_regime, KINDS[kind].form.cyclic
    is_refused = by_regime and data.weights is not None
    is_refused |= spec.periodic and (by_regime or cyclic)
    is_refused |= kind == "regression" and len(data.exog) > MOST_REGRESSORS
    return "mean" if is_refused or data.exposure is not None else kind


def final_model(
    tests: Sequence[ColumnChanges],
    changes: Sequence[Change],
    data: Stored,
    given: Given,
    known: Sequence[int],
    settings: Settings,
) -> Model:
    """The caller's arguments stand, and the others are chosen to go with them."""
    n = min(len(tested.column.values) for tested in tests)
    orders: dict[str, Any] = {"ar": (0, max(carried_ar(n)[1], int(n > 5)))}
    if not data.series.labels.is_unique and data.series.clock is not None:
        orders = {"ar": 0}  # Replicates have no order.

    def model_for(kind: str) -> Model:
        mean = _chosen_mean(tests, kind, data, given, settings)
        errors = _chosen_errors(tests, changes, mean, data, given, settings)
        return build_model(data.with_arguments(**orders | mean | errors | given.arguments))

    model = model_for(_chosen_kind(changes, data, given, known))
    lengths = np.diff([0, *np.searchsorted(model.series.observed, known), model.size])
    if len(known) and lengths.min() < model.min_regime_length and "change" not in given:
        return model_for("mean")  # A known date leaves a regime too short for more than a level.
    return model


def with_outliers(model: Model, column: Preprocessed, positions: np.ndarray) -> Model:
    """The model with the preprocessing's outliers set aside, but for any beside a change."""
    if not model.spec.outliers or model.stored.names:
        return model
    outliers = unexplained(column.series.observed[column.outliers], model.stored.exog)
    beside = np.isin(outliers, positions[:, None] + np.arange(-2, 2))
    if np.array_equal(outliers[~beside], model.stored.learned.outliers):  # type: ignore[arg-type]
        return model
    return build_model(model.stored.with_learned(outliers=outliers[~beside]))
