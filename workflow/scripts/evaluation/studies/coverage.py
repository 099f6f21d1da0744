"""How often 95% intervals hold the true position."""

from itertools import product

import numpy as np

import cpga
from replicates import Replicate, Rows

TRIES = 5000  # series at most, to get one in which the number of changepoints is right


def run(replicate: Replicate) -> Rows:
    for n, phi, size, m in product((200, 1000), (0, 0.5, 0.8), (1.5, 2), (1, 3)):
        truth = np.arange(1, m + 1) * n // (m + 1)
        model = {"changepoints": truth, "shifts": [size, 0, size][:m], "ar": [phi]}
        row = {"n": n, "phi": phi, "shift": size, "changes": m}
        for tries in range(1, TRIES + 1):
            y = replicate.series(f"{row} {tries}", n, **model)
            result = cpga.detect(y)
            if len(result.changepoints) == m:
                lower, upper = result.confint()[["lower", "upper"]].to_numpy().T
                covered = np.mean((lower <= truth) & (truth <= upper))
                row |= {"covered": covered, "width": np.mean(upper - lower + 1)}
                break
        yield row | {"tries": tries}
