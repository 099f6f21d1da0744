"""Timing two things in turn, and printing their ratio as a row of a table."""

import time
from functools import partial

import numpy as np

import cpga


def timed(work, repeats=1):
    start = time.perf_counter()
    for _ in range(repeats):
        result = work()
    return (time.perf_counter() - start) / repeats, result


def show(name, pairs, note=""):
    """`pairs` holds each round's two times, whose ratio is shown."""
    top, bottom = np.transpose(pairs)
    low, middle, high = (
        f"{x:,.{0 if x >= 100 else 2}f}" for x in np.quantile(top / bottom, [0, 0.5, 1])
    )
    times = f"{1000 * np.median(top):,.5g} / {1000 * np.median(bottom):,.5g}"
    print(f"| {name} | {middle} ({low} to {high}) | {times} | {note} |", flush=True)


def skip(name, why):
    print(f"| {name} | skipped: {why} | | |")


def alternating(n, m, size, ar, seed):
    truth = np.arange(1, m + 1) * n // (m + 1)
    shifts = size * (np.arange(1, m + 1) % 2)
    return cpga.ts_sim(n, changepoints=truth, shifts=shifts, ar=ar, seed=seed), truth


def ratio(name, make, top, bottom, rounds=3):
    """Each round makes new data from its number, and times both sides on that."""
    data = map(make, range(rounds))
    show(name, [[timed(partial(side, each))[0] for side in (top, bottom)] for each in data])
