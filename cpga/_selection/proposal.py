"""The changes that one column shows, each with its p-value, and the model that describes them."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpga._models.catalogue import build_model
from cpga._models.model import Stored
from cpga._models.spikes import MIN_REGIME
from cpga._runtime import Watch
from cpga._selection.blocks import Blocks
from cpga._selection.candidates import CANDIDATES, Candidate
from cpga._selection.cycles import Cycle
from cpga._selection.preprocessing import Preprocessed, remove_any_cycles
from cpga._selection.ranking import Fitted, independent_columns
from cpga._selection.settings import SETTINGS
from cpga._selection.slow_cycles import wave_columns
from cpga._selection.statistics import STATISTICS
from cpga._selection.steps import Step, count_bursts, find_steps, has_jump
from cpga._selection.sustained import (
    LEVEL,
    Ranking,
    eliminate,
    gain_pvalue,
    rank_blocks,
    rank_with_slow_cycle,
)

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
class Change:
    count: int  # of the observed values before it
    pvalue: float
    kind: str  # the value of detect's `change` that fits it
    reach: int = 2  # Another change within so many values is the same change.
    width: int = 1  # the number of values on each side whose average shows it
    sustained: bool = False  # It comes from the block means of the level.
    second_order: bool = False  # It comes from those of another statistic.
    sharp: bool = False  # Its own windows show it so surely that its date lies within them.

    @property
    def is_step(self) -> bool:
        return not (self.sustained or self.second_order)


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


def _refine(
    column: Preprocessed, fit: Fitted, blocks: Blocks, held: Sequence[np.ndarray], ar: int
) -> list[int]:
    """Move each change from its block's edge to the best place nearby, on the full data.

    The errors there have the AR order `ar`.
    """
    counts = fit.counts(blocks).tolist()
    lengths = np.diff([0, *fit.best.changepoints, fit.model.size])
    # The search's minimum regime length may have pushed a change away from its place.
    pushed = np.minimum(lengths[:-1], lengths[1:]) <= SETTINGS.min_blocks
    if not counts or (blocks.size == 1 and not pushed.any()):
        return counts
    series = dataclasses.replace(column.series, values=column.series.spread(column.values))
    columns = [np.nan_to_num(series.spread(x)) for x in held]
    arguments = fit.candidate.arguments | {"ar": ar, "ma": 0, "d": 0, "criterion": "bic"}
    exog = independent_columns(columns, ~np.isnan(series.values), series.elapsed)
    model = build_model(Stored("ARMAObjective", series, exog, arguments))
    scorer = model.scorer(Watch())
    for j in range(len(counts)):
        reach = (SETTINGS.min_blocks - 1) * blocks.size if pushed[j] else 3 * blocks.size // 2
        low = (counts[j - 1] if j else 0) + max(model.min_regime_length, MIN_REGIME)
        high = (counts[j + 1] if j + 1 < len(counts) else model.size) - max(
            model.min_regime_length, MIN_REGIME
        )
        while True:  # A wide window is scanned coarsely first.
            stride = max(1, reach // 16)
            places = range(max(low, counts[j] - reach), min(high, counts[j] + reach) + 1, stride)
            counts[j] = min(
                places,
                key=lambda place: scorer.evaluate((*counts[:j], place, *counts[j + 1 :]), (ar, 0)),
                default=counts[j],
            )
            if stride == 1:
                break
            reach = stride
    return counts


def _sustained_changes(
    column: Preprocessed, ranking: Ranking, blocks: Blocks, held: Sequence[np.ndarray], ar: int
) -> tuple[Fitted, list[Change]]:
    if ranking.pvalue >= 1:
        return ranking.null, []
    fit, pvalues = eliminate(ranking)
    counts = _refine(column, fit, blocks, held, ar)
    kind, reach = fit.candidate.change, blocks.reach
    return fit, [
        Change(count, p, kind, reach, reach, True) for count, p in zip(counts, pvalues, strict=True)
    ]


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


def merge(changes: Sequence[Change]) -> list[Change]:
    """One of each group of changes that coincide: the most sharply located that passes the test."""
    kept: list[Change] = []
    counts = np.array([change.count for change in changes])
    reaches, taken = (
        np.array([change.reach for change in changes]),
        np.zeros(len(changes), dtype=bool),
    )
    for j in sorted(
        range(len(changes)),
        key=lambda j: (max(changes[j].pvalue, LEVEL), changes[j].reach, changes[j].pvalue),
    ):
        if not (taken & (np.abs(counts - counts[j]) <= np.maximum(reaches, reaches[j]))).any():
            taken[j] = True
            kept.append(changes[j])
    return sorted(kept, key=lambda change: change.count)


def _residuals(
    column: Preprocessed, fit: Fitted, changes: Sequence[Change], held: list[np.ndarray]
) -> np.ndarray:
    """Of a least-squares fit of the level to the full data."""
    t, order = column.series.observed_times / len(column.values), np.arange(len(column.values))
    columns = [np.ones(len(t)), *held] + [t] * bool(
        fit.candidate.arguments.get("trend") or fit.candidate.change != "mean"
    )
    for change in changes:
        columns += [1.0 * (order >= change.count)] * (change.kind != "slope")
        columns += [np.maximum(0, t - t[change.count - 1])] * (change.kind != "mean")
    x = np.array(columns)
    return column.values - np.linalg.lstsq(x @ x.T, x @ column.values)[0] @ x


def _second_order_changes(
    column: Preprocessed,
    resid: np.ndarray,
    candidate: Candidate,
    periods: list[float],
    penalty: float,
) -> tuple[list[Change], list[Cycle]]:
    """Shifts in the mean of the candidate's statistic, and any cycles that it has.

    Where the statistic has several series of terms, they share the test's level.
    """
    statistic, changes, seasonal = STATISTICS[candidate.statistic], [], []
    all_terms, periods = statistic.terms(column, resid), periods * statistic.may_cycle
    alternatives = [
        alternative.searched_if(alternative.searched and not alternative.arguments.get("trend"))
        for alternative in CANDIDATES
        if alternative.statistic == "level" and alternative.change == "mean"
        if (statistic.may_drift or not alternative.arguments.get("trend"))
        if statistic.may_wander or alternative.searched
    ]
    for terms, blocks in all_terms:
        terms, cycles = (
            remove_any_cycles(terms, column.series, periods, False) if periods else (terms, [])
        )
        own = dataclasses.replace(
            column,
            values=terms,
            scale=None,
            calendar=periods,
            cycles=cycles,
            seek_cycles=statistic.may_cycle and column.seek_cycles,
        )
        # More models of no change can only lower the gain, so the plainest is tried first.
        if not (periods or own.seek_cycles):
            plainest = rank_blocks(own, blocks, terms, alternatives[:1])
            if not plainest.fits or plainest.pvalue >= 1:
                continue
        ranking, slow = rank_with_slow_cycle(own, blocks, alternatives, [])
        seasonal += cycles + slow
        pvalue = (
            len(all_terms) * gain_pvalue(ranking.gain - penalty, ranking.null.model.size)
            if ranking.fits
            else 1
        )
        for change in _sustained_changes(own, ranking, blocks, (), 0)[1] if pvalue < 1 else ():
            changes.append(
                Change(
                    change.count,
                    max(pvalue, change.pvalue),
                    candidate.change,
                    2 * change.reach,
                    second_order=True,
                )
            )
    return merge(changes), seasonal


def propose(column: Preprocessed, given: dict[str, Any], known: Sequence[int] = ()) -> Proposal:
    """Test for steps, then for sustained changes of level, then for changes of other kinds.

    `known` counts the observed values before each change that the caller has given.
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
    ranking, slow = rank_with_slow_cycle(column, blocks, candidates, held)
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
    changed, sustained = _sustained_changes(column, ranking, blocks, held, 1)
    passed = [change for change in sustained if change.pvalue <= LEVEL]
    level = changed if passed else ranking.null
    changes += sustained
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
    resid = _residuals(column, level, passed, held) if others else np.empty(0)
    kinds: list[Change] = []
    periods = sorted({*column.calendar, *(cycle.period for cycle in column.cycles + slow)})
    noise_cycles: list[Cycle] = []
    for candidate in others:
        penalty = 0 if "change" in given else candidate.prior_penalty
        found, seasonal = _second_order_changes(column, resid, candidate, periods, penalty)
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
