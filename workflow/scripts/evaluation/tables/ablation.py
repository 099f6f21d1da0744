from inputs import Inputs
from layouts import Tables


def build(inputs: Inputs) -> Tables:
    """Each panel's mean score in percent, and the kinds of series that do worse."""
    rows = inputs.rows("ablation")
    tidy = 100 * rows.pivot_table("score", "altered", "panel", sort=False)
    kinds = rows.pivot_table("score", "altered", "kind", sort=False)
    worse = kinds < kinds.loc["nothing"]
    tidy["worse"] = ["; ".join(kinds.columns[row]) for row in worse.to_numpy()]
    tidy = tidy.reset_index().rename_axis(columns=None)
    return tidy, tidy.round(1)
