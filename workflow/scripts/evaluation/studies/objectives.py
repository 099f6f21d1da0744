"""Objectives that researchers write, searched from six seeds. A replicate is one series of each."""

import math
import warnings
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import lfilter
from scipy.special import gamma, xlogy
from scipy.stats import genextreme

import cpga
from replicates import Replicate, Rows

SEEDS = 6
SAME = 0.01  # Scores that differ by less are the same.
Cost = Callable[[int, int], float]  # of the regime from one position to another, with its penalty


class Task(NamedTuple):
    score: Callable[..., float]
    n: int
    min_dist: int
    truth: float = math.inf  # the least score, where that is known


def least_total(cost: Cost, n: int, min_dist: int) -> float:
    """By dynamic programming."""
    best = [0.0] + [math.inf] * n
    for stop in range(min_dist, n + 1):
        best[stop] = min(
            best[a] + cost(a, stop) for a in [0, *range(min_dist, stop - min_dist + 1)]
        )
    return best[n]


def additive(cost: Cost, n: int, min_dist: int) -> Task:
    cost = cache(cost)

    def score(changepoints: np.ndarray, orders: Any) -> float:
        return sum(cost(a, b) for a, b in pairwise([0, *changepoints.tolist(), n]))

    return Task(score, n, min_dist, least_total(cost, n, min_dist))


def markov_chain(rng: np.random.Generator, n: int = 600) -> Task:
    """The transitions among three states change three times. The score is the BIC."""
    matrices, states = rng.dirichlet([0.7] * 3, (4, 3)), [0]
    for t in range(n):
        states.append(rng.choice(3, p=matrices[4 * t // n, states[-1]]))
    transitions = np.eye(9)[3 * np.array(states[:-1]) + states[1:]]
    totals = np.vstack([np.zeros(9), transitions.cumsum(axis=0)]).reshape(-1, 3, 3)

    def cost(a: int, b: int) -> float:
        counts = totals[b] - totals[a]
        rows = counts.sum(axis=1)
        return 2 * (xlogy(rows, rows).sum() - xlogy(counts, counts).sum()) + 7 * math.log(n)

    return additive(cost, n, 10)


def extremes(rng: np.random.Generator, n: int = 200) -> Task:
    """Annual maxima, fitted by L-moments. The score is twice a description length."""
    y = genextreme.rvs(-0.1, size=n, random_state=rng) + np.repeat([0, 2, 0.5, 3], n // 4)

    def cost(a: int, b: int) -> float:
        part, size = np.sort(y[a:b]), b - a
        ranks = np.arange(size) / (size - 1)
        b0, b1 = part.mean(), np.mean(ranks * part)
        b2 = np.mean(ranks * (np.arange(size) - 1) / (size - 2) * part)
        c = (2 * b1 - b0) / (3 * b2 - b0) - math.log(2) / math.log(3)
        shape = 7.859 * c + 2.9554 * c**2
        scale = (2 * b1 - b0) * shape / (gamma(1 + shape) * (1 - 2**-shape))
        z = 1 - shape * (part - b0 - scale * (gamma(1 + shape) - 1) / shape) / scale
        if not (scale > 0 and z.min() > 0):
            return math.inf
        log_likelihood = np.sum((1 / shape - 1) * np.log(z) - z ** (1 / shape)) - size * math.log(
            scale
        )
        return -2 * log_likelihood + 3 * math.log(size) + 2 * math.log(n)

    return additive(cost, n, 15)


def spline_knots(rng: np.random.Generator, n: int = 200) -> Task:
    """The knots of a cubic regression spline, by BIC."""
    x = np.linspace(0, 1, n)
    y = np.sin(8 * x) + 2 * np.exp(-300 * (x - 0.6) ** 2) + 0.2 * rng.normal(size=n)

    def score(knots: np.ndarray, orders: Any) -> float:
        design = np.hstack([np.vander(x, 4), np.maximum(0, x[:, None] - x[knots]) ** 3])
        resid = y - design @ np.linalg.lstsq(design, y, rcond=None)[0]
        return n * math.log(resid @ resid / n) + 2 * len(knots) * math.log(n)

    return Task(score, n, 3)


def garch(rng: np.random.Generator, n: int = 1000) -> Task:
    """GARCH(1, 1) with a long-run variance for each regime. Its coefficients are orders."""
    y, variance = rng.normal(size=n), 1.0
    for t in range(n):
        y[t] *= math.sqrt(variance)
        variance = 0.2 + 0.1 * y[t] ** 2 + 0.7 * variance
    squares = (y * np.repeat([1, 2.5, 1, 0.4], n // 4)) ** 2

    def score(changepoints: np.ndarray, orders: dict[str, int]) -> float:
        alpha, beta, starts = orders["alpha"] / 20, orders["beta"] / 10, [0, *changepoints]
        lengths = np.diff([*starts, n])
        levels = np.repeat(np.add.reduceat(squares, starts) / lengths, lengths)
        variances = levels * (1 + lfilter([0, alpha], [1, -beta], squares / levels - 1))
        if variances.min() <= 0:
            return math.inf
        return np.sum(np.log(variances) + squares / variances) + 3 * len(changepoints) * math.log(n)

    return Task(score, n, 20)


def many_shifts(rng: np.random.Generator, n: int, m: int) -> Task:
    """The built-in AR(1) BIC as a function. Its truth is the built-in's own answer."""
    changepoints = np.arange(1, m + 1) * n // (m + 1) + rng.integers(-15, 16, m)
    shifts = np.cumsum(rng.choice([-1, 1], m) * rng.uniform(2, 3, m))
    y = cpga.ts_sim(
        n, changepoints=changepoints, shifts=shifts, ar=[0.5], seed=int(rng.integers(2**32))
    )
    objective = cpga.AR1Objective(y)
    return Task(lambda changepoints, _: objective(changepoints), n, 1, cpga.cptga(objective).score)


TASKS: dict[str, Callable[[np.random.Generator], Task]] = {
    "Markov chain": markov_chain,
    "GEV extremes": extremes,
    "spline knots": spline_knots,
    "GARCH": garch,
    "20 shifts in 2000": lambda rng: many_shifts(rng, 2000, 20),
    "50 shifts in 5000": lambda rng: many_shifts(rng, 5000, 50),
}
ORDERS = {"GARCH": {"alpha": (0, 5), "beta": (0, 8)}}


def run(replicate: Replicate) -> Rows:
    for name, make in TASKS.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            task = make(np.random.default_rng(replicate.seed(name)))
            objective = cpga.CustomObjective(task.score, task.n, orders=ORDERS.get(name))
            results = [cpga.cptga(objective, min_dist=task.min_dist, seed=s) for s in range(SEEDS)]
        best = task.truth if task.truth < math.inf else min(result.score for result in results)
        for result in results:
            yield {
                "objective": name,
                "gap": result.score - best,
                "reached": result.score - best < SAME,
                "warned": bool(result.warnings),
                "evaluations": result.n_evaluations,
            }
