"""Bends, counts, regressions and periodic errors."""

from typing import Any

import numpy as np

import cpga
from evaluation.studies.untidy_series import Case
from replicates import Replicate, Rows

YEAR = 365.25


def run(replicate: Replicate) -> Rows:
    rng = np.random.default_rng(replicate.seed("families"))

    def ar(name: str, n: int, phi: float) -> np.ndarray:
        return replicate.series(name, n, ar=[phi]) - 0.5

    t, x, days = np.arange(1, 401), rng.normal(size=400), np.arange(1461)
    bends = np.maximum(0, t[:, None] - [133, 267]) @ [0.1, -0.1]
    shocks = rng.normal(size=1461) * (2 + np.cos(2 * np.pi * days / YEAR))
    winters = np.convolve(shocks, 0.4 ** np.arange(40))[:1461]
    shifted = winters + 1.2 * (days >= 730)
    slope, count = {"change": "slope"}, {"family": "count"}
    seasons = {"period": YEAR, "harmonics": 1}
    cases: dict[str, tuple[np.ndarray, list[int], dict[str, Any] | None]] = {
        "two bends": (ar("bends", 400, 0.3) + bends, [133, 267], slope),
        "a straight line": (ar("line", 400, 0.3) + 0.05 * t, [], slope),
        "rates 0.3, 2 and 20": (rng.poisson(np.repeat([0.3, 2, 20], 150)), [150, 300], count),
        "rate 0.1": (rng.poisson(0.1, 450), [], count),
        "log rate AR 0.5": (rng.poisson(5 * np.exp(0.5 * ar("rate", 450, 0.5))), [], count),
        "a coefficient moves": (
            ar("regression", 400, 0.5) + x * (1 + (t > 200)),
            [200],
            {"change": "regression", "exog": x},
        ),
        "rough winters, plain": (winters, [], seasons),
        "rough winters, periodic": (winters, [], seasons | {"periodic": True}),
        "rough winters, analyze": (winters, [], None),
        "rough winters and a shift, plain": (shifted, [730], seasons),
        "rough winters and a shift, periodic": (shifted, [730], seasons | {"periodic": True}),
    }
    for setting, (y, truth, options) in cases.items():
        result = cpga.analyze(y) if options is None else cpga.detect(y, **options)
        found, case = result.changepoints, Case(y, np.array(truth), None)
        right = len(found) == len(truth) if options is slope else case.right(found)
        yield {"panel": "families", "setting": setting, "method": "cpga", "right": float(right)}
