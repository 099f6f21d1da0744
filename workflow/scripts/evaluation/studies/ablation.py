"""What analyze loses if a chosen setting is altered. A replicate is one; the first is none."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

import cpga
from cpga._models.arguments.given import Given
from cpga._models.catalogue import stored_of
from cpga._result.result import make_result
from cpga._search.settings import SearchSettings
from cpga._selection.selection import select
from cpga._selection.settings import Settings
from evaluation import real_series
from evaluation.studies import hard
from evaluation.studies.untidy_series import LENGTHS, quiet, untidy
from replicates import Replicate, Rows

NEVER = 10**6
# The value that turns each rule off. A number that cannot be turned off is halved or doubled.
ALTERED: dict[str, Any] = {
    "min_length": 32,
    "scale_margin": NEVER,
    "log_offset": 0.2,
    "count_mean": 0,
    "outlier_quantile": 0,
    "outlier_factor": 3,
    "tied_share": 1,
    "huber": NEVER,
    "neighbours": 20,
    "cycle_margin": 0,
    "search_penalty": 0,
    "cycle_share": 0,
    "sightings_a_harmonic": 1,
    "sideband_share": 0,
    "min_calendar_turns": 2,
    "calendar_margin": 10,
    "max_unknown_cycles": 1,
    "max_multiple": 1,
    "max_mean_width": 2,
    "min_windows": 6,
    "min_scale_window": 80,
    "local_scale_slack": NEVER,
    "long_gap": NEVER,
    "max_df": NEVER,
    "plateau_window": 20,
    "plateau_share": NEVER,
    "plateau_df": 1,
    "pareto_index": 0,
    "large_jump": 20,
    "fading_ranges": NEVER,
    "n_blocks": 200,
    "max_unblocked": 100,
    "max_held_steps": 15,
    "size_scales": (4, 16, 64),
    "tested_shares": (0, 0),
    "described_shares": (0.002, 0.01),
    "move_rate": 0.45,
    "patience": 4,
    "score_test_share": 1,
    "score_scales": (2, 8),
    "min_cusum": 0,
    "hold_pvalue": 0.05,
    "wandering_chance": 2 / 3,
}
DRAWS, TRACES = 2, 3  # of each kind of simulated series, and of the latency traces


def _scores(replicate: Replicate, settings: Settings) -> Iterator[tuple[str, str, float]]:
    def analyze(y: Any) -> cpga.Result:
        return make_result(
            *select(stored_of(y), Given(), SearchSettings.of("detect", {}), 0.05, settings)
        )

    for series in real_series.read_labelled(replicate.files["real"]):
        result = analyze(series.y)
        checks = series.check(result.changepoints, result.phases["start"].to_numpy()[1:])
        yield "real", series.name, all(checks.values())
    for y, truth in map(real_series.read_latency, replicate.files["latency"][:TRACES]):
        yield "latency", "F2", real_series.f2_score(analyze(y).changepoints, truth)
    for draw in range(DRAWS):  # Every setting meets the same series.
        same = dataclasses.replace(replicate, number=draw)
        for _, kind, case in hard.cases(same):
            yield "hard", kind, hard.is_right(kind, case, analyze(case.y).changepoints)
        rng = np.random.default_rng(same.seed("untidy"))
        for kind in LENGTHS:
            for changes in False, True:
                case = untidy(kind, changes, rng)
                yield "untidy", kind, case.right(analyze(case.y).changepoints)
        for kind, y in quiet(rng).items():
            yield "no change", kind, len(analyze(y).changepoints) == 0


def run(replicate: Replicate) -> Rows:
    name = ["nothing", *ALTERED][replicate.number]
    settings = Settings(**{name: ALTERED[name]}) if name in ALTERED else Settings()
    for panel, kind, score in _scores(replicate, settings):
        yield {"altered": name, "panel": panel, "kind": kind, "score": float(score)}
