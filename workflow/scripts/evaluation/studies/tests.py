"""How often the tests reject, and detect's defaults find a change, in short series."""

import numpy as np

import cpga
from evaluation.studies.hard_series import ar1
from replicates import Replicate, Rows


def _rejections(y: np.ndarray, x: np.ndarray) -> dict[str, bool]:
    result = cpga.detect(y)
    found = {
        "detect finds a change": len(result.changepoints) > 0,
        "its pvalue": result.pvalue <= 0.05,
    }
    for change in "mean", "trend", "slope", "regression", "variance":
        exog = x if change == "regression" else None
        found[f"amoc_test, {change}"] = cpga.amoc_test(y, change=change, exog=exog).pvalue <= 0.05
    return found


def run(replicate: Replicate) -> Rows:
    for n in 20, 50, 80, 120, 400:
        for phi, shift in (0, 0), (0.5, 0), (0.8, 0), (0, 0.7):
            kind = f"shift of {shift}" if shift else f"AR {phi}"
            rng = np.random.default_rng(replicate.seed(f"{kind} {n}"))
            y = ar1(rng, n, phi=phi) + shift * (np.arange(n) >= n // 2)
            for test, rejects in _rejections(y, rng.normal(size=n)).items():
                yield {"test": test, "kind": kind, "n": n, "percent": 100 * rejects}
