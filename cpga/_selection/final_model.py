"""The model of the full data that reports the chosen changes, as arguments of `detect`."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from cpga._checks import MAX_SHARED
from cpga._inference.fitting.known import known_splits
from cpga._models.arguments.defaults import carried_ar
from cpga._models.catalogue import build_model
from cpga._models.data.spikes import unexplained
from cpga._models.data.stored import Stored
from cpga._models.means.forms import MOST_REGRESSORS
from cpga._models.model import Model
from cpga._selection.changes import Change, common_kind
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.settings import Settings
from cpga._selection.stages import ColumnChanges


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


def _options(
    tests: Sequence[ColumnChanges],
    changes: Sequence[Change],
    data: Stored,
    given: dict[str, Any],
    known: Sequence[int],
    settings: Settings,
) -> list[dict[str, Any]]:
    """Groups of arguments that the data call for, in order of importance."""
    columns, on_grid = [tested.column for tested in tests], data.series.clock is None
    kind = given.get("change", common_kind([change.kind for change in changes]))
    if len(known) and kind == "variance" and "change" not in given:
        kind = "meanvar"  # The level may change at a known date.
    harmonics = _shared_harmonics(tests)
    options: list[dict[str, Any]] = [{"change": kind}]
    if "period" not in given:
        options.append(_cycle_arguments(harmonics, kind == "season", on_grid, settings))
    elif len(harmonics) > 1 or any(period % 1 for period in harmonics):
        most = settings.max_fitted_harmonics // 2
        options.append({"harmonics": tuple(min(k, most) for k in harmonics.values())})
    if kind not in ("slope", "trend"):
        options.append({"trend": 2 * sum(tested.level.has_trend for tested in tests) > len(tests)})
    # In a walk a change's size is one jump, which would miss most of a shift that takes longer.
    if all(change.direction and change.duration == 0 for change in changes):
        persistence = np.median([tested.level.persistence for tested in tests])
        options.append({"d": int(persistence > settings.min_walk_partial)})
    if columns[0].scale == "count" and not data.names:
        options.append({"family": "count"})
    if all(column.scale == "log" and column.series.present.min() > 0 for column in columns):
        options.append({"transform": "log"})
    if kind != "season":
        options.append(
            {"outliers": any(0 < c.outliers.sum() <= settings.max_outliers for c in columns)}
        )
    if tests[0].noise_cycles and len(columns[0].values) <= settings.max_periodic_length and on_grid:
        harmonics = {cycle.period: 1 for cycle in tests[0].noise_cycles} | harmonics
        cycles = {} if "period" in given else _cycle_arguments(harmonics, False, True, settings)
        options.append({"periodic": True} | cycles)
    return options


def _fallbacks(options: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """All the options, and then with fewer and fewer: one, two and so on are left out."""
    for n_dropped in range(len(options) + 1):
        for kept in combinations(options, len(options) - n_dropped):
            yield {name: value for option in kept for name, value in option.items()}


def final_model(
    tests: Sequence[ColumnChanges],
    changes: Sequence[Change],
    data: Stored,
    given: dict[str, Any],
    known: Sequence[int],
    settings: Settings,
) -> Model:
    """The caller's arguments stand. Of the chosen ones, those that a model refuses are left out."""
    n = min(len(tested.column.values) for tested in tests)
    orders: dict[str, Any] = {"ar": (0, max(carried_ar(n)[1], int(n > 5)))}
    if not data.series.labels.is_unique and data.series.clock is not None:
        orders = {"ar": 0}  # Replicates have no order.
    if data.exposure is not None:
        orders |= {"family": "count"}
    options = _options(tests, changes, data, given, known, settings)
    options = [
        option
        for option in options
        if any(name not in given and value for name, value in option.items())
    ]
    for chosen in _fallbacks(options):
        try:
            model = build_model(data.with_arguments(**orders | chosen | given))
            known_splits(model, known)  # This refuses regimes that are too short for it.
            return model
        except ValueError:
            if not chosen:
                raise
    raise AssertionError("The last fallback has no chosen argument.")


def with_outliers(model: Model, column: Preprocessed, positions: np.ndarray) -> Model:
    """The model with the preprocessing's outliers set aside, but for any beside a change."""
    if not model.spec.outliers or model.stored.names:
        return model
    outliers = unexplained(column.series.observed[column.outliers], model.stored.exog)
    beside = np.isin(outliers, positions[:, None] + np.arange(-2, 2))
    if np.array_equal(outliers[~beside], model.stored.learned.outliers):  # type: ignore[arg-type]
        return model
    return build_model(model.stored.with_learned(outliers=outliers[~beside]))
