"""Every candidate's score on series whose truth is known, for tables/calibration.py to fit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import real_series
from cpga._models.catalogue import stored_of
from cpga._selection.preprocessing import preprocess
from cpga._selection.proposal import propose
from cpga._selection.sustained import LEVEL
from studies import Replicate, Rows, hard_series
from studies.accuracy import SETTINGS
from studies.untidy_series import LENGTHS, Case, quiet, untidy

M3_A_REPLICATE = 3
NO_CHANGE = np.empty(0, dtype=int)


def _m3() -> list[pd.Series]:
    """The first, third, fifth and so on. The others are left for the scoreboard alone."""
    return real_series.read_m3()[::2]


def _cases(replicate: Replicate) -> Iterator[tuple[str, str, Case]]:
    rng = np.random.default_rng(replicate.seed("calibration"))
    for kind in sorted(hard_series.NULLS.keys() - hard_series.BEYOND_THE_MODELS):
        own = np.random.default_rng(replicate.seed(kind))
        yield "hard", kind, Case(hard_series.null_series(kind, own), NO_CHANGE, None)
    for setting, y in quiet(rng).items():
        yield "no change", setting, Case(y, NO_CHANGE, None)
    for kind in LENGTHS:
        for changes in False, True:
            yield "untidy", f"{kind}, changes: {changes}", untidy(kind, changes, rng)
    for setting, model in SETTINGS.items():
        truth = np.array(model.get("changepoints", []))
        yield "tidy", setting, Case(replicate.series(setting, **model), truth, None)
    yield "warming", "three bends", hard_series.warming(rng)
    for at in rng.choice(len(_m3()), M3_A_REPLICATE):
        stepped, position = real_series.add_plain_step(_m3()[at], rng)
        yield "M3", "plain step", Case(stepped, np.array([position]), None)


def _is_right(panel: str, case: Case, found: np.ndarray) -> bool:
    """One change too many is forgiven, since backward elimination comes later."""
    if panel == "M3":
        return bool((np.abs(found - case.truth) <= 2).any())
    if panel == "warming":
        return bool((np.abs(found - case.truth) <= 0.08 * len(case.y)).any())
    near = all((np.abs(found - true) <= 0.05 * len(case.y)).any() for true in case.truth)
    return near and len(case.truth) <= len(found) <= len(case.truth) + (len(case.truth) > 0)


def run(replicate: Replicate) -> Rows:
    for number, (panel, setting, case) in enumerate(_cases(replicate)):
        proposal = propose(preprocess(stored_of(case.y), {}), {})
        steps = [step.count for step in proposal.steps if step.pvalue <= LEVEL]
        for fit in proposal.ranking.fits:
            sustained = proposal.blocks.count_before(fit.model.series.observed[list(fit.best[0])])
            yield {
                "series": number,
                "panel": panel,
                "setting": setting,
                "null": len(case.truth) == 0,
                "blocks": fit.model.size,
                "changes": fit.n_changes,
                "mbic": fit.mbic,
                "right": _is_right(panel, case, np.append(steps, sustained)),
            } | fit.penalties
