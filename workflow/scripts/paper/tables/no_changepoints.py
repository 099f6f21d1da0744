from inputs import Inputs
from layouts import Tables, beside, shares


def build(inputs: Inputs) -> Tables:
    rows, cell = inputs.rows("no_changepoints"), ["scenario", "search", "mode"]
    tidy = shares(rows, cell, "m", [0])
    timing = rows.groupby(cell).agg(threads=("threads", "max"), seconds=("seconds", "mean"))
    tidy = tidy.join(timing, on=cell).sort_values(cell[:2], kind="stable")
    published = inputs.published("no_changepoints").assign(scenario="CG-M-5K")
    tidy = tidy.merge(published, how="left")
    layout = tidy[[*cell, "threads"]].assign(
        percent=beside(tidy["percent"], tidy["published"]), ms=(1000 * tidy["seconds"]).round(1)
    )
    return tidy, layout
