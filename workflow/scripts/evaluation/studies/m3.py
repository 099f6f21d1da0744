"""Two checks that need no labels, on M3's monthly series. A replicate is a hundredth of them."""

import numpy as np

import cpga
from evaluation import real_series
from replicates import Replicate, Rows


def run(replicate: Replicate) -> Rows:
    for y in real_series.read_m3()[replicate.number :: 100]:
        row = {"panel": "M3", "method": "analyze"}
        whole, shortened = (cpga.analyze(part).changepoints for part in (y, y[:-3]))
        yield row | {"setting": "stable", "right": real_series.is_stable(whole, shortened, len(y))}
        rng = np.random.default_rng(replicate.seed(str(y.name)))
        stepped, position = real_series.add_plain_step(y, rng)
        result = cpga.analyze(stepped)
        for setting, found in (
            ("plain step, tested", result.changepoints),
            ("plain step, described", result.phases["start"].to_numpy()),
        ):
            yield row | {"setting": setting, "right": (np.abs(found - position) <= 2).any()}
