"""Default detect beside detectors that assume independent noise, if those are installed."""

import sys
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

import cpga
from studies import SIX, TWO, Replicate, Rows

SETTINGS: dict[str, dict[str, Any]] = {
    "AR 0.5, none": {"ar": [0.5]},
    "AR 0.9, none": {"ar": [0.9]},
    "AR 0.5, none, n = 100": {"ar": [0.5], "n": 100},
    "AR 0.5, two": {"ar": [0.5], "changepoints": TWO, "shifts": [2, -2]},
    "ARMA 0.5 0.8, two": {"ar": [0.5], "ma": [0.8], "changepoints": TWO, "shifts": [2, -2]},
    "AR 0.5, six of size 3": {"ar": [0.5], "changepoints": SIX, "shifts": [3, 6, 3, 0, 3, 6]},
    "AR 0.5, six of size 2": {"ar": [0.5], "changepoints": SIX, "shifts": [2, 4, 2, 0, 2, 4]},
    "independent, two small": {"changepoints": TWO, "shifts": [0.7, -0.3]},
}


@cache
def peers() -> dict[str, Callable[[np.ndarray], Any]]:
    """Each gets the series divided by the true innovation s.d., 1, as its penalty assumes."""
    try:
        import ruptures
        from skchange.detectors import FPOP, SeededBinarySegmentation
    except ImportError:
        print("The peers are left out: pip install -e '.[peers]'", file=sys.stderr)
        return {}
    pelt = ruptures.KernelCPD(kernel="linear")
    return {
        "ruptures PELT, 2 log n": lambda y: pelt.fit(y).predict(pen=2 * np.log(len(y)))[:-1],
        "skchange FPOP, default": lambda y: FPOP().fit_predict(y[:, None]),
        "skchange seeded, default": lambda y: SeededBinarySegmentation().fit_predict(y[:, None]),
    }


def run(replicate: Replicate) -> Rows:
    for setting, model in SETTINGS.items():
        y, truth = replicate.series(setting, **model), model.get("changepoints", [])
        result, objective = cpga.detect(y), cpga.ARMAObjective(y, ar=(0, 3))
        yield {
            "setting": setting,
            "method": "cpga",
            "right": len(result.changepoints) == len(truth),
            "truth_scores_lower": min(objective(truth, {"ar": p}) for p in range(4))
            < result.score - 1e-6,
            "warned": bool(result.warnings),
        }
        for method, detector in peers().items():
            yield {"setting": setting, "method": method, "right": len(detector(y)) == len(truth)}
