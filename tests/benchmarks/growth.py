"""How detect's time grows with every option and pair of options, and how soon it hears Ctrl-C."""

import signal
import time
from functools import partial
from itertools import combinations

import numpy as np
from timing import alternating, show, timed

import cpga

LENGTHS = 10**3, 10**4, 10**5
MOST = 15  # times the cost, for ten times the data
OPTIONS = {
    **{kind: {"change": kind} for kind in ("trend", "slope", "variance", "meanvar", "all")},
    "regression": {"change": "regression", "exog": True},
    "common trend": {"trend": True},
    "period": {"period": 12},
    "periodic": {"period": 12, "periodic": True},
    "exog": {"exog": True},
    "ma": {"ma": (0, 1)},
    "d": {"d": 1},
    "outliers": {"outliers": True},
    "rank": {"transform": "rank"},
    "min_shift": {"min_shift": 1},
    "weights": {"weights": True},
    "count": {"family": "count"},
    "n_changepoints": {"n_changepoints": 3},
    "gaps": {},
}


def work(names, n, seed):
    """The options on a series that they suit, with three changes."""
    given = {key: value for name in names for key, value in OPTIONS[name].items()}
    rng, t = np.random.default_rng(seed), np.arange(n)
    noise, truth = alternating(n, 3, 0, [0.5], seed)
    high, change = np.searchsorted(truth, t, "right") % 2, given.get("change")
    if "periodic" in names:  # more memory in every other half of the year
        for i in t[1:][t[1:] % 12 < 6]:
            noise[i] += 0.4 * noise[i - 1]
    noise = np.cumsum(noise) if "d" in names else noise
    y = noise + (12 if "d" in names else 3) * high
    if change == "slope":
        y = noise + np.cumsum(high) * (1 if "d" in names else 60 / n)
    elif change == "variance":
        y = noise * (1 + high)
    if "exog" in given:
        given["exog"] = rng.normal(size=n)
        y = y + given["exog"]
    if "weights" in given:
        given["weights"] = rng.uniform(0.7, 1.4, n)
    if "count" in names:
        y = 1.0 * rng.poisson(2 + 3 * high)
    if "outliers" in names:
        y[rng.random(n) < 0.01] += 12
    if "gaps" in names:
        y[rng.random(n) < 0.05] = np.nan
    return partial(cpga.detect, y, **given)


def listened(call, limit=np.inf):
    """Its seconds, and the longest that a signal had to wait."""
    heard = [time.perf_counter()]

    def hear(*_):
        heard.append(time.perf_counter())
        if heard[-1] - heard[0] > limit:
            raise TimeoutError

    signal.signal(signal.SIGALRM, hear)
    signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
    try:
        seconds = timed(call)[0]
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return seconds, np.diff([*heard, time.perf_counter()]).max()


def growth():
    """A row for each set of options that grows too fast, and one for them all."""
    worst, waits = [], []
    for names in [*combinations(OPTIONS, 1), *combinations(OPTIONS, 2)]:
        if sum("change" in OPTIONS[name] for name in names) > 1:
            continue
        try:
            runs = [listened(work(names, n, 0)) for n in LENGTHS]
        except ValueError:  # these two do not combine
            continue
        seconds, longest = np.transpose(runs)
        step = np.argmax(seconds[1:] / seconds[:-1])
        worst.append((seconds[step + 1], seconds[step]))
        waits.append(longest.max())
        if seconds[step + 1] > MOST * seconds[step]:
            label = f"{' and '.join(names)}, n = {LENGTHS[step + 1]:,} / {LENGTHS[step]:,}"
            show(label, worst[-1:])
    show("10 times the data, up to 10⁵: the steeper step", worst, f"{len(worst)} sets")
    print(f"| the longest wait for Ctrl-C in those, seconds | {max(waits):.2f} | | |")
