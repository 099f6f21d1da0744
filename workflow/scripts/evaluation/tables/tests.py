from inputs import Inputs
from layouts import Tables, spread


def build(inputs: Inputs) -> Tables:
    rows = inputs.rows("tests")
    tidy = rows.groupby(["kind", "test", "n"], sort=False)["percent"].mean().reset_index()
    return tidy, spread(tidy, ["kind", "test"], "n", "percent", "{:.1f}")
