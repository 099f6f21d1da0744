"""What analyze loses without each of its rules. A replicate is one setting; the first is none."""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

import cpga
import real_series
from cpga._selection.settings import SETTINGS
from studies import Replicate, Rows, hard
from studies.untidy_series import LENGTHS, quiet, untidy

NEVER = 10**6
# The value that turns each rule off. A number that cannot be turned off is halved or doubled.
OFF: dict[str, Any] = {
    "scale_margin": NEVER,
    "count_mean": 0,
    "huber": NEVER,
    "neighbours": NEVER,
    "harmonic_penalty": 0,
    "cycle_margin": 0,
    "cycle_share": 0,
    "few_turns": 0,
    "min_windows": 6,
    "local_scale_slack": NEVER,
    "plateau_share": NEVER,
    "plateau_df": 1,
    "pareto_index": 20,
    "min_tail_length": 0,
    "n_blocks": 320,
    "blocks_a_burst": NEVER,
    "min_blocks": 1,
    "min_sloped_share": 0,
    "bend_penalty": 0,
    "further_gain": -NEVER,
    "second_order_penalty": 0,
    "trend_penalty": 0,
    "line_penalty": 0,
    "walk_penalty": 0,
    "persistence_penalty": 0,
    "imbalance_penalty": 0,
    "short_change_penalty": 0,
    "beside_jump_penalty": 0,
}
DRAWS, TRACES = 2, 3  # of each kind of simulated series, and of the latency traces


@contextmanager
def without(setting: str | None) -> Iterator[None]:
    before = vars(SETTINGS).copy()
    vars(SETTINGS).update({setting: OFF[setting]} if setting else {})
    try:
        yield
    finally:
        vars(SETTINGS).update(before)


def _scores(replicate: Replicate) -> Iterator[tuple[str, str, float]]:
    for series in real_series.read_labelled(replicate.files["real"]):
        result = cpga.analyze(series.y)
        checks = series.check(result.changepoints, result.phases["start"].to_numpy()[1:])
        yield "real", series.name, all(checks.values())
    for y, truth in map(real_series.read_latency, replicate.files["latency"][:TRACES]):
        yield "latency", "F2", real_series.f2_score(cpga.analyze(y).changepoints, truth)
    for draw in range(DRAWS):  # Every setting meets the same series.
        same = dataclasses.replace(replicate, number=draw)
        for _, kind, case in hard.cases(same):
            yield "hard", kind, hard.is_right(kind, case, cpga.analyze(case.y).changepoints)
        rng = np.random.default_rng(same.seed("untidy"))
        for kind, case in (
            (k, untidy(k, changes, rng)) for k in LENGTHS for changes in (False, True)
        ):
            yield "untidy", kind, case.right(cpga.analyze(case.y).changepoints)
        for kind, y in quiet(rng).items():
            yield "no change", kind, len(cpga.analyze(y).changepoints) == 0


def run(replicate: Replicate) -> Rows:
    setting = [None, *OFF][replicate.number]
    with without(setting):
        scores = list(_scores(replicate))
    for panel, kind, score in scores:
        yield {"without": setting or "nothing", "panel": panel, "kind": kind, "score": float(score)}
