"""How often the paper's operators do as well as each run that the paper prints."""

import numpy as np
import pandas as pd

from inputs import Inputs
from layouts import Tables

TOLERANCE = 1e-6  # of a score


def build(inputs: Inputs) -> Tables:
    fits = inputs.fits("simulated") | inputs.fits("acgh") | inputs.fits("atlanta")
    records = []
    for example, search in inputs.rows("published_solutions")[["example", "search"]].to_numpy():
        if (example, f"paper's operators, {search}") not in fits:
            continue
        printed = fits[example, f"published, {search}"].score
        scores = np.array(fits[example, f"paper's operators, {search}"].scores)
        records.append(
            {
                "example": example,
                "search": search,
                "published": printed,
                "seeds": len(scores),
                "as_good": int(np.sum(scores <= printed + TOLERANCE)),
                "best": scores.min(),
                "median": np.median(scores),
                "worst": scores.max(),
                "refined": fits[example, f"refined, {search}"].score,
            }
        )
    tidy = pd.DataFrame(records)
    layout = tidy.drop(columns="seeds")
    layout["as_good"] = [f"{row['as_good']} of {row['seeds']}" for row in records]
    for column in "published", "best", "median", "worst", "refined":
        layout[column] = tidy[column].map("{:.2f}".format)
    return tidy, layout.rename(columns={"as_good": "as good or better"})
