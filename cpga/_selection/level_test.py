"""The test for moves in the mean of any values, and the description of what it leaves."""

import dataclasses
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from cpga._selection.changes import Change
from cpga._selection.dating import dated_shift
from cpga._selection.marginal import MarginalLikelihood, Move, Noise
from cpga._selection.moves import Moves, Search, candidates, without
from cpga._selection.settings import Settings
from cpga._series.blocks import Blocks

MIN_DF = 6  # Fewer blocks than this, beyond the columns held, cannot be fitted.


@dataclass(frozen=True)
class MeanTest:
    """What is tested. Each array has an entry for each observed value."""

    values: np.ndarray
    times: np.ndarray
    blocks: Blocks
    trends: Sequence[bool] = (False,)  # whether a common trend may be out, in, or either
    steps: Sequence[int] = ()  # that are held, each on the edge of a block
    regressors: Sequence[np.ndarray] = ()  # that are held too
    noise_scales: np.ndarray | None = None  # the noise's relative size, if that changes
    resolution: float = 0  # the least difference that the values could show


@dataclass(frozen=True)
class LevelChanges:
    """Places count the observed values before them."""

    tested: list[Change] = field(default_factory=list)  # whatever their p-values
    described: list[Change] = field(default_factory=list)  # Only stationary noise needs these.
    slopes: list[tuple[int, int]] = field(default_factory=list)  # the two ends of each long move
    has_trend: bool = False
    wanders: bool = False
    persistence: float = 0  # the posterior mean of the noise's AR coefficient
    # The other sets of moves that were graded, each with its log odds against no change.
    alternatives: list[tuple[float, list[Change]]] = field(default_factory=list)
    log_odds: float = 0  # those of the set that was chosen


def _held_basis(test: MeanTest) -> np.ndarray:
    """Orthonormal columns that span the intercept and the block means of the columns held."""
    columns = [1.0 * (test.blocks.edges >= step) for step in (0, *test.steps)]
    columns += [test.blocks.average(regressor) for regressor in test.regressors]
    _, sizes, rows = np.linalg.svd(np.array(columns), full_matrices=False)
    return rows[sizes > 1e-6 * sizes[0]].T


def _likelihood(test: MeanTest, settings: Settings) -> MarginalLikelihood | None:
    """None if the columns that are held leave too little to fit."""
    blocks, held = test.blocks, _held_basis(test)
    means = blocks.average(test.values)
    left = means - held @ (held.T @ means)
    if len(blocks) - held.shape[1] < MIN_DF or np.abs(left).max() <= 1e-10 * np.abs(means).max():
        return None
    scales = (blocks.totals / blocks.totals.mean()) ** -0.5
    if test.noise_scales is not None:
        scales *= blocks.average(test.noise_scales)
    rounding = test.resolution**2 / 12 / blocks.size  # Sheppard's variance
    times = blocks.average(test.times)
    unstepped = _held_basis(dataclasses.replace(test, steps=())) if test.steps else held
    total = np.sum((means - unstepped @ (unstepped.T @ means)) ** 2)
    return MarginalLikelihood(
        means, times, held, scales, blocks.size, rounding, total, test.trends, settings
    )


class _Reader:
    """Turns moves between blocks into changes between values."""

    def __init__(self, test: MeanTest, bends: bool, settings: Settings) -> None:
        """Without `bends`, a long move is one gradual shift."""
        self.test, self.bends, self.settings = test, bends, settings
        self.edges = np.append(test.blocks.edges, len(test.values))
        self.middles = (self.edges[:-1] + self.edges[1:] - 1) // 2
        self.last, self.means = len(test.blocks) - 1, test.blocks.average(test.values)
        self.reach = max(2, 2 * test.blocks.size - 1)

    def is_long(self, move: Move) -> bool:
        """Whether it has a bend at each end that lies inside the record."""
        long = move.end - move.start > self.settings.short_blocks
        return self.bends and (long or move.start == 0 or move.end == self.last)

    def slopes(self, moves: Moves) -> list[tuple[int, int]]:
        return [
            (int(self.middles[move.start]), int(self.middles[move.end]))
            for move in filter(self.is_long, moves)
        ]

    def changes(
        self, move: Move, pvalue: float = 1, windows: Sequence[int] = (0, 0)
    ) -> list[Change]:
        """By the blocks' edges and middles. `windows` has that of each end, in blocks."""
        widths = [(window + 1) * self.test.blocks.size for window in windows]
        if self.is_long(move):
            return [
                Change(int(self.middles[block]) + 1, pvalue, "slope", self.reach, width)
                for block, width in zip(move, widths, strict=True)
                if 0 < block < self.last
            ]
        first, stop = self.edges[[move.start + 1, move.end]].tolist()
        direction = 1 if self.means[move.end] > self.means[move.start] else -1
        middle, duration = (first + stop) // 2, stop - first
        return [Change(middle, pvalue, "mean", self.reach, max(widths), duration, direction)]

    def dated(self, move: Move, pvalue: float = 1, windows: Sequence[int] = (0, 0)) -> list[Change]:
        """A shift between blocks is dated again, among the values of the two on each side."""
        changes = self.changes(move, pvalue, windows)
        if self.is_long(move) or self.test.blocks.size == 1:
            return changes
        first, stop = self.edges[[move.start - 1, move.end + 2]].tolist()
        first = max([first, *(step for step in self.test.steps if step <= self.edges[move.start])])
        stop = min([stop, *(step for step in self.test.steps if step > self.edges[move.end])])
        outer = self.edges[move.start + 1] - first, stop - self.edges[move.end]
        return [dated_shift(changes[0], self.test.values, first, stop, outer)]


