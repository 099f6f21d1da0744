"""Shared changes, genomes and station networks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import cpga
from evaluation.studies.untidy_series import Case
from replicates import Replicate, Rows


def _ar(shocks: np.ndarray, phi: float) -> np.ndarray:
    for t in range(1, len(shocks)):
        shocks[t] += phi * shocks[t - 1]
    return shocks[50:]


def _shared(rng: np.random.Generator) -> Iterator[tuple[str, float]]:
    for rho in 0, 0.7:
        shocks = (1 - rho) ** 0.5 * rng.normal(size=(550, 20)) + rho**0.5 * rng.normal(
            size=(550, 1)
        )
        noise, tau = _ar(shocks, 0.5), rng.integers(150, 351)
        for name, sizes in (
            ("none", 0 * noise[0]),
            ("0.8 in all", np.full(20, 0.8)),
            ("2.5 in one", 2.5 * np.eye(20)[0]),
        ):
            found = cpga.detect(pd.DataFrame(noise + np.outer(np.arange(500) >= tau, sizes)))
            case = Case(noise, np.array([tau] if sizes.any() else []), None)
            yield f"20 columns, correlation {rho}, {name}", case.right(found.changepoints)


def _genome(rng: np.random.Generator) -> Iterator[tuple[str, float]]:
    y = rng.normal(size=5000)
    y[400:600] += 1
    y[1500:1504] += 5
    found = cpga.segment(y, np.arange(5000) // 1000).changepoints
    for name, key, truth, slack in (
        ("1 over 200", 0, [400, 600], 50),
        ("5 over 4", 1, [500, 504], 2),
    ):
        yield (
            f"a gain of {name}",
            len(found[key]) == 2 and np.abs(found[key] - truth).max() <= slack,
        )


def _network(rng: np.random.Generator) -> Iterator[tuple[str, float]]:
    t = np.arange(480)
    clean = (rng.normal(size=480) + t / 400)[:, None] + 0.4 * _ar(rng.normal(size=(530, 12)), 0.2)
    breaks = np.cumsum(
        (rng.random(clean.shape) < 3 / 480) * rng.normal(0, 0.8, clean.shape), axis=0
    )
    months = pd.period_range("1950-01", periods=480, freq="M")
    found = cpga.homogenize(pd.DataFrame(clean, months)).changepoints
    yield "stations rightly left whole", float(np.mean([len(at) == 0 for at in found.values()]))
    adjusted = cpga.homogenize(pd.DataFrame(clean + breaks, months)).adjusted.to_numpy()
    before, after = (
        np.abs(np.polyfit(t, error, 1)[0]).mean() for error in (breaks, adjusted - clean)
    )
    yield "trend error removed", 1 - after / before


def run(replicate: Replicate) -> Rows:
    for part in _shared, _genome, _network:
        for setting, right in part(np.random.default_rng(replicate.seed(part.__name__))):
            yield {
                "panel": "many series",
                "setting": setting,
                "method": "cpga",
                "right": float(right),
            }
