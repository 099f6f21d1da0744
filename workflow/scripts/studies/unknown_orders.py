"""The paper's section 4.2."""

import cpga
from studies import OURS, SEARCHES, TWO, Replicate, Rows


def run(replicate: Replicate) -> Rows:
    y = replicate.series(changepoints=TWO, shifts=[2, -2], ar=[0.5], ma=[0.8])
    objective = cpga.ARMAObjective(y, ar=(0, 3), ma=(0, 3), criterion="bic")
    budget = {"operators": "paper", "pop_size": 800, "patience": 5000, "min_dist": 3}
    yield replicate.search(objective, TWO, "Paper", "basic", **budget)
    yield replicate.search(objective, TWO, "Paper", "island", n_islands=10, **budget)
    for search in SEARCHES:
        yield replicate.search(objective, TWO, OURS, search, min_dist=3)
