"""analyze's one path, for series, counts and frames: prepare, test, fit and report."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._inference.fitting.known import known_splits
from cpga._inference.fitting.search import fitted_at, search_model, space_of
from cpga._inference.level.fitting import line_through, outline_of_fit
from cpga._inference.level.line import Line
from cpga._inference.uncertainty.intervals import evidence
from cpga._models.arguments.given import Given
from cpga._models.arguments.min_shift import over_min_shift
from cpga._models.data.stored import Stored
from cpga._models.families.panel import Panel
from cpga._models.model import Model
from cpga._progress import Progress
from cpga._search.outcome import Outcome
from cpga._search.settings import SearchSettings
from cpga._selection.final_model import final_model, with_outliers
from cpga._selection.frames import pooled_changes, principal_component, varying_columns
from cpga._selection.outline import Sketch
from cpga._selection.preprocessing import Preprocessed, preprocess
from cpga._selection.report import report
from cpga._selection.settings import Settings
from cpga._selection.stages import ColumnChanges, run_stages


def _spaced(splits: Sequence[int], known: Sequence[int], min_dist: int, n: int) -> list[int]:
    """Those of the changes that leave regimes of at least min_dist. Earlier entries come first."""
    taken, kept = np.zeros(n + 1, dtype=bool), []
    taken[[0, n, *known]] = True
    for count in splits:
        if not taken[max(0, count - min_dist + 1) : count + min_dist].any():
            taken[count] = True
            kept.append(count)
    return kept


def _with_own_errors(panel: Panel, positions: np.ndarray) -> Panel:
    """Each column's errors are first fitted with every change, so that none looks like a walk."""
    return panel.with_columns_fitted_at(
        [Chromosome(c.series.splits_at(positions), c.lowest_orders) for c in panel.columns.values()]
    )


def _shortfalls(model: Model, best: Chromosome, line: Line, given: Given) -> np.ndarray:
    """For each change, a number that is positive if the result cannot report it."""
    if isinstance(model, Panel):  # A change that no column takes has no size.
        taken = [row for rows, _ in model.own(best) for row in rows]
        return np.where(np.isin(np.arange(len(best.changepoints)), taken), 0.0, 1.0)
    shortfalls = np.zeros(len(best.changepoints))
    if given.spec.min_shift:
        phases = line.starts.searchsorted(model.to_positions(best.changepoints))
        before, after = line.levels[phases - 1, 1], line.levels[phases, 0]
        shortfalls = 1 - over_min_shift(after - before, before, given.spec.min_shift)
    if "criterion" in given:
        shortfalls = np.maximum(shortfalls, -evidence(model, best))
    return shortfalls


def _fit(
    model: Model,
    positions: np.ndarray,
    sketch: Sketch,
    search: SearchSettings,
    given: Given,
) -> tuple[Model, Outcome, Line]:
    """The fit at the known changes and at these, the surest first, within the caller's limits."""
    if isinstance(model, Panel):
        model = _with_own_errors(model, np.append(positions, search.known))
    space = space_of(model, search)
    min_dist = model.min_regime_length if search.min_dist is None else space.min_dist
    known = known_splits(model, search.known)
    splits = np.searchsorted(model.series.observed, positions).tolist()
    splits = _spaced(splits, known, min_dist, model.size)
    if search.max_changepoints is not None:
        splits = splits[: space.most]
    kept = sorted([*known, *splits])
    while True:
        model, outcome = fitted_at(model, tuple(kept), search)
        line = line_through(model, model.fit(outcome.best), sketch.outline(model, kept))
        shortfalls = _shortfalls(model, outcome.best, line, given)
        shortfalls[np.isin(kept, known)] = 0
        if shortfalls.max(initial=0) <= 0:
            return model, outcome, line
        del kept[shortfalls.argmax()]


def select(
    data: Stored,
    given: Given,
    search: SearchSettings,
    alpha: float,
    settings: Settings,
    shows_progress: Any = False,
) -> tuple[Model, Outcome]:
    """The model and the changes that pass at alpha."""
    varying = varying_columns(data)
    with Progress(shows_progress, 2 * len(varying) + 2) as progress:
        columns: list[Preprocessed] = []
        tests: list[ColumnChanges] = []
        for column in varying:
            progress.show(len(columns), "scale, cycles and outliers")
            columns.append(preprocess(column, given, settings))
        component = [principal_component(columns, data.series)] if len(columns) > 1 else []
        for prepared in columns + component:
            progress.show(len(columns) + len(tests), "testing for changes")
            known = prepared.series.splits_at(search.known)
            tests.append(run_stages(prepared, given, known, settings))
        changes = pooled_changes(tests, data.series, settings.screening_alpha)

        progress.show(progress.total - 1, "fitting")
        passed = sorted((c for c in changes if c.pvalue <= alpha), key=lambda c: c.pvalue)
        model = final_model(tests[: len(columns)], passed, data, given, search.known, settings)
        if search.n_changepoints is not None:  # The caller has said how many there are.
            model, outcome = search_model(model, search)
            outline = outline_of_fit(model, model.to_positions(outcome.best.changepoints))
            line = line_through(model, model.fit(outcome.best), outline)
        else:
            positions = data.series.to_positions([change.n_before for change in passed])
            model = with_outliers(model, columns[0], np.append(positions, search.known))
            sketch = Sketch.of(changes, tests[-1], data.series, search.known, given, settings)
            model, outcome, line = _fit(model, positions, sketch, search, given)
        progress.show(progress.total, "done")
    outcome.warnings = []
    outcome.analysis = report(model, outcome, line, tests, changes, data, given, alpha, settings)
    return model, outcome
