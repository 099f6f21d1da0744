"""The curves that give p-values, against fresh simulations."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import binom, t
from statsmodels.api import OLS, add_constant

import cpga
from cpga._inference.significance import tail_bound
from cpga._numerics.compiled import student_t_profile
from cpga._selection.level_shift import _whitening_filter, level_shifts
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


def test_the_level_shift_statistic_is_that_of_generalised_least_squares():
    y = cpga.ts_sim(120, changepoints=[70], shifts=[8], ar=[0.3], seed=0)
    steps = np.diff(y) - np.median(np.diff(y))
    shift = level_shifts(steps, 0.05)[0]
    whitened = lfilter(_whitening_filter(steps), 1, [steps, np.arange(119) == 69])
    dense = OLS(whitened[0], add_constant(whitened[1])).fit()
    assert shift.n_before == 70 and shift.t == pytest.approx(dense.tvalues[1], rel=0.02)


def test_the_level_shift_test_keeps_its_level_on_random_walks():
    walks = np.random.default_rng(0).normal(size=(1000, 59))
    rejected = sum(
        level_shifts(steps - np.median(steps), 0.05)[0].pvalue <= 0.05 for steps in walks
    )
    assert binom.ppf(0.01, 1000, 0.03) <= rejected <= binom.ppf(0.99, 1000, 0.05)


def test_the_fit_of_students_t_against_scipy():
    values = np.random.default_rng(0).standard_t(4, 300)
    dfs = np.array([2.0, 4.0, 30.0])
    likelihoods, scales = student_t_profile(values, dfs, 1e-3)
    for df, likelihood, scale in zip(dfs, likelihoods, scales, strict=True):
        assert scale == pytest.approx(t.fit(values, f0=df, floc=0)[2], rel=1e-3)
        assert likelihood == pytest.approx(t.logpdf(values, df, scale=scale).sum())


def test_a_plain_shift_between_long_regimes_is_beyond_doubt():
    for seed in range(5):
        y = cpga.ts_sim(
            5000, changepoints=[1250, 2500, 3750], shifts=[3, 0, 3], ar=[0.5], seed=seed
        )
        assert cpga.analyze(y, alpha=0.001).changepoints == pytest.approx([1250, 2500, 3750], abs=8)
