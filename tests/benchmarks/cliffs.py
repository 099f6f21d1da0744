"""Sweeps over lengths, gaps and kinds of series, each against a plain `detect` of that length."""

from functools import partial

import numpy as np
import pandas as pd
from timing import alternating, show, timed

import cpga

LENGTHS = 50, 150, 400, 1000, 4400, 20_000
GAP_SHARES = 0, 0.05, 0.3


def shifts(n, seed, m=3):
    return alternating(n, m, 3, [0.5], seed)[0]


def on_calendar(y):
    """Short series are months, and long ones days."""
    return pd.Series(y, pd.date_range("1960", periods=len(y), freq="MS" if len(y) < 1000 else "D"))


def yearly_wave(n):
    return np.sin(2 * np.pi * np.arange(n) / (12 if n < 1000 else 365.25))


KINDS = {
    "noise": lambda n, rng: shifts(n, rng.integers(1000), 0),
    "five shifts": lambda n, rng: shifts(n, rng.integers(1000), 5),
    "walk": lambda n, rng: rng.standard_t(5, n).cumsum(),
    "bend": lambda n, rng: rng.normal(size=n) + 40 * np.abs(np.linspace(-0.4, 0.6, n)),
    "seasons and shifts": lambda n, rng: shifts(n, rng.integers(1000), 5) + 5 * yearly_wave(n),
    "seasonal variance": lambda n, rng: (2 + yearly_wave(n)) * (rng.normal(size=n) + 2),
    "counts": lambda n, rng: 1.0 * rng.poisson((3 + yearly_wave(n)) * (1 + (np.arange(n) > n / 2))),
    "spikes": lambda n, rng: shifts(n, rng.integers(1000)) + 15 * (rng.random(n) < 0.02),
}


def with_gaps(y, share, rng):
    return np.where(rng.random(len(y)) < share, np.nan, y)


def least(work):
    """The shortest of a few runs, which leaves out the loading of modules."""
    return min(timed(work)[0] for _ in range(3))


def plain_seconds(n):
    return np.median([least(partial(cpga.detect, shifts(n, seed))) for seed in range(3)])


def sweep():
    rng, pairs = np.random.default_rng(0), {}
    for n in LENGTHS:
        plain = plain_seconds(n)
        for kind, make in KINDS.items():
            for share in GAP_SHARES:
                y = on_calendar(with_gaps(make(n, rng), share, rng))
                name = f"{kind}, n = {n}, {share:.0%} missing"
                pairs[name] = least(partial(cpga.analyze, y)), plain
    worst = sorted(pairs, key=lambda name: pairs[name][1] / pairs[name][0])
    show("`analyze` / plain `detect`", list(pairs.values()), f"{len(pairs)} series")
    for name in worst[:5]:
        show(name, [pairs[name]])
    for n in 300, 1000, 6000, 30_000:
        rounds = []
        for seed in range(7):
            y = shifts(n, seed)
            rounds.append([least(partial(cpga.detect, x)) for x in (with_gaps(y, 0.3, rng), y)])
        show(f"`detect`, 30% missing / complete, n = {n}", rounds)
