"""p-values, against fresh simulations."""

import numpy as np
import pytest
from scipy.stats import binom, t

import cpga
from cpga._inference.uncertainty.significance import tail_bound
from cpga._numerics.compiled import student_t_profile
from evaluation.studies.hard_series import ar1
from reference import assert_rate_at_most, generators


def test_analyzes_pvalues_keep_their_level_in_autoregressions_and_walks():
    series = [ar1(rng, n, phi) for rng in generators(50) for n in (40, 200) for phi in (0, 0.8, 1)]
    pvalues = np.array([cpga.analyze(y).pvalue for y in series])
    for level in 0.05, 0.01, 0.001:
        assert_rate_at_most(pvalues <= level, level)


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