def _tested_changes(search: Search, moves: Moves, reader: _Reader, share: float) -> list[Change]:
    """Those of the best set, and then of the best further move, which has failed.

    `share` is that of alpha which this test may use.
    """
    if not search.allowed.places:
        return []
    additions = [search.addition(without(moves, move)) for move in moves]
    log_odds = [min(search.log_odds(moves), addition.log_odds) for addition in additions]
    further = search.addition(moves)
    graded = [*zip(search.with_best_ends(moves), additions, log_odds, strict=True)]
    # With higher odds it was left out for explaining too little, and a bend would move the others.
    if further.log_odds < 0 and not reader.is_long(further.move):
        graded.append((further.move, further, further.log_odds))
    changes = []
    for move, addition, own in graded:
        pvalue = math.exp(min(0, math.log(search.settings.even_odds_pvalue / share) - own))
        if pvalue < 1:
            windows = [search.window(addition, move, side) for side in (0, 1)]
            changes += reader.dated(move, pvalue, windows)
    return changes


def find_steps_in_mean(test: MeanTest, share: float, settings: Settings) -> list[Change]:
    """For the terms of a score test. `share` is that of alpha which this test may use."""
    likelihood = _likelihood(test, dataclasses.replace(settings, size_scales=settings.score_scales))
    if likelihood is None:
        return []
    noise = Noise(0, 1, 0, 0)
    search = Search(likelihood, candidates(len(test.blocks), (1,), False), noise, settings)
    return _tested_changes(search, search.best(), _Reader(test, False, settings), share)


def find_level_changes(
    test: MeanTest, kinds: Collection[str], d: int | None, settings: Settings
) -> LevelChanges:
    """`kinds` may have "mean" and "slope". A `d` of 0 rules a walk out, and 1 all other noise."""
    if len(test.steps) > settings.max_held_steps:
        return LevelChanges()
    likelihood = _likelihood(test, settings)
    if likelihood is None:
        return LevelChanges()
    n = len(test.blocks)
    steady = settings.max_steady_coefficient
    walk = max(settings.ar_coefficients)
    durations = [
        duration
        for duration in settings.durations
        if "mean" in kinds or ("slope" in kinds and duration > settings.short_blocks)
    ]
    allowed = candidates(n, tuple(durations), "slope" in kinds)
    stationary = Noise(0, steady, *settings.described_shares)
    noise = Noise(walk if d == 1 else 0, steady if d == 0 else walk, *settings.tested_shares)

    # Under noise that may wander, one of many steps or bends gains little alone. So a search also
    # starts from those that independent noise would need.
    paths = {
        kind: Search(likelihood, only, Noise(0, 0, 0, 0), settings).greedy_path()
        for kind, only in [("mean", candidates(n, (1,), False)), ("slope", candidates(n, (), True))]
    }
    search = Search(likelihood, allowed, noise, settings)
    moves = search.best([path for kind, path in paths.items() if kind in kinds])

    trend_chance, chances = likelihood.posterior(moves, noise)
    wanders = bool(chances[likelihood.coefficients > steady].sum() > settings.wandering_chance)
    wanders = wanders and bool(likelihood.unexplained(moves) > noise.floor)  # or it would not show
    described: Moves = ()
    if wanders:
        every = candidates(n, settings.durations, True)
        rest = Search(likelihood, every, stationary, settings, moves)
        described = rest.with_best_ends(rest.best([] if moves else list(paths.values())))
        trend_chance = likelihood.posterior(moves + described, stationary)[0]
    reader, describer = _Reader(test, "slope" in kinds, settings), _Reader(test, True, settings)
    return LevelChanges(
        _tested_changes(search, moves, reader, 1),
        [change for move in described for change in describer.dated(move)],
        reader.slopes(search.with_best_ends(moves)) + describer.slopes(described),
        trend_chance > 1 / 2,
        wanders,
        float(chances @ likelihood.coefficients),
        [
            (search.log_odds(other), [change for move in other for change in reader.changes(move)])
            for other in list(search.log_posteriors)
            if other != moves
        ],
        search.log_odds(moves) if allowed.places else 0,
    )
