from inputs import Inputs
from layouts import Tables, spread


def build(inputs: Inputs) -> Tables:
    cells = inputs.rows("two_changepoints").groupby(["scenario", "search", "min_dist"], sort=False)
    tidy = cells["distance"].agg(distance="mean", se="sem").reset_index()
    return tidy, spread(tidy, ["scenario", "search"], "min_dist", "distance", "{:.3f}")
