"""analyze with no arguments: on untidy series, on tidy ones, and on ones with no change."""

import numpy as np

import cpga
from evaluation import peers
from evaluation.studies.accuracy import SETTINGS
from evaluation.studies.untidy_series import LENGTHS, quiet, untidy
from replicates import Replicate, Rows

PEER_REPLICATES = 5  # Rbeast and skchange's calibration take many times as long as the others


def run(replicate: Replicate) -> Rows:
    for kind in LENGTHS:
        for changes in False, True:
            case = untidy(kind, changes, np.random.default_rng(replicate.seed(f"{kind} {changes}")))
            result, row = cpga.analyze(case.y), {"panel": "untidy", "setting": kind}
            right = case.right(result.changepoints)
            yield row | {"method": "analyze", "right": float(right)}
            if changes and len(result.changepoints) == len(case.truth):
                lower, upper = result.confint()[["lower", "upper"]].to_numpy().T
                covered = np.mean((lower <= case.truth) & (case.truth <= upper))
                yield row | {"method": "covered", "right": covered}
            if replicate.number < PEER_REPLICATES:
                for method, found in peers.answers(case.y, case.period).items():
                    yield row | {"method": method, "right": float(case.right(found))}
    for setting, model in SETTINGS.items():
        found = cpga.analyze(replicate.series(setting, **model)).changepoints
        right = len(found) == len(model.get("changepoints", []))
        yield {"panel": "tidy", "setting": setting, "method": "analyze", "right": float(right)}
    for setting, y in quiet(np.random.default_rng(replicate.seed("quiet"))).items():
        right = len(cpga.analyze(y).changepoints) == 0
        yield {"panel": "no change", "setting": setting, "method": "analyze", "right": float(right)}
