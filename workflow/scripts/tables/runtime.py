import pandas as pd

from inputs import Inputs
from tables import CELL, Tables, spread


def build(inputs: Inputs) -> Tables:
    cells = inputs.rows("two_changepoints").groupby(CELL, sort=False)
    tidy = cells.agg(
        seconds=("seconds", "mean"),
        seconds_se=("seconds", "sem"),
        generations=("generations", "mean"),
        evaluations=("evaluations", "mean"),
        replicates=("seconds", "size"),
    ).reset_index()
    shown = tidy.assign(ms=1000 * tidy["seconds"], scores=tidy["evaluations"])
    parts = {
        value: spread(shown.sort_values("search", kind="stable"), CELL[1:], "scenario", value, form)
        for value, form in (("ms", "{:.2f}"), ("scores", "{:,.0f}"))
    }
    return tidy, pd.concat(parts, names=["mean"]).reset_index(level=0)
