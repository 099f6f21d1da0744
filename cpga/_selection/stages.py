"""The stages that test one prepared column, in their order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cpga._models.arguments.given import Given
from cpga._models.data.cycle_finder import Cycle
from cpga._selection import score_tests
from cpga._selection.changes import Change, merge
from cpga._selection.dating import date_changes_of_noise
from cpga._selection.level_test import LevelChanges, MeanTest, find_level_changes
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.settings import Settings
from cpga._selection.steps import find_steps
from cpga._series.blocks import Blocks

NEWTON_STEPS, MAX_GROWTH = 6, 8  # for the log of the factor by which counts grow over the record
BLOCKS_A_SLOW_TURN = 8
ROUNDING = 1e-9  # of standardised values: smaller residuals are no noise
# By a kind of change that the caller states, the kinds that it includes.
INCLUDED_KINDS = {
    "trend": {"mean", "slope"},
    "meanvar": {"mean", "variance"},
    "all": {"mean", "variance", "all"},
    "regression": {"mean", "regression"},
    "season": {"mean", "season"},
}


@dataclass(frozen=True)
class ColumnChanges:
    column: Preprocessed
    changes: list[Change]  # in order, whatever their p-values
    steps: list[int]  # the places that the test of the level held
    level: LevelChanges
    noise_cycles: list[Cycle]  # that the noise's size follows


def allowed_kinds(given: Given) -> set[str]:
    """The kinds of change for which the caller's arguments leave room."""
    if "change" in given:
        return INCLUDED_KINDS.get(given.spec.change, {given.spec.change})
    if given.spec.min_shift or given.spec.family == "count":
        return {"mean"}
    kinds = {"mean", "regression", "season"}
    if "trend" not in given:
        kinds.add("slope")
    if not (given.spec.d or given.spec.ma[1]):
        kinds |= {"variance", "all"}
    return kinds


def _residuals(
    column: Preprocessed, starts: Sequence[int], scales: np.ndarray | None
) -> np.ndarray:
    """The values less a line in each regime, by weighted least squares."""
    weights = column.weights if scales is None else column.weights / scales**2
    regimes = np.searchsorted(sorted(set(starts)), np.arange(len(weights)), side="right")

    def regime_means(values: np.ndarray) -> np.ndarray:
        totals = np.bincount(regimes, weights) + 1e-300
        return (np.bincount(regimes, weights * values) / totals)[regimes]

    values, times = (x - regime_means(x) for x in (column.values, column.times))
    return values - times * regime_means(times * values) / (regime_means(times**2) + 1e-300)


def _slow_waves(column: Preprocessed, settings: Settings) -> list[np.ndarray]:
    """The cycles that block means can still show. They are fitted again along with the moves."""
    waves = []
    for cycle in column.cycles:
        turns = column.times[-1] / cycle.period
        if turns < min(settings.n_blocks, len(column.values)) / BLOCKS_A_SLOW_TURN:
            angles = 2 * np.pi * column.times / cycle.period
            waves += [np.cos(angles), np.sin(angles)]
    return waves


def _growth_clock(column: Preprocessed) -> np.ndarray:
    """Times in which the root of a count's exponential trend is a line, by Poisson regression."""
    times = column.times / column.times[-1]
    counts, growth = column.series.present, 0.0
    for _ in range(NEWTON_STEPS):
        shares = column.weights * np.exp(growth * times)
        shares /= shares.sum()
        centred = times - shares @ times
        growth += counts @ centred / (counts.sum() * shares @ centred**2 + 1e-300)
        growth = float(np.clip(growth, -MAX_GROWTH, MAX_GROWTH))
    return np.expm1(growth * times / 2) / growth if abs(growth) > 1e-6 else times


def _places(changes: Sequence[Change], alpha: float) -> list[int]:
    """Those of the changes that pass."""
    return [change.n_before for change in changes if change.pvalue <= alpha]


def _held_steps(steps: Sequence[Change], n: int, size: int, settings: Settings) -> list[int]:
    """The steps that are beyond doubt, and those that passed and are too close for blocks.

    The others are graded again as moves, which can show them to be surer.
    """
    passed = np.array(_places(steps, settings.screening_alpha), dtype=int)
    lengths = np.diff([0, *passed, n])
    brief = np.minimum(lengths[:-1], lengths[1:]) < settings.short_blocks * size
    return [*_places(steps, settings.hold_pvalue), *passed[brief].tolist()]


def _at_known(change: Change, known: Sequence[int]) -> Change:
    """A bend that could lie at a known date is that date's own, which may also be a step."""
    nearest = min(known, key=lambda count: abs(count - change.n_before), default=None)
    if change.kind != "slope" or nearest is None or abs(nearest - change.n_before) > change.window:
        return change
    return replace(change, n_before=nearest, kind="trend")


def run_stages(
    column: Preprocessed, given: Given, known: Sequence[int], settings: Settings
) -> ColumnChanges:
    """`known` counts the observed values before each change that the caller has given."""
    kinds, alpha, n = allowed_kinds(given), settings.screening_alpha, len(column.values)
    steps = find_steps(column, settings) if "mean" in kinds else []
    variance = score_tests.VarianceTest([], [], None)
    if n >= settings.min_length:
        variance = score_tests.variance_test(column, settings)

    size = 1 if n <= settings.max_unblocked else math.ceil(n / settings.n_blocks)
    held = sorted({*known, *_held_steps(steps, n, size, settings)})
    test = MeanTest(
        column.values,
        _growth_clock(column) if column.scale == "count" else column.times,
        Blocks.of(column.weights, size, [*known, *_places(steps, alpha)]),
        trends=[given.spec.trend] if "trend" in given else [False, True],
        steps=held,
        regressors=[*column.regressors, *_slow_waves(column, settings)],
        noise_scales=variance.scales,
        resolution=column.resolution,
    )
    level = find_level_changes(test, kinds, given.spec.d if "d" in given else None, settings)
    changes = merge([*steps, *(_at_known(change, known) for change in level.tested)], alpha)
    if n < settings.min_length:
        return ColumnChanges(column, changes, held, level, [])

    # In most real series the noise and the cycles grow and shrink with the level. So where the
    # level moves, a change in those is no further news unless the caller asks for it. A cycle
    # that changes can itself make the level seem to wander, so wandering does not rule that out.
    passed = [change for change in changes if change.pvalue <= alpha]
    places = [change.n_before for change in passed]
    asked, level_moves = "change" in given, bool(passed) or level.wanders
    resid = _residuals(column, [*known, *places], variance.scales)
    if np.abs(resid).max() < ROUNDING:
        return ColumnChanges(column, changes, held, level, [])
    others: list[Change] = []
    if "regression" in kinds and len(column.regressors):
        others += score_tests.coefficient_test(column, resid, settings)
    if "season" in kinds:
        if asked or not passed:
            others += score_tests.cycle_test(column, resid, settings)
        elif all(change.kind == "mean" for change in passed):
            for change in score_tests.cycle_test(column, resid, settings):
                if any(abs(change.n_before - place) <= change.reach for place in places):
                    others.append(change)  # The shift may be a part of this change.
    explained = any(change.pvalue <= alpha for change in others)
    noise_cycles = []
    if not explained and (asked or not (level_moves or column.scale in ("count", "root"))):
        noise_cycles = variance.cycles
        if "variance" in kinds:
            others += variance.changes
        if "all" in kinds:
            others += score_tests.dynamics_test(column, resid, settings)
    changes = date_changes_of_noise(merge([*changes, *others], alpha), resid)
    return ColumnChanges(column, changes, held, level, noise_cycles)
