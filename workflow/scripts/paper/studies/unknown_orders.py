"""The paper's section 4.2."""

import numpy as np

import cpga
from replicates import OURS, PAPERS, TWO, Replicate, Rows

NEAR_ONE = 1.005  # The refined search takes an MA root below this for a root at 1.


def has_ma_root_at_one(fit: cpga.Result) -> bool:
    return bool(np.polyval([fit.params["ma2"], fit.params["ma1"], 1], NEAR_ONE) < 0)


def run(replicate: Replicate) -> Rows:
    y = replicate.series(changepoints=TWO, shifts=[2, -2], ar=[0.5], ma=[0.8])
    objective = cpga.ARMAObjective(y, ar=(0, 3), ma=(0, 3), criterion="bic")
    budget = {"operators": "paper", "pop_size": 800, "patience": 5000, "min_dist": 3}
    name = {"scenario": PAPERS}
    yield replicate.search(objective, TWO, "Paper", "basic", **budget) | name
    yield replicate.search(objective, TWO, "Paper", "island", n_islands=10, **budget) | name
    # The refined search passes over AR and MA roots that nearly cancel. With the orders fixed it
    # cannot, so the best ARMA(2, 2) shows where the true orders would lose without that rule.
    rival = cpga.detect(y, ar=2, ma=2, criterion="bic", min_dist=3, n_jobs=1)
    row = replicate.search(objective, TWO, OURS, "basic", min_dist=3)
    beaten = rival.score < row["score"] and has_ma_root_at_one(rival)
    yield row | {"beaten": float(beaten)}
