from inputs import Inputs
from layouts import Tables


def build(inputs: Inputs) -> Tables:
    """For each method, the number of series that meet each condition; and F2 on the traces."""
    conditions = ["acceptable", "without phases", "clear", "turns", "few"]
    by_method = inputs.rows("real").groupby("method", sort=False)
    tidy = by_method[conditions].sum().assign(series=by_method.size())
    tidy["latency, median F2"] = inputs.rows("latency").groupby("method")["f2"].median()
    return tidy.reset_index(), tidy.reset_index().round(2)
