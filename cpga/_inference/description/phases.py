"""The few stretches that a reader of the plot would name. They describe, and test nothing.

A phase starts at each tested change, and at each further turn that is worth naming. For 0 to 8
such turns of each shape (levels, a bent line, separate lines), take the least-squares fit. Choose
the one with the least

    N log(RSS / TSS + FLOOR) + k log N,    N = min(n, MAX_EFFECTIVE),

where k counts the jumps, the bends and the turns' places. The cap on N and the floor keep a long or
smooth series from getting a phase for every wiggle.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cpga._series.blocks import Blocks

# These four were chosen on the evaluation's real series. docs/analyze.md says how.
FLOOR = 0.04
MAX_EFFECTIVE = 60
PLACE_COST = 2  # in parameters, for the place of a turn: it is the best of many
BEND_COST = 1.25  # in parameters: the eye takes a level more readily than a slope
MAX_TURNS = 8
MAX_BLOCKS = 150  # A longer series is described by the medians of about so many blocks.
MIN_BLOCKS = 3  # in a phase, unless both of its ends are given
VISIBLE = 0.25  # The eye averages about four values, so this share of their variance is left.


class Turns(NamedTuple):
    """A broken line through some points. Each place is the number of points before it."""

    jumps: list[int]  # where the level jumps
    bends: list[int]  # where the slope changes; from 0 on, if there is any slope
    rss: float = 0

    @property
    def cuts(self) -> list[int]:
        return sorted({*self.jumps, *self.bends} - {0})


class PhaseFit(NamedTuple):
    splits: np.ndarray  # the number of values before each phase but the first
    levels: np.ndarray  # a row for each phase, with its first level and its last
    jumps: np.ndarray  # for each phase, whether the level jumps at its start


def _segment_costs(t: np.ndarray, y: np.ndarray, sloped: bool, held: list[int]) -> np.ndarray:
    """The residual sum of squares of each stretch [a, b), in row a and column b.

    It is infinite if the stretch spans a cut that is held, or is too short.
    """
    totals = np.pad(
        np.cumsum([np.ones(len(t)), t, y, t * t, t * y, y * y], axis=1), ((0, 0), (1, 0))
    )
    n, st, sy, stt, sty, syy = totals[:, None, :] - totals[:, :, None]
    with np.errstate(all="ignore"):
        costs = syy - sy**2 / n
        if sloped:
            spreads = stt - st**2 / n
            costs -= np.where((n > 1) & (spreads > 0), (sty - st * sy / n) ** 2 / spreads, 0)
    allowed = np.zeros(n.shape, dtype=bool)
    for start, stop in pairwise([0, *held, len(t)]):
        inside = slice(start, stop + 1)
        allowed[inside, inside] = n[inside, inside] >= min(MIN_BLOCKS, stop - start)
    return np.where(allowed, np.maximum(costs, 0), np.inf)


def _separate_paths(
    t: np.ndarray, y: np.ndarray, sloped: bool, held: list[int], max_turns: int
) -> Iterator[Turns]:
    """Exact, by the segment neighbourhood method (Auger and Lawrence, 1989)."""
    costs = _segment_costs(t, y, sloped, held)
    last_cuts: list[np.ndarray] = []
    best = costs[0]
    for _ in range(len(held) + max_turns + 1):
        if best[-1] < np.inf:
            cuts = [len(t)]
            for last_cut in reversed(last_cuts):
                cuts.insert(0, int(last_cut[cuts[0]]))
            yield Turns(cuts[:-1], [0, *cuts[:-1]] if sloped else [], best[-1])
        totals = best[:, None] + costs
        last_cuts.append(totals.argmin(axis=0))
        best = totals.min(axis=0)


def _design(path: Turns, t: np.ndarray, at: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """A row for each of the times `at`, in the phase that starts after so many of the points t."""
    knots = np.append(t[0], (t[1:] + t[:-1]) / 2)[path.bends]
    jumps = starts[:, None] >= np.array([0, *path.jumps])
    bends = (starts[:, None] >= np.array(path.bends)) * (at[:, None] - knots)
    return np.hstack([jumps, bends])


def _bent_paths(t: np.ndarray, y: np.ndarray, given: Turns, max_turns: int) -> Iterator[Turns]:
    """Add the best bend, and then move each added one to its best place given the others."""
    places, bends = np.arange(len(t)), [0, *given.bends]
    hinges = _design(Turns([], places.tolist()), t, t, places)[:, 1:]
    held = _design(Turns(given.jumps, bends), t, t, places)

    def best_bend(others: list[int]) -> tuple[int, float]:
        basis = np.linalg.qr(np.hstack([held, hinges[:, others]]))[0]
        resid, free = y - basis @ (basis.T @ y), hinges - basis @ (basis.T @ hinges)
        gains = (resid @ free) ** 2 / (np.einsum("ij,ij->j", free, free) + 1e-12)
        taken = [*given.jumps, *bends, *others, len(t)]
        crowded = np.abs(places[:, None] - taken).min(axis=1) < MIN_BLOCKS
        crowded[list({*given.jumps} - {*bends, *others})] = False  # A jump may bend as well.
        gains[crowded] = -np.inf
        return int(gains.argmax()), max(0, resid @ resid - gains.max())

    resid = y - held @ np.linalg.lstsq(held, y, rcond=None)[0]
    yield Turns(given.jumps, bends, resid @ resid)
    added: list[int] = []
    for _ in range(max_turns):
        place, rss = best_bend(added)
        if rss == np.inf:
            return
        added.append(place)
        for j in [*range(len(added))] * 2:
            added[j], rss = best_bend(added[:j] + added[j + 1 :])
        yield Turns(given.jumps, sorted(bends + added), rss)


def _best_path(
    t: np.ndarray, y: np.ndarray, n: int, scatter: float, given: Turns, max_turns: int
) -> Turns:
    """`scatter` is the variance within blocks, which hides a phase from the eye as residuals do."""
    if len(y) < MIN_BLOCKS or not y.std() > 1e-12:
        return Turns(given.jumps, [0, *given.bends] if given.bends else [])
    floor, effective = FLOOR + scatter / y.var(), min(n, MAX_EFFECTIVE)
    y = (y - y.mean()) / y.std()
    paths = [*_bent_paths(t, y, given, max_turns)]
    paths += _separate_paths(t, y, True, given.cuts, max_turns)
    if not given.bends:
        paths += _separate_paths(t, y, False, given.cuts, max_turns)

    def criterion(path: Turns) -> float:
        n_turns = len(path.cuts) - len(given.cuts)
        cost = len(path.jumps) + BEND_COST * len(path.bends) + PLACE_COST * n_turns
        return effective * math.log(path.rss / len(y) + floor) + cost * math.log(effective)

    return min(paths, key=criterion)


def find_phases(times: np.ndarray, values: np.ndarray, given: Turns, max_turns: int) -> PhaseFit:
    """Least-squares phases of these values.

    The phases have the jumps and the bends that are `given`, and at most so many further turns.
    """
    n, unit = len(values), np.abs(values).max() or 1
    values, times = values / unit, (times - times[0]) / (np.ptp(times) or 1)
    if len(given.cuts) > MAX_BLOCKS / 4:  # So many changes leave no room for a turn or a slope.
        levels = [np.median(regime) for regime in np.split(values, given.cuts)]
        jumps = np.arange(len(levels)) > 0
        return PhaseFit(np.array(given.cuts), unit * np.column_stack([levels, levels]), jumps)

    blocks = Blocks.of(np.ones(n), math.ceil(n / MAX_BLOCKS), given.cuts)
    edges, t = blocks.edges, blocks.average(times)
    y = np.array([np.median(block) for block in np.split(values, edges[1:])])
    within = values - blocks.spread(y)
    scatter = VISIBLE * np.mean(np.clip(within, *np.quantile(within, [0.01, 0.99])) ** 2)
    held = Turns(edges.searchsorted(given.jumps).tolist(), edges.searchsorted(given.bends).tolist())
    path = _best_path(t, y, n, scatter, held, max_turns)
    coefficients = np.linalg.lstsq(_design(path, t, t, np.arange(len(t))), y, rcond=None)[0]

    def line(start: int, rows: np.ndarray) -> np.ndarray:
        return _design(path, t, times[rows], np.full(len(rows), start)) @ coefficients

    starts, splits = [0, *path.cuts], edges[path.cuts]
    for j, (old, new) in enumerate(pairwise(starts)):
        if (
            new in path.jumps and new not in held.cuts
        ):  # It is dated within the two blocks beside it.
            rows = np.arange(edges[new - 1], edges[new + 1])
            losses = np.abs(values[rows] - line(old, rows)) - np.abs(values[rows] - line(new, rows))
            splits[j] = rows[1 + losses.cumsum()[:-1].argmin()]
    ends = np.column_stack([np.append(0, splits), np.append(splits, n) - 1])
    return PhaseFit(
        splits, unit * np.array(list(map(line, starts, ends))), np.isin(starts, path.jumps)
    )
