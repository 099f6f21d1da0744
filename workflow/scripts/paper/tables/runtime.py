import pandas as pd

from inputs import Inputs
from layouts import CELL, Tables, spread


def build(inputs: Inputs) -> Tables:
    cells = inputs.rows("two_changepoints").groupby(CELL, sort=False)
    tidy = cells.agg(
        seconds=("seconds", "mean"),
        seconds_se=("seconds", "sem"),
        generations=("generations", "mean"),
        evaluations=("evaluations", "mean"),
        replicates=("seconds", "size"),
    ).reset_index()
    tidy = tidy.merge(inputs.published("runtime"), how="left")
    shown = tidy.assign(ms=1000 * tidy["seconds"]).sort_values("search", kind="stable")
    forms = {
        "ours, ms": ("ms", "{:.2f}"),
        "published, s": ("published", "{:,.2f}"),
        "our scores": ("evaluations", "{:,.0f}"),
    }
    parts = {
        name: spread(shown.dropna(subset=value), CELL[1:], "scenario", value, form)
        for name, (value, form) in forms.items()
    }
    return tidy, pd.concat(parts, names=["mean"]).reset_index(level=0)
