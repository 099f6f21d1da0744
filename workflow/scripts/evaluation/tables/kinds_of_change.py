from inputs import Inputs
from layouts import Tables, shares, spread


def build(inputs: Inputs) -> Tables:
    tidy = shares(inputs.rows("kinds_of_change"), ["setting", "change"], "right", [True])
    return tidy.drop(columns="right"), spread(tidy, ["setting"], "change", "percent", "{:.1f}")
