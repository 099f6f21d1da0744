"""Changes in variance and in autocorrelation."""

from typing import Any

import numpy as np

import cpga
from replicates import Replicate, Rows

KINDS: tuple[Any, ...] = "variance", "meanvar", "all"
BURN_IN = 200
# The kinds to try; each regime's end, AR coefficients and sigma; how far off a change may be.
SETTINGS = {
    "no change, AR 0.4": (KINDS, [(600, 0.4, 0.0, 1)], 0),
    "sigma doubles, AR 0.4": (KINDS, [(300, 0.4, 0.0, 1), (600, 0.4, 0.0, 2)], 25),
    "AR 0.7 to -0.3": (KINDS[2:], [(300, 0.7, 0.0, 1), (600, -0.3, 0.0, 1)], 25),
    "dyadic": (
        KINDS[2:],
        [(512, 0.9, 0.0, 1), (768, 1.69, -0.81, 1), (1024, 1.32, -0.81, 1)],
        1024,
    ),
}


def run(replicate: Replicate) -> Rows:
    for setting, (kinds, regimes, slack) in SETTINGS.items():
        rng, y = np.random.default_rng(replicate.seed(setting)), [0.0, 0.0]
        for stop, first, second, sigma in regimes:
            for shock in rng.normal(0, sigma, BURN_IN + stop - len(y)):
                y.append(first * y[-1] + second * y[-2] + shock)
        truth = [regime[0] for regime in regimes[:-1]]
        for change in kinds:
            found = cpga.detect(y[BURN_IN:], change=change).changepoints
            right = len(found) == len(truth) and bool(np.all(np.abs(found - truth) <= slack))
            yield {"setting": setting, "change": change, "right": right}
