"""The paper's section 4.1.3."""

import cpga
from replicates import Replicate, Rows


def run(replicate: Replicate) -> Rows:
    return replicate.both(cpga.AR1Objective(replicate.series(ar=[0.5])), [])
