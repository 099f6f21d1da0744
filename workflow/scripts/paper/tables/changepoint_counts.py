from inputs import Inputs
from layouts import CELL, Tables, beside, binned, shares, spread


def build(inputs: Inputs) -> Tables:
    rows = inputs.rows("two_changepoints")
    rows["m"], outcomes = binned(rows["m"], 7)
    published = inputs.published("changepoint_counts", m=str)
    tidy = shares(rows, CELL, "m", outcomes).merge(published, how="left")
    seen = tidy[["percent", "published"]].max(axis="columns") > 0
    shown = tidy[seen.groupby([tidy["search"], tidy["min_dist"], tidy["m"]]).transform("any")]
    shown = shown.assign(text=beside(shown["percent"], shown["published"]))
    layout = spread(shown, ["search", "min_dist", "m"], "scenario", "text", "{}")
    return tidy, layout.sort_values(["search", "min_dist", "m"])
