"""From proposed changes to the best set under the marginal likelihood, with each one's odds.

k changes among N blocks have the prior 2⁻ᵏ k! / Nᵏ. Their shapes follow Pólya's urn, so each use of
a shape makes it likelier again.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpga._selection.marginal import SHAPES, Break, MarginalLikelihood, log_sum
from cpga._selection.settings import Settings

Breaks = tuple[Break, ...]
MAX_SWEEPS = 20  # A sweep seldom changes anything after the fourth. This limit rules out a cycle.
IMPOSSIBLE = -1e300  # the log of a probability of 0, in a form that sums can take
WINDOW_TAIL = 0.001  # the posterior probability that a date lies beyond either end of its window


@dataclass(frozen=True)
class Addition:
    """The best change to add to some others."""

    best: Break
    log_odds: float  # of one more change, anywhere between its neighbours, against the others alone
    log_posteriors: np.ndarray  # by shape and block, up to the factor that all sets share

    @property
    def window(self) -> int:
        """The most blocks by which it may lie from its best place."""
        chances = np.exp(self.log_posteriors - log_sum(self.log_posteriors)).sum(axis=0)
        first, last = np.searchsorted(chances.cumsum(), [WINDOW_TAIL, 1 - WINDOW_TAIL])
        return int(max(self.best.block - first, last - self.best.block))


@dataclass(frozen=True)
class Graded:
    breaks: Breaks
    log_odds: float  # against no change


class Grader:
    def __init__(
        self, likelihood: MarginalLikelihood, noises: np.ndarray, settings: Settings
    ) -> None:
        """`noises` marks those of the likelihood's noises that are allowed."""
        self.likelihood, self.noises, self.settings = likelihood, noises, settings
        shares = dict(zip(SHAPES, settings.kind_shares, strict=True))
        total = sum(shares[shape] for shape in likelihood.shapes)
        self.shares = {shape: shares[shape] / total for shape in likelihood.shapes}
        self._additions: dict[Breaks, Addition] = {}
        self._log_likelihoods: dict[Breaks, np.ndarray] = {}

    def _log_prior_of_one_more(self, shape: str, others: Breaks) -> float:
        used = sum(other.shape == shape for other in others)
        return math.log((self.shares[shape] + used) / (2 * self.likelihood.n_blocks))

    def _log_prior(self, breaks: Breaks) -> float:
        return sum(self._log_prior_of_one_more(b.shape, breaks[:j]) for j, b in enumerate(breaks))

    def _is_free(self, shape: str, others: Breaks) -> np.ndarray:
        """Where a change of this shape may lie. A bend may share its place with a shift."""
        n_blocks, gap = self.likelihood.n_blocks, self.settings.min_blocks
        free = np.zeros(n_blocks, dtype=bool)
        free[gap : n_blocks - gap + 1] = True
        for other in others:
            if (other.shape == "bend") == (shape == "bend"):
                free[max(0, other.block - gap + 1) : other.block + gap] = False
        return free

    def addition(self, others: Breaks) -> Addition:
        if others not in self._additions:
            self._log_likelihoods[others], logs = self.likelihood.scan(others, self.noises)
            logs += self._log_prior(others)
            for row, shape in zip(logs, self.shares, strict=True):
                row += self._log_prior_of_one_more(shape, others)
                row[~self._is_free(shape, others)] = IMPOSSIBLE
            row, block = np.unravel_index(logs.argmax(), logs.shape)
            # Beyond its neighbours, it would be another change.
            logs[:, : max((b.block for b in others if b.block < block), default=0)] = IMPOSSIBLE
            logs[:, min((b.block for b in others if b.block > block), default=logs.shape[1]) :] = (
                IMPOSSIBLE
            )
            without = log_sum(self._log_likelihoods[others]) + self._log_prior(others)
            best = Break(int(block), self.likelihood.shapes[int(row)])
            self._additions[others] = Addition(best, log_sum(logs) - without, logs)
        return self._additions[others]

    def given_the_rest(self, breaks: Breaks, change: Break) -> Addition:
        return self.addition(tuple(other for other in breaks if other != change))

    def _swept(self, breaks: Breaks) -> Breaks:
        """With each change at its best place and shape, or dropped if its odds are below 1."""
        for change in breaks:
            addition = self.given_the_rest(breaks, change)
            kept = {*breaks} - {change}
            if addition.log_odds > 0:
                kept.add(addition.best)
            breaks = tuple(sorted(kept))
        return breaks

    def _settled(self, breaks: Breaks, adding: bool) -> Breaks:
        """Improved until no change should move or go, nor, if `adding`, be added."""
        for _ in range(MAX_SWEEPS):
            improved = self._swept(breaks)
            while adding and self.addition(improved).log_odds > 0:
                improved = tuple(sorted([*improved, self.addition(improved).best]))
            if improved == breaks:
                break
            breaks = improved
        return breaks

    def _graded(self, breaks: Breaks) -> Graded:
        log_odds = self._log_posterior(breaks) - self._log_posterior(())
        for change in breaks:  # The sum over each one's places and shapes replaces the best.
            logs = self.given_the_rest(breaks, change).log_posteriors
            log_odds += log_sum(logs) - logs.max()
        return Graded(breaks, log_odds)

    def grade(self, proposals: Sequence[Sequence[Break]]) -> list[Graded]:
        """The distinct sets that the proposals lead to, the best first. No change is among them.

        Changes can prop each other up, as the two ends of a false episode do. So the best set is
        also taken apart, its weakest change first.
        """
        sets = {(), (self.addition(()).best,)}
        sets |= {self._settled(tuple(sorted(proposal)), True) for proposal in [[], *proposals]}
        breaks = max(map(self._graded, sorted(sets)), key=lambda graded: graded.log_odds).breaks
        while breaks:
            odds = [self.given_the_rest(breaks, change).log_odds for change in breaks]
            weakest = odds.index(min(odds))
            breaks = self._settled(breaks[:weakest] + breaks[weakest + 1 :], False)
            sets.add(breaks)
        return sorted(map(self._graded, sorted(sets)), key=lambda graded: -graded.log_odds)

    def _log_posterior(self, breaks: Breaks) -> float:
        self.addition(breaks)
        return log_sum(self._log_likelihoods[breaks]) + self._log_prior(breaks)

    def posterior(self, breaks: Breaks) -> np.ndarray:
        """Given these changes, the probability of each choice of trend and each noise."""
        self.addition(breaks)
        logs = self._log_likelihoods[breaks]
        return np.exp(logs - log_sum(logs)).sum(axis=1)
