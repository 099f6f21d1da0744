"""The test for sustained changes in the mean of any values: propose, grade and date."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cpga._selection.changes import Change
from cpga._selection.dating import date_change
from cpga._selection.grading import Addition, Graded, Grader
from cpga._selection.marginal import MarginalLikelihood
from cpga._selection.proposals import propose
from cpga._selection.settings import Settings
from cpga._series.blocks import Blocks

MIN_DF = 6  # Fewer blocks than this, beyond the columns held, cannot be fitted.


@dataclass(frozen=True)
class Question:
    """What is tested. Each array has an entry for each observed value."""

    values: np.ndarray
    times: np.ndarray
    blocks: Blocks
    shapes: Sequence[str] = ("step",)
    trends: Sequence[bool] = (False,)  # whether a common trend may be out, in, or either
    d: int | None = None  # 0 rules out noise that wanders, and 1 all but a random walk
    steps: Sequence[int] = ()  # that are held, each on the edge of a block
    regressors: Sequence[np.ndarray] = ()  # that are held too
    noise_scales: np.ndarray | None = None  # the noise's relative size, if that changes
    resolution: float = 0  # the least difference that the values could show
    heavy_tails: bool = False  # Wandering noise may have heavy-tailed innovations.
    seed: int | None = None  # of the genetic search; with none, changes are only added one by one
    share: float = 1  # of alpha, that this test may use


@dataclass(frozen=True)
class Finding:
    changes: list[Change] = field(default_factory=list)  # whatever their p-values
    graded: list[Graded] = field(default_factory=list)  # the distinct proposals, the best first
    has_trend: bool = False
    wanders: bool = False
    persistence: float = 0  # the posterior mean of the noise's first partial autocorrelation


def _held_basis(question: Question) -> np.ndarray:
    """Orthonormal rows that span the intercept and the block means of the columns held."""
    blocks = question.blocks
    columns = [1.0 * (blocks.edges >= step) for step in (0, *question.steps)]
    columns += [blocks.average(regressor) for regressor in question.regressors]
    _, sizes, rows = np.linalg.svd(np.array(columns), full_matrices=False)
    return rows[sizes > 1e-6 * sizes[0]]


def _is_spanned(means: np.ndarray, rows: np.ndarray) -> bool:
    """Whether these rows fit the means exactly, which leaves no noise to judge."""
    fitted = np.linalg.lstsq(rows.T, means, rcond=None)[0] @ rows
    return bool(np.abs(means - fitted).max() <= 1e-10 * np.abs(means).max())


def _allowed_noises(
    likelihood: MarginalLikelihood, d: int | None, settings: Settings
) -> np.ndarray:
    noises = likelihood.noises
    if d == 0:
        return noises.first_partials <= settings.max_steady_partial
    if d == 1:
        return noises.first_partials == max(settings.first_partials)
    return np.ones(len(noises.first_partials), dtype=bool)


def _pvalue(log_odds: float, settings: Settings) -> float:
    return math.exp(min(0, math.log(settings.even_odds_pvalue) - log_odds))


def _shift_at_bend(
    question: Question, bend: Addition, best: Graded, settings: Settings
) -> int | None:
    """The place of a shift at which this bend could also lie, so that the two are one change."""
    edges, logs = question.blocks.edges, bend.log_posteriors[-1]
    shifts = edges.searchsorted(question.steps).tolist()
    shifts += [change.block for change in best.breaks if change.shape != "bend"]
    if not shifts:
        return None
    likeliest = max(shifts, key=lambda block: logs[block])
    if logs.max() - logs[likeliest] >= settings.same_place_log_odds:
        return None
    return int(edges[likeliest])


def _dated(
    question: Question,
    addition: Addition,
    pvalue: float,
    best: Graded,
    has_trend: bool,
    settings: Settings,
) -> Change:
    """The change at its likeliest place in the full data, between its neighbours."""
    blocks, n = question.blocks, len(question.values)
    kind = "slope" if addition.best.shape == "bend" else "mean"
    reach = settings.min_blocks * blocks.size - 1
    if kind == "slope" and (shift := _shift_at_bend(question, addition, best, settings)):
        return Change(shift, pvalue, kind, reach + 2, window=n)
    n_before = int(blocks.edges[addition.best.block])
    if blocks.size > 1 or addition.best.shape == "ramp":
        others = np.array([0, *question.steps, *(blocks.edges[b.block] for b in best.breaks), n])
        start = int(others[others < n_before - reach].max(initial=0))
        stop = int(others[others > n_before + reach].min(initial=n))
        sloped = has_trend or any(change.shape == "bend" for change in best.breaks)
        values = question.values[start:stop]
        n_before = start + date_change(values, n_before - start, 2 * blocks.size, kind, sloped)
    window = (addition.window + 1) * blocks.size
    duration = (
        settings.ramp_blocks * blocks.size
        if addition.best.shape == "ramp"
        else 2 * (blocks.size - 1)
    )
    return Change(n_before, pvalue, kind, max(2, reach), window, duration=duration)


def _dated_changes(
    question: Question, grader: Grader, best: Graded, has_trend: bool, settings: Settings
) -> list[Change]:
    """The best set's changes, and then the best that could be added to them, which has failed."""
    additions = [grader.given_the_rest(best.breaks, change) for change in best.breaks]
    log_odds = [min(best.log_odds, addition.log_odds) for addition in additions]
    additions.append(grader.addition(best.breaks))
    log_odds.append(additions[-1].log_odds)
    pvalues = [_pvalue(odds + math.log(question.share), settings) for odds in log_odds]
    return [
        _dated(question, addition, pvalue, best, has_trend, settings)
        for addition, pvalue in zip(additions, pvalues, strict=True)
        if pvalue < 1
    ]


