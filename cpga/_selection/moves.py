"""The search for the likeliest set of moves, and each one's odds.

A move is a step, which takes one interval; a ramp; or a bend, which is a ramp that reaches an end
of the record. A set of k moves has the prior rateᵏ k! times their own shares. Their kinds follow
Pólya's urn, so each use of a kind makes it likelier again.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cpga._selection.marginal import MarginalLikelihood, Move, Noise, log_sum
from cpga._selection.settings import Settings

KINDS = STEP, RAMP, BEND = range(3)
IMPOSSIBLE = -1e300  # the log of a probability of 0, in a form that sums can take
WINDOW_TAIL = 0.001  # the posterior probability that a date lies beyond either end of its window
MAX_SWEEPS = 3  # A sweep seldom changes anything after the second. This limit rules out a cycle.
LOG_PLACES = 2  # About e² places fit as well as a move's best. This only chooses where to start.
Moves = tuple[Move, ...]


@dataclass(frozen=True, eq=False)
class Candidates:
    """The moves that a search may add."""

    moves: np.ndarray  # a row of starts, and a row of ends
    kinds: np.ndarray
    log_shares: np.ndarray  # of its kind's prior probability
    places: dict[Move, int]
    bends: bool  # whether it has them
    known_repeats: dict[Move, np.ndarray] = field(default_factory=dict)

    def repeats(self, move: Move) -> np.ndarray:
        """Those with nearly the same ends, which are the same move."""
        if move not in self.known_repeats:
            (starts, ends), (a, b) = self.moves, move
            is_near = (np.abs(starts - a) < 2) & (np.abs(ends - b) <= 2)
            is_sharp = (np.abs(starts - a) <= 2) & (ends - starts <= 2) & (b - a <= 2)
            self.known_repeats[move] = np.flatnonzero(is_near | is_sharp)
        return self.known_repeats[move]


@lru_cache(maxsize=256)
def candidates(n: int, durations: tuple[int, ...], bends: bool) -> Candidates:
    """Among n blocks: the moves of these durations, and any bends.

    Each duration of a ramp is equally likely. A long one has fewer starts, since neighbours are
    nearly the same move.
    """
    ramps = [duration for duration in durations if 1 < duration <= 0.7 * n]
    groups = [(STEP, 1.0, [Move(a, a + 1) for a in range(1, n - 2)])] if 1 in durations else []
    for duration in ramps:
        starts = range(2, n - 2 - duration, max(1, duration // 8))
        groups.append((RAMP, 1 / len(ramps), [Move(a, a + duration) for a in starts]))
    if bends:
        groups.append((BEND, 1 / 2, [Move(a, n - 1) for a in range(3, n - 3)]))
        groups.append((BEND, 1 / 2, [Move(0, b) for b in range(3, n - 3)]))
    moves = [move for _, _, group in groups for move in group]
    return Candidates(
        np.array(moves, dtype=np.intc).reshape(-1, 2).T.copy(),
        np.array([kind for kind, _, group in groups for _ in group], dtype=np.intp),
        np.log([share / len(group) for _, share, group in groups for _ in group]),
        {move: j for j, move in enumerate(moves)},
        bends,
    )


class Addition(NamedTuple):
    """The best move to add to some others."""

    move: Move
    log_odds: float  # of one more move that overlaps it, against the others alone
    log_odds_of_each: np.ndarray  # IMPOSSIBLE for the candidates that do not overlap it
    log_likelihood: float  # of the others alone


def without(moves: Moves, move: Move) -> Moves:
    return tuple(other for other in moves if other != move)


class Search:
    def __init__(
        self,
        likelihood: MarginalLikelihood,
        allowed: Candidates,
        noise: Noise,
        settings: Settings,
        fixed: Moves = (),
    ) -> None:
        """The `fixed` moves are in every set, and are not listed in it."""
        self.likelihood, self.allowed, self.noise = likelihood, allowed, noise
        self.settings, self.fixed = settings, fixed
        self.most = min(settings.max_moves, likelihood.n_blocks // 6) - len(fixed)
        self.additions: dict[Moves, Addition] = {}
        self.log_posteriors: dict[Moves, float] = {}  # of each set that has been graded

    def _kind(self, move: Move) -> int:
        if move.start == 0 or move.end == self.likelihood.n_blocks - 1:
            return BEND
        return STEP if move.end == move.start + 1 else RAMP

    def _log_priors_by_kind(self, others: Moves) -> np.ndarray:
        """The factor by which one more move of each kind changes the prior, before its place."""
        settings = self.settings
        counts = [settings.kind_memory * share for share in settings.kind_shares]
        for move in others:
            counts[self._kind(move)] += 1
        rate = settings.move_rate * (len(others) + 1) / sum(counts)
        return np.array([math.log(rate * count) for count in counts])

    def addition(self, others: Moves) -> Addition:
        others = tuple(sorted(self.fixed + others))
        if others not in self.additions:
            self.additions[others] = self._best_addition(others)
        return self.additions[others]

    def _best_addition(self, others: Moves) -> Addition:
        allowed, (starts, ends) = self.allowed, self.allowed.moves
        alone, logs = self.likelihood.scan(others, allowed.moves, self.noise)
        log_likelihood = log_sum(alone)
        logs += (
            allowed.log_shares + (self._log_priors_by_kind(others) - log_likelihood)[allowed.kinds]
        )
        for other in others:
            logs[allowed.repeats(other)] = IMPOSSIBLE
        best = Move(*allowed.moves[:, logs.argmax()].tolist())
        reach = max(3, (best.end - best.start) // 2, self.likelihood.n_blocks // 10)
        logs[(starts > best.end + reach) | (ends < best.start - reach)] = IMPOSSIBLE
        return Addition(best, log_sum(logs), logs, log_likelihood)

    def _swept(self, moves: Moves) -> Moves:
        """With each move in turn replaced by the best, given the rest."""
        for move in moves:
            rest = without(moves, move)
            moves = (*rest, self.addition(rest).move)
        return moves

    def _adjusted(self, moves: Moves) -> Moves:
        for _ in range(MAX_SWEEPS):
            before, moves = moves, self._swept(moves)
            if moves == before:
                break
        return tuple(sorted(set(moves)))

    def _log_prior(self, moves: Moves) -> float:
        return sum(
            self._log_priors_by_kind(self.fixed + moves[:j])[self._kind(move)]
            + self.allowed.log_shares[self.allowed.places[move]]
            for j, move in enumerate(moves)
        )

    def log_posterior(self, moves: Moves) -> float:
        """Up to a constant. Each move might have had other ends, so those are summed over."""
        if moves not in self.log_posteriors:
            total = self.addition(moves).log_likelihood + self._log_prior(moves)
            for move in moves:
                addition = self.addition(without(moves, move))
                total += addition.log_odds - addition.log_odds_of_each.max()
            self.log_posteriors[moves] = total
        return self.log_posteriors[moves]

    def log_odds(self, moves: Moves) -> float:
        """Against no move at all."""
        return self.log_posterior(moves) - self.log_posterior(())

    def greedy_path(self) -> Moves:
        """Moves in the order in which they are added, for as long as their odds are above 1.

        The first were placed without the later ones, so all are adjusted once on the way.
        """
        path: Moves = ()
        for _ in range(2 if self.allowed.places else 0):
            path = self._swept(path)
            while len(path) < self.most and self.addition(path).log_odds > 0:
                path = (*path, self.addition(path).move)
        return path

    def _best_start_of(self, path: Moves) -> Moves:
        """Its first so many moves, each as though it could lie a few blocks either way."""
        scores = [
            self.likelihood.log_likelihood(path[:count], self.noise)
            + self._log_prior(path[:count])
            + count * LOG_PLACES
            for count in range(len(path) + 1)
        ]
        return path[: int(np.argmax(scores))]

    def _grown(self) -> Moves:
        """The best set on the way, as moves are added one at a time and all are adjusted."""
        best: Moves = ()
        moves, n_futile = best, 0
        for _ in range(self.most):
            moves = self._adjusted((*moves, self.addition(moves).move))
            n_futile += 1
            if self.log_posterior(moves) > self.log_posterior(best):
                best, n_futile = moves, 0
            if n_futile == self.settings.patience:
                break
        return best

    def _weakest(self, moves: Moves) -> Move | None:
        """One whose odds are below 1, or else one that explains too little, beside any trend."""
        if not moves:
            return None
        log_odds = [self.addition(without(moves, move)).log_odds for move in moves]
        if min(log_odds) <= 0:
            return moves[int(np.argmin(log_odds))]
        has_trend = self.likelihood.posterior(self.fixed + moves, self.noise)[0] > 1 / 2
        others = self.fixed + ((self.likelihood.trend,) if has_trend else ())
        importances = self.likelihood.importances(moves + others)[: len(moves)]
        if importances.min() < self.noise.min_importance:
            return moves[importances.argmin()]
        return None

    def _pruned(self, moves: Moves) -> Moves:
        moves = self._adjusted(moves)
        while weakest := self._weakest(moves):
            moves = self._adjusted(without(moves, weakest))
        return moves

    def best(self, paths: Sequence[Moves] = ()) -> Moves:
        """The likeliest set, from the starts of these paths and from a path of its own."""
        if not self.allowed.places:
            return ()
        starts = [(), self._grown(), *map(self._best_start_of, paths)]
        return max(map(self._pruned, starts), key=self.log_posterior)

    def window(self, addition: Addition, move: Move, side: int) -> int:
        """The most blocks by which its start (side 0) or its end (side 1) may lie from where it is.

        That is among the candidates that are short, or long, as it is.
        """
        (starts, ends), short, at = self.allowed.moves, self.settings.short_blocks, move[side]
        alike = (ends - starts <= short) == (move.end - move.start <= short)
        logs = np.where(alike, addition.log_odds_of_each, IMPOSSIBLE)
        chances = np.exp(logs - log_sum(logs))
        cumulative = np.bincount(self.allowed.moves[side], chances).cumsum()
        first, last = cumulative.searchsorted([WINDOW_TAIL, 1 - WINDOW_TAIL])
        return int(max(at - first, last - at, 0))

    def _with_best_end(self, move: Move, side: int, rest: Moves) -> Move:
        """With its start (side 0) or its end (side 1) at the best block nearby.

        It goes to that end of the record instead, if it is likelier to have no bend there.
        """
        n, reach = self.likelihood.n_blocks, math.ceil((move.end - move.start) / 5)
        places = np.arange(max(2, move[side] - reach), min(n - 3, move[side] + reach) + 1)
        nearby = np.repeat(np.array(move)[:, None], len(places) + 1, axis=1)
        nearby[side] = [*places, side * (n - 1)]
        logs = self.likelihood.scan(rest, nearby, self.noise)[1]
        may_be_bend = self.allowed.bends and self._kind(move) == RAMP
        if may_be_bend and logs[-1] > log_sum(logs[:-1]) - math.log(n):
            return Move(*nearby[:, -1].tolist())
        return Move(*nearby[:, logs[:-1].argmax()].tolist())

    def with_best_ends(self, moves: Moves) -> Moves:
        """Long ramps come in few durations, so each of their ends is then placed by itself."""
        fitted = list(moves)
        for j, move in enumerate(moves):
            if self._kind(move) == RAMP and move.end - move.start > 2 * self.settings.short_blocks:
                rest = (*self.fixed, *fitted[:j], *fitted[j + 1 :])
                fitted[j] = self._with_best_end(self._with_best_end(move, 1, rest), 0, rest)
        return tuple(fitted)
