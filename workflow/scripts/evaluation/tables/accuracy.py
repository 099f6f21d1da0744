import pandas as pd

from inputs import Inputs
from layouts import Tables, shares, spread


def build(inputs: Inputs) -> Tables:
    rows = inputs.rows("accuracy")
    rows = pd.concat([rows, rows.assign(setting="mean")], ignore_index=True)
    tidy = shares(rows, ["setting", "method"], "right", [True]).drop(columns="right")
    ours = rows[rows["method"] == "cpga"].astype({"truth_scores_lower": bool, "warned": bool})
    # A wrong answer is the search's fault only if the truth had the lower score.
    ours["search_at_fault"] = ours["truth_scores_lower"] & ~ours["right"]
    causes = 100 * ours.groupby(["setting", "method"])[["search_at_fault", "warned"]].mean()
    tidy = tidy.join(causes, on=["setting", "method"])
    return tidy, spread(tidy, ["setting"], "method", "percent", "{:.1f}")
