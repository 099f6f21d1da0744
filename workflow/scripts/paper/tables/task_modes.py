import pandas as pd

from inputs import Inputs
from layouts import Tables


def build(inputs: Inputs) -> Tables:
    table = pd.DataFrame(
        [
            ["Changepoints only", "ar=1, ma=0", "orders=None", "(m, τ, n + 1)"],
            ["Orders as well", "ar=(0, 3), ma=(0, 3)", "orders={'k': (0, 3)}", "(m, s, τ, n + 1)"],
        ],
        columns=["task", "ARMAObjective", "CustomObjective", "chromosome"],
    )
    return table.melt("task", var_name="column"), table
