"""analyze and its peers on the labelled real series. A replicate is one series."""

import numpy as np

import cpga
from evaluation import peers, real_series
from replicates import Replicate, Rows


def run(replicate: Replicate) -> Rows:
    series = real_series.read_labelled(replicate.files["real"])[replicate.number]
    result = cpga.analyze(series.y)
    # The peers are told the shortest cycle that analyze found, as a user would tell them.
    period = result.model["period"] and float(np.min(result.model["period"]))
    for method, found in (
        {"analyze": result.changepoints} | peers.answers(series.y, period)
    ).items():
        # Peers have no phases, so each method is scored by its changepoints alone as well.
        starts = result.phases["start"].to_numpy()[1:] if method == "analyze" else found
        checks = series.check(found, starts)
        yield {
            "series": series.name,
            "method": method,
            "changes": len(found),
            **checks,
            "acceptable": all(checks.values()),
            "without phases": all(series.check(found, found).values()),
            "changepoints": " ".join(map(str, found)),
            "phases": " ".join(map(str, starts)),
        }
