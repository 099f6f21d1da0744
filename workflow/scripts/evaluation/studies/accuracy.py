"""Default detect beside the peers that are installed."""

from typing import Any

import cpga
from evaluation import peers
from replicates import SIX, TWO, Replicate, Rows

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


PEER_REPLICATES = 25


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
        if replicate.number < PEER_REPLICATES:
            for method, found in peers.answers(y, rbeast=False).items():
                yield {"setting": setting, "method": method, "right": len(found) == len(truth)}
