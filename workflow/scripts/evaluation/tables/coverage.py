import pandas as pd

from inputs import Inputs
from layouts import Tables


def build(inputs: Inputs) -> Tables:
    cells = inputs.rows("coverage").groupby(["n", "phi", "changes", "shift"])
    tidy = pd.DataFrame(
        {
            "series": cells["covered"].count(),
            "number_right": 100 * cells["covered"].count() / cells["tries"].sum(),
            "coverage": 100 * cells["covered"].mean(),
            "se": 100 * cells["covered"].sem(),
            "width": cells["width"].mean(),
        }
    ).reset_index()
    return tidy, tidy.round(1)
