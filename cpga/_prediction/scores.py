"""The scores that a monitor scans: innovations, bounded so that no spike can raise an alarm."""

import numpy as np

from cpga._series.compiled import robust_sd

CLIP = 2.5  # in standard deviations: its square is well below any threshold
LASTING_CLIP = 4  # for a lasting jump in persistent noise, whose first innovation says the most
TAIL_SHARE = 0.05  # of the innovations, beyond which their tail is taken as exponential


class Scores:
    """Gives bounded innovations the mean 0 and the variance 1 that the fitted ones have.

    They are clipped at `clip` standard deviations. With `spread`, the scores are of their sizes.
    """

    def __init__(self, fitted: np.ndarray, clip: float, spread: bool) -> None:
        self.spread = spread
        self.limit = clip * usual_size(fitted)
        self.centre, self.scale = 0.0, 1.0
        scores = self(fitted)
        self.centre, self.scale = scores.mean(), scores.std() or 1.0

    def __call__(self, innovations: np.ndarray) -> np.ndarray:
        bounded = np.clip(innovations, -self.limit, self.limit)
        return ((np.abs(bounded) if self.spread else bounded) - self.centre) / self.scale


def usual_size(innovations: np.ndarray) -> float:
    """A robust standard deviation, which ties cannot take to 0."""
    return max(robust_sd(innovations), 0.6 * innovations.std())


def without_spikes(values: np.ndarray, limit: float) -> np.ndarray:
    """All but the first and the last. One that is far beyond both neighbours becomes the nearer."""
    inner, neighbours = values[1:-1], np.array([values[:-2], values[2:]])
    nearer = np.clip(inner, neighbours.min(axis=0), neighbours.max(axis=0))
    return np.where(np.abs(inner - nearer) > limit, nearer, inner)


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
