"""The changes that one column shows, each with its p-value, and the model that describes them."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpga._selection.blocks import Blocks
from cpga._selection.candidates import CANDIDATES, Candidate
from cpga._selection.changes import Change, merge
from cpga._selection.cycles import Cycle
from cpga._selection.dating import sustained_changes
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.second_order import level_residuals, second_order_changes
from cpga._selection.settings import SETTINGS
from cpga._selection.slow_cycles import wave_columns
from cpga._selection.statistics import STATISTICS
from cpga._selection.steps import Step, count_bursts, find_steps, has_jump
from cpga._selection.sustained import LEVEL, Ranking, eliminate, rank_blocks, rank_with_slow_cycle
from cpga._stages import Stages

SURE = 0.01  # Below this p-value, a step is not mistaken about its neighbourhood.
SMALLEST_CHECKED = 0.001  # No p-value below this has been checked against simulation.
# By a kind of change that the caller states, the other kinds that it includes.
SPECIAL_CASES = {
    "trend": ("mean", "slope"),
    "meanvar": ("mean", "variance"),
    "all": ("mean", "variance"),
    "regression": ("mean",),
    "season": ("mean",),
}


@dataclass(frozen=True)
class Proposal:
    column: Preprocessed
    steps: list[Step]
    blocks: Blocks
    ranking: Ranking  # of the level's candidates
    unchanged: Candidate  # the best model with no sustained change
    changed: Candidate  # the best with them
    changes: list[Change]  # in order, whatever their p-values
    cycles: list[Cycle]
    noise_cycles: tuple[Cycle, ...] = ()  # that the noise's size follows


def _is_allowed(candidate: Candidate, given: dict[str, Any]) -> bool:
    """Whether the caller's arguments leave room for this candidate's changes."""
    kind = given.get("change", candidate.change)
    if candidate.change != kind and candidate.change not in SPECIAL_CASES.get(kind, ()):
        return False
    if candidate.change == "mean":
        return True
    if given.get("min_shift") or given.get("family") == "count":
        return False
    if candidate.change in ("slope", "trend"):
        return "trend" not in given or "change" in given
    return candidate.change in ("regression", "season") or not (given.get("d") or given.get("ma"))


def _level_candidates(given: dict[str, Any]) -> list[Candidate]:
    """Level shifts stay as null models when the caller asks for another kind of change."""
    candidates = []
    for candidate in CANDIDATES:
        stated = {
            "trend": given.get("trend") and candidate.change != "mean",
            "d": 0,
        } | candidate.arguments
        if candidate.statistic != "level" or any(
            bool(given[name]) != bool(stated[name])
            for name in stated.keys() & given.keys() & {"trend", "d"}
        ):
            continue
        if _is_allowed(candidate, given):
            # A walk that the caller states is the only candidate, so it is searched.
            candidates.append(candidate.searched_if(candidate.searched or bool(given.get("d"))))
        elif candidate.change == "mean":
            candidates.append(candidate.searched_if(False))
    return candidates


def _confirmed(steps: list[Change], ranking: Ranking, blocks: Blocks) -> list[Change]:
    """The steps, with the p-value of a sustained shift at the same place where that is smaller.

    A step is judged by a few values on each side, and whole regimes may leave far less doubt.
    """
    if not ranking.fits or ranking.pvalue > LEVEL:
        return steps
    fit, pvalues = eliminate(ranking)
    counts = fit.counts(blocks)
    confirmed = []
    for step in steps:
        nearest = int(np.abs(counts - step.count).argmin())
        same = abs(counts[nearest] - step.count) <= blocks.reach
        if same and step.pvalue <= LEVEL and fit.candidate.change != "slope":
            step = dataclasses.replace(step, pvalue=min(step.pvalue, 2 * pvalues[nearest]))
        confirmed.append(step)
    return confirmed


def propose(
    column: Preprocessed, given: dict[str, Any], known: Sequence[int] = ()
) -> Stages[Proposal]:
    """Test for steps, then for sustained changes of level, then for changes of other kinds.

    `known` counts the observed values before each change that the caller has given.
    Each `yield` ends a stage, as in `select`.
    """
    # A block must outlast a burst, or else the bursts would pass for a sawtooth of changes.
    n_bursts, order = (
        count_bursts(column.values + column.spikes, column.resolution),
        np.arange(len(column.values)),
    )
    blocks = Blocks.of(column, n_blocks=min(SETTINGS.n_blocks, SETTINGS.blocks_a_burst * n_bursts))
    jumps = _is_allowed(CANDIDATES[0], given)
    steps = (
        find_steps(
            column.values,
            column.series.observed_times,
            column.resolution,
            column.tied,
            n_bursts > 0,
            LEVEL,
        )
        if jumps
        else []
    )
    changes = [
        Change(s.count, s.pvalue, "mean", width=s.width, sharp=s.pvalue < SURE) for s in steps
    ]
    by_pvalue = sorted(changes, key=lambda change: change.pvalue)
    certain = [change.count for change in by_pvalue if change.pvalue <= LEVEL]
    # With more steps than this, too few blocks are left to test anything else.
    crowded = len(certain) > len(blocks.totals) / 4
    held = [1.0 * (order >= count) for count in (*known, *certain[: len(blocks.totals) // 4])]
    held += list(column.regressors)
    candidates = _level_candidates(given)
    if crowded:
        candidates = [c for c in candidates if c.change == "mean"][:1]
        candidates = [candidates[0].searched_if(False)]
    yield
    ranking, slow = rank_with_slow_cycle(column, blocks, candidates, held)
    yield
    ranking = Ranking(ranking.fits, SETTINGS.beside_jump_penalty * has_jump(steps, LEVEL))
    if not ranking.fits:
        return Proposal(
            column, steps, blocks, ranking, candidates[0], candidates[0], changes, column.cycles
        )
    waves = [wave for cycle in slow for wave in wave_columns(column.series.observed_times, cycle)]
    held += waves
    proven = [change.count for change in changes if change.pvalue <= SMALLEST_CHECKED]
    if len(proven) < len(certain) and not crowded:
        columns = [*(1.0 * (order >= count) for count in (*known, *proven)), *column.regressors]
        unheld = rank_blocks(column, blocks, column.values, candidates, columns + waves)
        changes = _confirmed(changes, unheld, blocks)
    changed, sustained = sustained_changes(column, ranking, blocks, held, 1)
    passed = [change for change in sustained if change.pvalue <= LEVEL]
    level = changed if passed else ranking.null
    changes += sustained
    yield
    calm = not (
        certain
        or passed
        or level.candidate.arguments.get("d")
        or column.scale == "count"
        or column.weights is not None
    )
    others = [
        candidate
        for candidate in CANDIDATES
        if candidate.statistic != "level" and _is_allowed(candidate, given) and not crowded
        if calm or STATISTICS[candidate.statistic].beside_shifts or "change" in given
    ]
    resid = level_residuals(column, level, passed, held) if others else np.empty(0)
    kinds: list[Change] = []
    periods = sorted({*column.calendar, *(cycle.period for cycle in column.cycles + slow)})
    noise_cycles: list[Cycle] = []
    for candidate in others:
        penalty = 0 if "change" in given else candidate.prior_penalty
        found, seasonal = second_order_changes(column, resid, candidate, periods, penalty)
        kinds += found
        noise_cycles += seasonal * (candidate.change == "variance")
        if any(change.pvalue <= LEVEL for change in kinds):
            break
    merged = merge(changes + kinds)
    # A shift in level that coincides with a change of another kind is of that kind.
    for j, change in enumerate(merged):
        for other in kinds:
            if other.pvalue <= LEVEL and abs(other.count - change.count) <= other.reach:
                merged[j] = dataclasses.replace(change, kind=other.kind)
    return Proposal(
        column,
        steps,
        blocks,
        ranking,
        ranking.null.candidate,
        changed.candidate,
        merged,
        column.cycles + slow,
        tuple(noise_cycles),
    )
