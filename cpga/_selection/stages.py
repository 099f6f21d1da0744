"""The stages that test one prepared column, in their order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpga._selection import score_tests
from cpga._selection.changes import Change, merge
from cpga._selection.cycles import Cycle
from cpga._selection.dating import date_changes_of_noise, with_fitted_duration
from cpga._selection.marginal import SHAPES
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.settings import Settings
from cpga._selection.steps import find_steps
from cpga._selection.sustained import Finding, Question, find_sustained
from cpga._series.blocks import Blocks

NEWTON_STEPS, MAX_GROWTH = 6, 8  # for the log of the factor by which counts grow over the record
BLOCKS_A_SLOW_TURN = 8
# By a kind of change that the caller states, the kinds that it includes.
INCLUDED_KINDS = {
    "trend": {"mean", "slope"},
    "meanvar": {"mean", "variance"},
    "all": {"mean", "variance", "all"},
    "regression": {"mean", "regression"},
    "season": {"mean", "season"},
}


@dataclass(frozen=True)
class Tested:
    column: Preprocessed
    changes: list[Change]  # in order, whatever their p-values
    question: Question  # about the level
    level: Finding
    noise_cycles: list[Cycle]  # that the noise's size follows


def allowed_kinds(given: dict[str, Any]) -> set[str]:
    """The kinds of change for which the caller's arguments leave room."""
    if "change" in given:
        return INCLUDED_KINDS.get(given["change"], {given["change"]})
    if given.get("min_shift") or given.get("family") == "count":
        return {"mean"}
    kinds = {"mean", "regression", "season"}
    if "trend" not in given:
        kinds.add("slope")
    if not (given.get("d") or given.get("ma")):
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
    """The cycles that block means can still show. They are fitted again along with the changes."""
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


def _changing_turn(column: Preprocessed, starts: Sequence[int], settings: Settings) -> int | None:
    """The number of values in a turn of the first cycle, if the cycles change."""
    if not column.cycles:
        return None
    n = len(column.values)
    turn = round(column.cycles[0].period * n / (column.times[-1] + 1))
    if turn < 2 or n / turn < settings.min_length:
        return None
    changes = score_tests.cycle_test(column, _residuals(column, starts, None), settings)
    return turn if _places(changes, settings.screening_alpha) else None


def _held_steps(steps: Sequence[Change], n: int, size: int, settings: Settings) -> list[int]:
    """The steps that are beyond doubt, and those that passed and are too close for blocks."""
    passed = np.array(_places(steps, settings.screening_alpha), dtype=int)
    lengths = np.diff([0, *passed, n])
    brief = np.minimum(lengths[:-1], lengths[1:]) < settings.min_blocks * size
    return sorted({*_places(steps, settings.hold_pvalue), *passed[brief].tolist()})


def _level_question(
    column: Preprocessed,
    given: dict[str, Any],
    known: Sequence[int],
    steps: Sequence[Change],
    size: int,
    noise_scales: np.ndarray | None,
    seed: int,
    settings: Settings,
) -> Question:
    kinds, n = allowed_kinds(given), len(column.values)
    passed = _places(steps, settings.screening_alpha)
    return Question(
        column.values,
        _growth_clock(column) if column.scale == "count" else column.times,
        Blocks.of(column.weights, size, [*known, *passed]),
        shapes=[shape for shape in SHAPES if ("slope" if shape == "bend" else "mean") in kinds],
        trends=[given["trend"]] if "trend" in given else [False, True],
        d=given.get("d"),
        steps=[*known, *_held_steps(steps, n, size, settings)],
        regressors=[*column.regressors, *_slow_waves(column, settings)],
        noise_scales=noise_scales,
        resolution=column.resolution,
        heavy_tails=True,
        seed=seed,
    )


def run_stages(
    column: Preprocessed, given: dict[str, Any], known: Sequence[int], seed: int, settings: Settings
) -> Tested:
    """`known` counts the observed values before each change that the caller has given."""
    kinds, alpha = allowed_kinds(given), settings.screening_alpha
    long_enough = len(column.values) >= settings.min_length

    steps = find_steps(column, settings) if "mean" in kinds else []
    variance = score_tests.VarianceTest([], [], None)
    if long_enough:
        variance = score_tests.variance_test(column, settings)
    size, scales = math.ceil(len(column.values) / settings.n_blocks), variance.scales
    if "season" in kinds and (
        turn := _changing_turn(column, [*known, *_places(steps, alpha)], settings)
    ):
        # A cycle that changes is not wholly removed. What is left of it passes for a change in
        # the noise's size, and it drops out of blocks that hold whole turns.
        size, scales = turn * math.ceil(size / turn), None
    question = _level_question(column, given, known, steps, size, scales, seed, settings)
    level = find_sustained(question, settings)
    changes = merge([*steps, *level.changes], alpha)
    changes = [with_fitted_duration(change, column.values) for change in changes]
    if not long_enough:
        return Tested(column, changes, question, level, [])

    # In most real series the noise and the cycles grow and shrink with the level. So where the
    # level moves, a change in those is no further news unless the caller asks for it. A cycle
    # that changes can itself make the level seem to wander, so wandering does not rule that out.
    passed = [change for change in changes if change.pvalue <= alpha]
    places = [change.n_before for change in passed]
    asked, level_moves = "change" in given, bool(passed) or level.wanders
    resid = _residuals(column, [*known, *places], variance.scales)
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
    if not explained and (asked or not (level_moves or column.scale == "count")):
        noise_cycles = variance.cycles
        if "variance" in kinds:
            others += variance.changes
        if "all" in kinds:
            others += score_tests.dynamics_test(column, resid, settings)
    changes = date_changes_of_noise(merge([*changes, *others], alpha), resid)
    return Tested(column, changes, question, level, noise_cycles)
