"""The few stretches that a reader of the plot would name. They describe, and test nothing.

For 0 to 8 changes of each shape (levels, a bent line, separate lines), take the least-squares fit.
Choose the one with the least

    N log(RSS / TSS + FLOOR) + k log N,    N = min(n, MAX_EFFECTIVE),

where k counts the parameters. The cap on N and the floor keep a long or smooth series from getting
a phase for every wiggle.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

MAX_CHANGES, MAX_EFFECTIVE, FLOOR = 8, 80, 0.05
MAX_BLOCKS = 150  # A longer series is described by the medians of so many blocks.
VISIBLE = 0.25  # The eye averages about four values, so this share of their variance is left.
MIN_BLOCKS = 3  # in a phase


class Path(NamedTuple):
    shape: str  # "levels", "bends" or "lines"
    cuts: list[int]  # the number of points before each change
    rss: float

    @property
    def n_parameters(self) -> int:
        return (3 if self.shape == "lines" else 2) * len(self.cuts) + (self.shape != "levels")


def _segment_costs(t: np.ndarray, y: np.ndarray, sloped: bool) -> np.ndarray:
    """The residual sum of squares of each stretch [a, b), in row a and column b."""
    totals = np.pad(
        np.cumsum([np.ones(len(t)), t, y, t * t, t * y, y * y], axis=1), ((0, 0), (1, 0))
    )
    n, st, sy, stt, sty, syy = totals[:, None, :] - totals[:, :, None]
    with np.errstate(all="ignore"):
        costs = syy - sy**2 / n - ((sty - st * sy / n) ** 2 / (stt - st**2 / n) if sloped else 0)
    return np.where(n >= min(MIN_BLOCKS, len(t)), np.maximum(costs, 0), np.inf)


def _separate_paths(t: np.ndarray, y: np.ndarray, shape: str) -> Iterator[Path]:
    """Exact, by the segment neighbourhood method (Auger and Lawrence, 1989)."""
    costs = _segment_costs(t, y, shape == "lines")
    last_cuts: list[np.ndarray] = []
    best = costs[0]
    for _ in range(MAX_CHANGES + 1):
        if not best[-1] < np.inf:
            return
        cuts = [len(t)]
        for last_cut in reversed(last_cuts):
            cuts.insert(0, int(last_cut[cuts[0]]))
        yield Path(shape, cuts[:-1], best[-1])
        totals = best[:, None] + costs
        last_cuts.append(totals.argmin(axis=0))
        best = totals.min(axis=0)


def _bent_paths(t: np.ndarray, y: np.ndarray) -> Iterator[Path]:
    """Add the best bend, and then move each to its best place given the others."""
    hinges = np.maximum(0, t[:, None] - np.append(t[0], t[:-1]))
    places = np.arange(len(t))

    def best_bend(others: list[int]) -> tuple[int, float]:
        basis = np.linalg.qr(np.column_stack([np.ones(len(t)), t, hinges[:, others]]))[0]
        resid, free = y - basis @ (basis.T @ y), hinges - basis @ (basis.T @ hinges)
        gains = (resid @ free) ** 2 / (np.einsum("ij,ij->j", free, free) + 1e-12)
        gains[np.abs(places[:, None] - [0, *others, len(t)]).min(axis=1) < MIN_BLOCKS] = -np.inf
        return int(gains.argmax()), resid @ resid - gains.max()

    cuts: list[int] = []
    for _ in range(MAX_CHANGES):
        cut, rss = best_bend(cuts)
        if rss == np.inf:
            return
        cuts.append(cut)
        for j in [*range(len(cuts))] * 2 if cuts[1:] else ():
            cuts[j], rss = best_bend(cuts[:j] + cuts[j + 1 :])
        yield Path("bends", sorted(cuts), max(rss, 0))


def _best_path(t: np.ndarray, y: np.ndarray, n: int, scatter: float) -> Path:
    """`scatter` is the variance within blocks, which hides a phase from the eye as residuals do."""
    if len(y) < MIN_BLOCKS or not y.std() > 1e-12:
        return Path("levels", [], 0)
    floor = FLOOR + scatter / y.var()
    t, y, effective = (t - t.mean()) / t.std(), (y - y.mean()) / y.std(), min(n, MAX_EFFECTIVE)
    return min(
        [*_separate_paths(t, y, "levels"), *_separate_paths(t, y, "lines"), *_bent_paths(t, y)],
        key=lambda path: (
            effective * math.log(path.rss / len(y) + floor)
            + path.n_parameters * math.log(effective)
        ),
    )


def _path_values(path: Path, t: np.ndarray, y: np.ndarray, at: np.ndarray) -> np.ndarray:
    """The fit to the points (t, y) at the times `at`, which has a row for each phase."""
    if path.shape == "bends":
        knots = t[[0, *(cut - 1 for cut in path.cuts)]]

        def design(times: np.ndarray) -> np.ndarray:
            ramps = np.maximum(times[..., None] - knots, [-np.inf] + [0] * len(path.cuts))
            return np.concatenate([np.ones((*times.shape, 1)), ramps / np.ptp(t)], axis=-1)

        return design(at) @ np.linalg.lstsq(design(t), y, rcond=None)[0]
    bounds, degree = pairwise([0, *path.cuts, len(t)]), int(path.shape == "lines")
    return np.array(
        [
            np.polyval(
                np.polyfit(t[a:b] - t[a], y[a:b], degree) if b - a > 1 else y[a:b], row - t[a]
            )
            for (a, b), row in zip(bounds, at, strict=True)
        ]
    )


def find_phases(
    times: np.ndarray, values: np.ndarray, changes: Sequence[int]
) -> tuple[np.ndarray, np.ndarray]:
    """The number of values before each phase but the first, and each one's first and last level.

    A start within a block or so of one of the `changes`, which count values too, is moved onto it.
    """
    n, size = len(values), math.ceil(len(values) / MAX_BLOCKS)
    unit = np.abs(values).max() or 1
    t, y = (
        np.median(x[: n // size * size].reshape(-1, size), axis=1) for x in (times, values / unit)
    )
    within = values[: len(y) * size] / unit - np.repeat(y, size)
    path = _best_path(
        t, y, n, VISIBLE * np.mean(np.clip(within, *np.quantile(within, [0.01, 0.99])) ** 2)
    )
    counts, tested = np.array(path.cuts, dtype=int) * size, np.array(changes, dtype=int)
    for j, count in enumerate(counts if len(tested) else ()):
        nearest = tested[np.abs(tested - count).argmin()]
        counts[j] = nearest if abs(nearest - count) <= 1.4 * size else count
    ends = times[np.column_stack([np.append(0, counts), np.append(counts, n) - 1])].astype(float)
    return counts, unit * _path_values(path, t.astype(float), y, ends)
