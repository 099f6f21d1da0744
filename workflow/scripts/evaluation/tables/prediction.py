import pandas as pd

from inputs import Inputs
from layouts import Tables, spread


def build(inputs: Inputs) -> Tables:
    """The mean MASE, and every other measure in percent."""
    rows = inputs.rows("prediction")
    both = rows[rows["kind"].isin(["monthly", "quarterly"])].assign(kind="monthly and quarterly")
    groups = pd.concat([both, rows]).groupby(["measure", "kind"], sort=False)["value"]
    tidy = groups.agg(value="mean", series="size").reset_index()
    tidy["value"] *= tidy["measure"].str.startswith("MASE").map({True: 1, False: 100})
    return tidy, spread(tidy, ["measure"], "kind", "value", "{:.3g}")