def find_sustained(question: Question, settings: Settings) -> Finding:
    blocks = question.blocks
    if len(question.steps) > settings.n_blocks:  # They leave no regime long enough to test.
        return Finding()
    held = _held_basis(question)
    if len(blocks) - len(held) < MIN_DF:
        return Finding()
    means, times = blocks.average(question.values), blocks.average(question.times)
    if _is_spanned(means, held):
        return Finding()
    if True in question.trends and _is_spanned(means, np.vstack([held, times / times[-1]])):
        return Finding(has_trend=True)
    scales = (blocks.totals / blocks.totals.mean()) ** -0.5
    if question.noise_scales is not None:
        scales *= blocks.average(question.noise_scales)
    likelihood = MarginalLikelihood(
        means,
        times,
        held,
        scales,
        question.resolution**2 / 12 / blocks.size,  # Sheppard's variance of rounding
        question.shapes or ("step",),
        question.trends,
        question.heavy_tails,
        question.d == 1,
        settings,
    )
    grader = Grader(likelihood, _allowed_noises(likelihood, question.d, settings), settings)
    proposals = []
    if question.seed is not None:
        proposals = propose(
            likelihood.means, question.shapes, question.trends, question.seed, settings
        )
    graded = grader.grade(proposals) if question.shapes else [Graded((), 0)]
    best = graded[0]
    posterior = grader.posterior(best.breaks)
    partials = likelihood.noises.first_partials
    has_trend = bool(posterior.sum(axis=1) @ np.array(question.trends) > 1 / 2)
    steady = posterior[:, partials <= settings.max_steady_partial].sum()
    if not best.breaks:  # The changes that have failed still count against steadiness.
        steady /= sum(math.exp(other.log_odds) for other in graded)
    return Finding(
        _dated_changes(question, grader, best, has_trend, settings) if question.shapes else [],
        graded,
        has_trend,
        bool(steady < settings.steady_probability),
        float(posterior.sum(axis=0) @ partials),
    )
