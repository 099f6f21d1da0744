"""The paper's section 4.1.2."""

import cpga
from replicates import SIX, Replicate, Rows


def run(replicate: Replicate) -> Rows:
    for a in 1, 2, 3:
        shifts = [a * size for size in (1, 2, 1, 0, 1, 2)]
        y = replicate.series(f"a={a}", changepoints=SIX, shifts=shifts, ar=[0.5])
        for row in replicate.both(cpga.AR1Objective(y), SIX):
            yield {"a": a, **row}
