import numpy as np
import pandas as pd

from inputs import Inputs
from layouts import Tables, beside, binned, shares, spread
from replicates import PAPERS


def build(inputs: Inputs) -> Tables:
    rows, cell = inputs.rows("unknown_orders"), ["scenario", "search"]
    rows["m"], counts = binned(rows["m"], 6)
    rows["orders"] = [f"({p}, {q})" for p, q in zip(rows["ar"], rows["ma"], strict=True)]
    pairs = [f"({p}, {q})" for p in range(4) for q in range(4)]
    parts = [
        shares(rows, cell, quantity, outcomes)
        .rename(columns={quantity: "outcome", "percent": "value"})
        .assign(quantity=quantity)
        for quantity, outcomes in (("m", counts), ("orders", pairs))
    ]
    for quantity in "distance", "score", "seconds":
        means = rows.groupby(cell)[quantity].agg(value="mean", se="sem", replicates="size")
        parts.append(means.reset_index().assign(quantity=quantity, outcome="mean"))
    checked = rows.dropna(subset="beaten")
    beaten = (checked["orders"] == "(1, 1)") & (checked["beaten"] == 1)
    lost = shares(checked.assign(beaten=beaten), cell, "beaten", [True])
    lost = lost.rename(columns={"percent": "value"})
    parts.append(lost.assign(quantity="cancelling roots", outcome="beat (1, 1)"))
    tidy = pd.concat(parts)[[*cell, "quantity", "outcome", "value", "se", "replicates"]]
    published = inputs.published("order_selection", outcome=str).assign(scenario=PAPERS)
    tidy = tidy.merge(published, how="left")
    seen = tidy[["value", "published"]].max(axis="columns") > 0
    shown = tidy[seen.groupby([tidy["quantity"], tidy["outcome"]]).transform("any")]
    percents = beside(shown["value"], shown["published"])
    averages = beside(shown["value"], shown["published"], "{:.3f}")
    shown = shown.assign(
        column=shown["scenario"] + ", " + shown["search"],
        text=np.where(shown["outcome"] == "mean", averages, percents),
    )
    return tidy, spread(shown, ["quantity", "outcome"], "column", "text", "{}")
