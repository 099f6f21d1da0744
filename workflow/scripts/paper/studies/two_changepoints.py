"""The paper's section 4.1.1."""

import cpga
from replicates import SEARCHES, TWO, Replicate, Rows


def run(replicate: Replicate) -> Rows:
    objective = cpga.AR1Objective(replicate.series(changepoints=TWO, shifts=[2, -2], ar=[0.5]))
    for scenario, settings in replicate.scenarios.items():
        for min_dist in (1,) if settings["operators"] == "binary" else (1, 3, 5):
            for search in SEARCHES:
                yield replicate.search(objective, TWO, scenario, search, min_dist=min_dist)
