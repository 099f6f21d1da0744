"""The p-values of analyze in series with no change, by their kind and length."""

from collections.abc import Callable
from functools import partial

import numpy as np

import cpga
from evaluation.studies.hard_series import NULLS, ar1
from replicates import Replicate, Rows

LENGTHS = 20, 50, 140, 300, 1000
KINDS: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
    "independent": partial(ar1, phi=0),
    "AR 0.5": partial(ar1, phi=0.5),
    "AR 0.8": partial(ar1, phi=0.8),
    "walk": lambda rng, n: rng.normal(size=n).cumsum(),
    "rain": lambda rng, n: (rng.random(n) < 0.35) * rng.gamma(0.7, 10, n),
    "rounded AR 0.9": NULLS["rounded AR 0.9"],
    "storms that decay": NULLS["storms that decay"],
    "persistent 0/1": NULLS["persistent 0/1"],
}


def run(replicate: Replicate) -> Rows:
    for kind, make in KINDS.items():
        for n in LENGTHS:
            y = make(np.random.default_rng(replicate.seed(f"{kind} {n}")), n)
            yield {"kind": kind, "n": n, "pvalue": cpga.analyze(y).pvalue}
