"""The scores that a monitor scans: innovations, bounded so that no spike can raise an alarm."""

import numpy as np

from cpga._numerics.compiled import without_spikes
from cpga._series.compiled import robust_sd

CLIP = 2.5  # in standard deviations: its square is well below any threshold
LASTING_CLIP = 4  # for a lasting jump in a random walk, where one innovation is all the evidence
TAIL_SHARE = 0.05  # of the innovations, beyond which their tail is taken as exponential


class Scores:
    """Gives bounded innovations the mean 0 and the variance 1 that the fitted ones have.

    `echoes` are what a spike of 1 adds to the innovations after its own. With `spread`, the scores
    are of the innovations' sizes. Time runs along the last axis.
    """

    def __init__(self, fitted: np.ndarray, echoes: np.ndarray, spread: bool) -> None:
        self.echoes, self.spread = echoes, spread
        unit, carry = max(robust_sd(fitted), 0.6 * fitted.std()), np.clip(-echoes[0], 0, 1)
        self.limit, self.lasting_limit = CLIP * unit, (CLIP + (LASTING_CLIP - CLIP) * carry) * unit
        self.centre, self.scale = 0.0, 1.0
        scores = self(fitted)
        self.centre, self.scale = scores.mean(), scores.std() or 1.0

    def __call__(self, innovations: np.ndarray) -> np.ndarray:
        """The last score may grow once the next value shows that it was no spike."""
        if self.spread:
            bounded = np.minimum(np.abs(innovations), self.limit)
        else:
            cleaned = without_spikes(innovations, self.echoes, self.limit)
            bounded = np.clip(cleaned, -self.lasting_limit, self.lasting_limit)
        return (bounded - self.centre) / self.scale


def resample(fitted: np.ndarray, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    """Draws from these innovations, with the largest drawn anew from an exponential tail.

    Plain resampling could never give one that is larger than those seen (Davison and Smith, 1990).
    """
    draws, sizes = rng.choice(fitted, shape), np.abs(fitted)
    edge = np.quantile(sizes, 1 - TAIL_SHARE)
    large = np.abs(draws) > edge
    if large.any():
        excesses = rng.exponential(np.mean(sizes[sizes > edge]) - edge, np.count_nonzero(large))
        draws[large] = np.copysign(edge + excesses, draws[large])
    return draws
