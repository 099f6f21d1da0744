"""Sustained changes: those that a model of the block means needs, beyond any steps.

The test statistic is one gain: the best score with no change less the best score with changes,
each over all the candidates. A response surface turns a gain into a p-value.
"""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpga._models.model import Stored
from cpga._selection import slow_cycles
from cpga._selection.blocks import Blocks
from cpga._selection.candidates import Candidate
from cpga._selection.cycles import MANY_TURNS, Cycle
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.ranking import Fitted, build, fit_at, independent_columns, rank, search
from cpga._selection.settings import SETTINGS

LEVEL = 0.05  # Changes that pass at this level are held while others are tested, whatever alpha is.


def critical_gain(n_blocks: int) -> float:
    """The gain whose p-value is LEVEL: a response surface in N, after MacKinnon (1994)."""
    constant, quadratic = SETTINGS.critical_gain
    return constant + quadratic / n_blocks**2


def gain_pvalue(gain: float, n_blocks: int) -> float:
    """Below the critical gain the tail is a chi-squared variable's, and above it a heavier one."""
    excess = gain - critical_gain(n_blocks)
    return math.exp(
        min(0, math.log(LEVEL) - excess / (SETTINGS.gain_tail_scale if excess > 0 else 2))
    )


@dataclass(frozen=True)
class Ranking:
    fits: list[Fitted]  # the best first
    penalty: float = 0  # a further prior penalty for having changes at all

    @property
    def null(self) -> Fitted:
        return next(fit for fit in self.fits if not fit.n_changes)

    @property
    def alternative(self) -> Fitted | None:
        return next((fit for fit in self.fits if fit.n_changes), None)

    @property
    def gain(self) -> float:
        if self.alternative is None:
            return -math.inf
        return self.null.score - self.alternative.score - self.penalty

    @property
    def pvalue(self) -> float:
        return gain_pvalue(self.gain, self.null.model.size)


