"""analyze with no arguments: on untidy series, on tidy ones, and on ones with no change."""

import contextlib
import io
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

import cpga
from studies import Replicate, Rows
from studies.accuracy import SETTINGS
from studies.untidy_series import LENGTHS, Case, quiet, untidy

PEER_REPLICATES = 20  # Rbeast takes a hundred times as long as the others


@cache
def peers() -> dict[str, Callable[[Case], Any]]:
    """ruptures and skchange get the series in units of its noise. Rbeast is told the period."""
    try:
        import Rbeast
        import ruptures
        from skchange.detectors import SeededBinarySegmentation
    except ImportError:
        return {}

    def scaled(case: Case) -> np.ndarray:
        y = np.asarray(case.y)
        return y / (np.median(np.abs(np.diff(y))) / 0.954)

    def beast(case: Case) -> np.ndarray:
        season = {"period": case.period} if case.period else {"season": "none"}
        with contextlib.redirect_stdout(io.StringIO()):
            found = Rbeast.beast(
                np.array(case.y),
                quiet=True,
                print_param=False,
                print_progress=False,
                mcmc_seed=1,
                **season,
            ).trend
        return np.sort(found.cp[: int(found.ncp_median[0])])

    pelt = ruptures.KernelCPD(kernel="linear")
    return {
        "ruptures": lambda case: pelt.fit(scaled(case)).predict(pen=2 * np.log(len(case.y)))[:-1],
        "skchange": lambda case: SeededBinarySegmentation().fit_predict(scaled(case)[:, None]),
        "Rbeast": beast,
    }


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
            for method, detector in peers().items() if replicate.number < PEER_REPLICATES else ():
                yield row | {"method": method, "right": float(case.right(np.ravel(detector(case))))}
    for setting, model in SETTINGS.items():
        found = cpga.analyze(replicate.series(setting, **model)).changepoints
        right = len(found) == len(model.get("changepoints", []))
        yield {"panel": "tidy", "setting": setting, "method": "analyze", "right": float(right)}
    for setting, y in quiet(np.random.default_rng(replicate.seed("quiet"))).items():
        right = len(cpga.analyze(y).changepoints) == 0
        yield {"panel": "no change", "setting": setting, "method": "analyze", "right": float(right)}
