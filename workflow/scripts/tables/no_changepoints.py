from inputs import Inputs
from tables import Tables, shares


def build(inputs: Inputs) -> Tables:
    rows, cell = inputs.rows("no_changepoints"), ["scenario", "search", "mode"]
    tidy = shares(rows, cell, "m", [0])
    timing = rows.groupby(cell).agg(threads=("threads", "max"), seconds=("seconds", "mean"))
    tidy = tidy.join(timing, on=cell).sort_values(cell[:2], kind="stable")
    layout = tidy[[*cell, "threads"]].assign(
        percent=tidy["percent"].round(1), ms=(1000 * tidy["seconds"]).round(1)
    )
    return tidy, layout
