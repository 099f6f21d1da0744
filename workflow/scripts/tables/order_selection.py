import pandas as pd

from inputs import Inputs
from tables import Tables, binned, shares, spread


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
    tidy = pd.concat(parts)[[*cell, "quantity", "outcome", "value", "se", "replicates"]]
    shown = tidy.assign(
        column=tidy["scenario"] + ", " + tidy["search"],
        text=[
            f"{value:.3f}" if outcome == "mean" else f"{value:.1f}"
            for outcome, value in zip(tidy["outcome"], tidy["value"], strict=True)
        ],
    )
    return tidy, spread(shown, ["quantity", "outcome"], "column", "text", "{}")
