import numpy as np
import pandas as pd

from inputs import Inputs
from layouts import Tables, spread

OUTCOMES = {-1: "Integer lower", 0: "Equal", 1: "Binary lower"}


def build(inputs: Inputs) -> Tables:
    rows = []
    for search, part in inputs.rows("two_changepoints").query("min_dist == 1").groupby("search"):
        scores = part.pivot_table("score", "replicate", "scenario", sort=False)
        for scenario in scores.columns.drop("GA-S-1K"):
            signs = np.sign((scores[scenario] - scores["GA-S-1K"]).round(6))
            rows += [
                (search, scenario, name, 100 * np.mean(signs == k)) for k, name in OUTCOMES.items()
            ]
    tidy = pd.DataFrame(rows, columns=["search", "scenario", "outcome", "percent"])
    return tidy, spread(tidy, ["search", "scenario"], "outcome", "percent", "{:.1f}")
