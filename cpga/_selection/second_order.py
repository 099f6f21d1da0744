"""Changes in something other than the level, tested on the residuals of the level's fit."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from cpga._numerics.compiled import solve_normal_equations
from cpga._selection.candidates import CANDIDATES, Candidate
from cpga._selection.changes import Change, merge
from cpga._selection.cycles import Cycle
from cpga._selection.dating import sustained_changes
from cpga._selection.preprocessing import Preprocessed, remove_any_cycles
from cpga._selection.ranking import Fitted
from cpga._selection.statistics import STATISTICS
from cpga._selection.sustained import gain_pvalue, rank_blocks, rank_with_slow_cycle


def level_residuals(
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
    return column.values - solve_normal_equations(x @ x.T, x @ column.values) @ x


def second_order_changes(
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
        for change in sustained_changes(own, ranking, blocks, (), 0)[1] if pvalue < 1 else ():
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
