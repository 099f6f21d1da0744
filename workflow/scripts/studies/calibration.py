"""Every candidate's score on series whose truth is known, for tables/calibration.py to fit."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

import real_series
from cpga._models.catalogue import stored_of
from cpga._selection.preprocessing import preprocess
from cpga._selection.proposal import propose
from cpga._selection.steps import has_jump
from cpga._selection.sustained import LEVEL
from cpga._stages import completed
from studies import Replicate, Rows, hard_series
from studies.accuracy import SETTINGS
from studies.untidy_series import LENGTHS, Case, quiet, untidy

N_REPLICATES = 125  # which share out the real series
NO_CHANGE = np.empty(0, dtype=int)
# The credit for an answer, from its changepoints and how far each may be from its final place.
Judge = Callable[[np.ndarray, int], float]


def _credit(case: Case, found: np.ndarray, reach: int) -> float:
    """One change too many gets half, since backward elimination comes later."""
    near = all((np.abs(found - true) <= 0.05 * len(case.y)).any() for true in case.truth)
    extra = len(found) - len(case.truth)
    return near * (1 if extra == 0 else 0.5 * (extra == 1 and len(case.truth) > 0))


def _has_change(position: int, tolerance: float, found: np.ndarray, reach: int) -> float:
    return (np.abs(found - position) <= tolerance).any()


def _is_acceptable(series: real_series.LabelledSeries, found: np.ndarray, reach: int) -> float:
    near = (found[:, None] + np.arange(-reach, reach + 1)).clip(0, len(series.y) - 1).ravel()
    return series.check(near, near)["clear"] and len(found) <= series.most + 1


def _simulated(replicate: Replicate) -> Iterator[tuple[str, str, Case]]:
    rng = np.random.default_rng(replicate.seed("calibration"))
    for kind in sorted(hard_series.NULLS.keys() - hard_series.BEYOND_THE_MODELS):
        yield "hard", kind, Case(hard_series.null_series(kind, rng), NO_CHANGE, None)
    for setting, y in quiet(rng).items():
        yield "no change", setting, Case(y, NO_CHANGE, None)
    for kind in LENGTHS:
        for changes in False, True:
            yield "untidy", f"{kind}, changes: {changes}", untidy(kind, changes, rng)
    for setting, model in SETTINGS.items():
        truth = np.array(model.get("changepoints", []))
        yield "tidy", setting, Case(replicate.series(setting, **model), truth, None)
    for kind in hard_series.LOPSIDED:
        yield "lopsided", kind, hard_series.lopsided(kind, rng)
    for kind in "jump in a t(3) walk", "step on a walk plus noise":
        yield "hard changes", kind, hard_series.hard_change(kind, rng)


def _cases(replicate: Replicate) -> Iterator[tuple[str, str, np.ndarray | pd.Series, Judge, bool]]:
    """Each series' panel, setting, values and judge, and whether it is known to have no change."""
    for panel, setting, case in _simulated(replicate):
        yield panel, setting, case.y, partial(_credit, case), len(case.truth) == 0
    rng = np.random.default_rng(replicate.seed("real"))
    case = hard_series.warming(rng)
    judge = partial(_has_change, case.truth[0], 0.08 * len(case.y))
    yield "warming", "three bends", case.y, judge, False
    # Of M3, the first, third, fifth and so on. The others are left for the scoreboard alone.
    for y in real_series.read_m3()[::2][replicate.number :: N_REPLICATES]:
        stepped, position = real_series.add_plain_step(y, rng)
        yield "M3", "plain step", stepped, partial(_has_change, position, 2), False
        for setting, part in ("whole", y), ("shortened", y[:-3]):  # These are judged as a pair.
            yield "steady", setting, part, lambda found, reach: 0, False
    if replicate.number < len(real_series.read_labels()):
        series = real_series.read_labelled(replicate.files["real"])[replicate.number]
        yield "real", "acceptable", series.y, partial(_is_acceptable, series), False


def run(replicate: Replicate) -> Rows:
    for number, (panel, setting, y, judge, null) in enumerate(_cases(replicate)):
        proposal = completed(propose(preprocess(stored_of(y), {}), {}))
        blocks, passed = proposal.blocks, [c for c in proposal.changes if c.pvalue <= LEVEL]
        others = np.array([change.count for change in passed if not change.sustained], dtype=int)
        beside_jump = has_jump(proposal.steps, LEVEL)
        for fit in proposal.ranking.fits:
            sustained = fit.counts(blocks)
            apart = (np.abs(sustained[:, None] - others) > blocks.reach).all(axis=1)
            found = proposal.column.series.to_positions(np.union1d(others, sustained[apart]))
            yield {
                "series": number,
                "panel": panel,
                "setting": setting,
                "null": null,
                "length": len(y),
                "blocks": fit.model.size,
                "changes": fit.n_changes,
                "mbic": fit.mbic,
                "found": " ".join(map(str, found)),
                "right": float(judge(found, blocks.size)),
                "beside_jump_penalty": float(beside_jump and fit.n_changes > 0),
            } | fit.penalties
