import pandas as pd

from inputs import Inputs
from layouts import Tables, spread

LEVELS = 0.05, 0.01, 0.001


def build(inputs: Inputs) -> Tables:
    rows = inputs.rows("false_alarms")
    rows = pd.concat([rows, rows.assign(n="all")])
    alarms = pd.concat(
        rows.assign(level=level, percent=100.0 * (rows["pvalue"] <= level)) for level in LEVELS
    )
    tidy = alarms.groupby(["level", "kind", "n"], sort=False)["percent"].mean().reset_index()
    return tidy, spread(tidy, ["level", "kind"], "n", "percent", "{:.1f}")
