"""Series that analyze answers rightly with one of its rules, and wrongly without it.

These are examples of what a rule is for. How much it helps is measured by the ablation study.
"""

import dataclasses
from pathlib import Path

import numpy as np
import pytest

import cpga
import real_series
from cpga._selection.settings import Settings
from studies import hard_series, uneven_series
from studies.ablation import OFF, without
from studies.hard_series import ar1
from studies.untidy_series import LENGTHS, Case, untidy

NONE = np.empty(0, dtype=int)


def stepped(y, truth, sizes):
    return Case(y + (np.arange(len(y))[:, None] >= truth) @ np.array(sizes), np.array(truth), None)


def wave(n, period):
    return np.sin(2 * np.pi * np.arange(n) / period)


KINDS = {
    "short noise": lambda rng: Case(ar1(rng, 25, 0.6), NONE, None),
    "short walk with a step": lambda rng: stepped(np.cumsum(rng.normal(size=60)), [30], [5.5]),
    "a jump in a walk of changing roughness": lambda rng: stepped(
        np.cumsum(rng.normal(size=1500) * np.exp(0.15 * ar1(rng, 1500, 0.99))), [700], [40]
    ),
    "a jump in a t(3) walk": lambda rng: hard_series.hard_change("jump in a t(3) walk", rng),
    "plateaus in t(2) noise": lambda rng: stepped(
        0.3 * np.cumsum(rng.standard_t(2, 600)) / 5 + rng.standard_t(2, 600),
        [100, 160, 400, 450],
        [9, -9, 9, -9],
    ),
}
KINDS |= uneven_series.KINDS
KINDS |= {
    k: lambda rng, k=k: Case(hard_series.null_series(k, rng), NONE, None) for k in hard_series.NULLS
}
KINDS |= {k: lambda rng, k=k: untidy(k, True, rng) for k in LENGTHS}

# By setting, the kind of series and its seed.
EXAMPLES = {
    "scale_margin": ("a multiplicative cycle that grows", 0),
    "harmonic_penalty": ("monthly cycle", 3),
    "few_turns": ("a steady cycle of days", 0),
    "plateau_share": ("plateaus in t(2) noise", 10),
    "pareto_index": ("walk with t(4) steps", 1),
    "min_tail_length": ("short walk with a step", 5),
    "local_scale_slack": ("a jump in a walk of changing roughness", 3),
    "further_gain": ("trend", 131),
    "beside_jump_penalty": ("a jump in a t(3) walk", 29),
    "blocks_a_burst": ("storms that decay", 9),
    "min_blocks": ("persistent 0/1", 19),
    "bend_penalty": ("running total", 0),
    "second_order_penalty": ("GARCH", 18),
    "trend_penalty": ("short", 6),
    "line_penalty": ("walk with t(4) steps", 20),
    "persistence_penalty": ("walk with t(4) steps", 12),
    "short_change_penalty": ("short noise", 7),
}

# These rules show on the real series: by setting, the one that needs it.
REAL = {
    "huber": "network_in",
    "min_windows": "pedestrians",
    "n_blocks": "cpu_5f5533",
    "plateau_df": "pedestrians",
    "imbalance_penalty": "rain",
    "min_sloped_share": "network_in",
    "walk_penalty": "temperature_gistemp",
}

# These rules decide the model: a series, an argument, and the value that it should have.
MODELS = {
    "count_mean": (lambda rng: rng.negative_binomial(2, 0.15, 300), "family", "count"),
    "cycle_share": (lambda rng: rng.normal(size=6000) + 0.2 * wave(6000, 24), "period", None),
    "neighbours": (lambda rng: np.convolve(ar1(rng, 2000, 0.5), wave(24, 12)), "period", None),
    "cycle_margin": (lambda rng: ar1(rng, 300, 0.5), "period", None),
}


@pytest.mark.parametrize("setting", EXAMPLES)
def test_a_rule_decides_the_changes(setting):
    kind, seed = EXAMPLES[setting]
    case = KINDS[kind](np.random.default_rng(seed))
    assert case.right(cpga.analyze(case.y).changepoints)
    with without(setting):
        assert not case.right(cpga.analyze(case.y).changepoints)


@pytest.mark.parametrize("setting", MODELS)
def test_a_rule_decides_the_model(setting):
    make, argument, expected = MODELS[setting]
    series = [
        make(np.random.default_rng(seed)) for seed in range(15 if setting == "cycle_margin" else 1)
    ]
    assert all(cpga.analyze(y).model[argument] == expected for y in series)
    with without(setting):
        assert any(cpga.analyze(y).model[argument] != expected for y in series)


@pytest.mark.parametrize("setting", REAL)
def test_a_rule_makes_a_real_answer_acceptable(setting):
    labelled = real_series.read_labelled(list(Path(__file__).parents[2].glob("data/raw/real/*")))
    series = next((one for one in labelled if one.name == REAL[setting]), None)
    if series is None:
        pytest.skip(
            f"the real series {REAL[setting]!r} is not in data/raw/real: run `make gallery`"
        )

    def is_acceptable():
        result = cpga.analyze(series.y)
        return all(
            series.check(result.changepoints, result.phases["start"].to_numpy()[1:]).values()
        )

    assert is_acceptable()
    with without(setting):
        assert not is_acceptable()


def test_every_setting_is_in_the_ablation_study_and_has_an_example():
    assert OFF.keys() == {*EXAMPLES, *REAL, *MODELS}
    surface = {"critical_gain", "gain_tail_scale"}  # test_pvalues.py checks these.
    assert {field.name for field in dataclasses.fields(Settings)} - surface == OFF.keys()
