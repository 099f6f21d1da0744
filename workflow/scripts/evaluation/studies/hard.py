"""analyze on series that mislead changepoint tests, at uneven times, and with changing cycles."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import cpga
from evaluation import peers
from evaluation.studies import hard_series, uneven_series
from evaluation.studies.untidy_series import Case
from replicates import Replicate, Rows

RBEAST_REPLICATES = 10


def cases(replicate: Replicate) -> Iterator[tuple[str, str, Case]]:
    def generator(kind: str) -> np.random.Generator:
        return np.random.default_rng(replicate.seed(kind))

    for kind in hard_series.NULLS:
        y = hard_series.null_series(kind, generator(kind))
        panel = "beyond the models" if kind in hard_series.BEYOND_THE_MODELS else "no change"
        yield panel, kind, Case(y, uneven_series.NO_CHANGE, None)
    for kind in hard_series.HARD_CHANGES:
        yield "hard changes", kind, hard_series.hard_change(kind, generator(kind))
    for kind in hard_series.LOPSIDED:
        yield "lopsided", kind, hard_series.lopsided(kind, generator(kind))
    for kind, make in uneven_series.KINDS.items():
        yield "times and cycles", kind, make(generator(kind))


def is_right(kind: str, case: Case, found: np.ndarray) -> bool:
    if hard_series.HARD_CHANGES.get(kind, True):
        return case.right(found)
    return bool((np.abs(found - case.truth[0]) <= 1).any())


def _rbeast(case: Case) -> np.ndarray:
    """Its changes of trend or season with a probability above a half, given times and period."""
    y = pd.Series(case.y)
    days = ((y.index - y.index[0]) / pd.Timedelta(days=1)).to_numpy()
    step = float(np.median(np.diff(days)))
    even = np.ptp(np.diff(days)) <= 3
    if even:
        days = np.arange(len(y))
        fit = peers.run_rbeast(y.to_numpy(), start=0, deltat=1, period=case.period)
    else:
        season = {"period": case.period} if case.period else {"season": "none"}
        fit = peers.run_rbeast(y.to_numpy(), time=days, deltat=min(step, 30), **season)
    parts = [fit.trend, fit.season] if case.period else [fit.trend]
    times = np.sort(np.concatenate([np.ravel(p.cp)[np.ravel(p.cpPr) > 0.5] for p in parts]))
    found = np.searchsorted(days, times)
    return found[np.diff(found, prepend=-len(y)) > 0.05 * len(y)]  # One change may show in both.


def run(replicate: Replicate) -> Rows:
    with_rbeast = replicate.number < RBEAST_REPLICATES and peers.is_installed("Rbeast")
    for panel, kind, case in cases(replicate):
        row, found = {"panel": panel, "setting": kind}, cpga.analyze(case.y).changepoints
        yield row | {"method": "analyze", "right": is_right(kind, case, found)}
        if len(case.truth) == 1 and panel == "hard changes":
            alone = (np.abs(found - case.truth[0]) <= 0.05 * len(case.y)).all()
            yield {
                "panel": "no false change beside it",
                "setting": kind,
                "method": "analyze",
                "right": alone,
            }
        if panel == "times and cycles" and with_rbeast:
            yield row | {"method": "Rbeast", "right": case.right(_rbeast(case))}
