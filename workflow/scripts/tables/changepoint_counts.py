from inputs import Inputs
from tables import CELL, Tables, binned, shares, spread


def build(inputs: Inputs) -> Tables:
    rows = inputs.rows("two_changepoints")
    rows["m"], outcomes = binned(rows["m"], 7)
    tidy = shares(rows, CELL, "m", outcomes)
    layout = spread(tidy, ["search", "min_dist", "m"], "scenario", "percent", "{:.1f}")
    seen = ~layout.iloc[:, 3:].fillna("0.0").eq("0.0").all(axis="columns")
    return tidy, layout[seen].sort_values(["search", "min_dist", "m"])
