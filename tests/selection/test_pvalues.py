"""The curves that give p-values, against fresh simulations."""

import numpy as np
import pytest
from scipy.stats import binom

import cpga
from cpga._inference.significance import tail_bound
from studies.hard_series import BEYOND_THE_MODELS, NULLS


def test_analyzes_pvalues_are_near_their_level_over_the_hard_nulls():
    rng, kinds = np.random.default_rng(0), sorted(NULLS.keys() - BEYOND_THE_MODELS)
    pvalues = np.array([cpga.analyze(1.0 * NULLS[kind](rng, 300)).pvalue for kind in kinds * 25])
    for level in 0.05, 0.01:  # The surface is fitted to at most 1.5 times the level, on average.
        assert np.sum(pvalues <= level) <= binom.ppf(0.99, len(pvalues), 1.5 * level)
    assert np.sum(pvalues <= 0.05) >= binom.ppf(0.01, len(pvalues), 0.025)


def test_the_pvalue_does_not_depend_on_alpha():
    y = cpga.ts_sim(200, changepoints=[100], shifts=[1.2], ar=[0.4], seed=1)
    assert len({cpga.analyze(y, alpha=alpha).pvalue for alpha in (0.001, 0.05, 0.5)}) == 1


@pytest.mark.parametrize(("n", "phi"), [(50, 0), (50, 0.8), (300, 0.5)])
def test_the_bound_for_detect_lies_above_the_simulated_tail(n, phi):
    bounds = []
    for seed in range(200):
        y = cpga.ts_sim(n, ar=[phi], seed=seed)
        gain = cpga.ARMAObjective(y, ar=1)([]) - cpga.detect(y, ar=1).score
        bounds.append(tail_bound(gain, n * (1 - phi) / (1 + phi), n, 1) if gain > 1e-6 else 1)
    assert np.sum(np.array(bounds) <= 0.05) <= binom.ppf(0.99, 200, 0.05)