def _growth_curve(roots: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The root of an exponential trend, fitted to these roots of counts by Poisson regression."""
    x = np.column_stack([np.ones(len(times)), (times - times.mean()) / np.ptp(times)])
    counts, beta = roots**2, np.array([math.log(np.mean(roots**2)), 0])
    for _ in range(8):
        rates = np.exp(x @ beta)
        beta += np.linalg.solve(x.T @ (x * rates[:, None]), x.T @ (counts - rates)).clip(-2, 2)
    return np.exp(x @ beta / 2)


def rank_blocks(
    column: Preprocessed,
    blocks: Blocks,
    values: np.ndarray,
    candidates: Sequence[Candidate],
    held: Sequence[np.ndarray] = (),
) -> Ranking:
    """Rank the candidates on the block means of `values`, with the regressors `held`."""
    series = blocks.series(values)
    means = series.values
    present, averaged = ~np.isnan(means), [blocks.average(x) for x in held]
    data = Stored("ARMAObjective", series, independent_columns(averaged, present, series.elapsed))
    tasks = []
    for candidate in candidates:
        if not candidate.exponential:
            tasks.append((candidate, data))
        elif column.scale == "count":
            curve, roots = (
                np.zeros(len(means)),
                blocks.average(np.sqrt(column.series.present + 3 / 8)),
            )
            curve[present] = _growth_curve(roots[present], series.elapsed[present])
            tasks.append((candidate, dataclasses.replace(data, exog=data.exog | {"growth": curve})))
    return Ranking(rank(tasks))


def _regime_columns(fit: Fitted) -> np.ndarray:
    """A line, the regressors held and the fit's changes, at the blocks that are present."""
    series = fit.model.series
    t = series.elapsed[series.observed].astype(float)
    columns = [np.ones(len(t)), t, *(x[series.observed] for x in fit.model.stored.exog.values())]
    for start in t[list(fit.best.changepoints)]:
        columns += [1.0 * (t >= start)] * (fit.candidate.change != "slope")
        columns += [np.maximum(0, t - start)] * (fit.candidate.change != "mean")
    return np.column_stack(columns)


def rank_with_slow_cycle(
    column: Preprocessed, blocks: Blocks, candidates: Sequence[Candidate], held: list[np.ndarray]
) -> tuple[Ranking, list[Cycle]]:
    """The ranking of the level's candidates, with a slow cycle if that scores better."""
    plain = rank_blocks(column, blocks, column.values, candidates, held)
    if not ((column.seek_cycles or column.calendar) and plain.fits):
        return plain, []
    series, all_times = plain.null.model.series, column.series.observed_times
    times, means = blocks.average(all_times)[series.observed], series.present
    line, length = _regime_columns(plain.null), all_times[-1] + 1

    def rank_with(cycle: Cycle) -> Ranking:
        waves = slow_cycles.wave_columns(all_times, cycle)
        return rank_blocks(column, blocks, column.values, candidates, held + waves)

    taken = [cycle.period for cycle in column.cycles]
    suggested = [
        p
        for p in column.calendar
        if slow_cycles.MIN_TURNS <= length / p < MANY_TURNS and p not in taken
    ]
    period = suggested[0] if suggested else None
    if column.seek_cycles and not suggested:
        period = slow_cycles.search_period(times, means, line)
        # Where dates would have named a true cycle, two or three swings are not one.
        if period and column.calendar and length < SETTINGS.few_turns * period:
            period = None
    if period is None or any(abs(period / other - 1) < 0.1 for other in taken):
        return plain, []
    cycle = slow_cycles.choose_harmonics(times, means, line, period)
    cyclic = rank_with(cycle)
    if (
        not suggested
        and cyclic.fits
        and cyclic.fits[0].score < plain.fits[0].score + SETTINGS.cycle_margin
    ):
        # Changes bias a period that is estimated without them, so it is estimated again.
        changes = _regime_columns(cyclic.fits[0])[:, 2 + len(cyclic.fits[0].model.stored.exog) :]
        regimes = np.column_stack([line, changes])
        period = slow_cycles.refine_period(times, means, regimes, period)
        cycle = slow_cycles.choose_harmonics(times, means, regimes, period)
        cyclic = rank_with(cycle)
    margin = SETTINGS.cycle_margin * (1 / 2 if suggested else 1)
    better = cyclic.fits and cyclic.fits[0].score + margin < plain.fits[0].score
    return (cyclic, [cycle]) if better else (plain, [])


def _under_slow_noise(fit: Fitted, changepoints: Sequence[int]) -> Fitted | None:
    """The fit's candidate at these changes, with slow noise under fast noise for its errors."""
    base = fit.candidate
    arguments = base.arguments | {"ar": 0 if base.arguments.get("d") else 1, "ma": 1}
    candidate = dataclasses.replace(base, arguments=arguments)
    model = build(candidate, fit.model.stored)
    return None if model is None else fit_at(candidate, model, changepoints)


def eliminate(ranking: Ranking) -> tuple[Fitted, list[float]]:
    """Backward elimination from the best fit with changes. Returns the fit and their p-values.

    A change stays if the fit beats, by the critical gain for each change, every fit with fewer.
    """
    current = searched = ranking.alternative
    assert current is not None and searched is not None
    n_blocks = current.model.size
    penalty = max(SETTINGS.further_gain, critical_gain(n_blocks))
    while current.n_changes > 1:
        fewer = search(searched.candidate, searched.model, current.n_changes - 1)
        if not fewer.n_changes:
            break
        alternatives = [(fit, fit) for fit in ranking.fits if 0 < fit.n_changes < current.n_changes]
        for fit in fewer, _under_slow_noise(searched, fewer.best.changepoints):
            if fit is not None and fit.mbic < math.inf:
                alternatives.append((fit.with_tails(current.df), searched))
        alternative, base = min(
            alternatives, key=lambda pair: pair[0].score + penalty * pair[0].n_changes
        )
        if alternative.score - current.score > penalty * (
            current.n_changes - alternative.n_changes
        ):
            break
        current, searched = alternative, base
    counts, pvalues = current.best.changepoints, []
    if len(counts) == 1:
        return current, [ranking.pvalue]
    with_all = fit_at(current.candidate, current.model, counts)
    for j in range(len(counts)):
        without = fit_at(current.candidate, current.model, counts[:j] + counts[j + 1 :])
        gain = without.mbic - with_all.mbic - (penalty - critical_gain(n_blocks))
        pvalues.append(max(ranking.pvalue, gain_pvalue(gain, n_blocks)))
    return current, pvalues
