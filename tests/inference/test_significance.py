"""The p-values after detect, and its defaults in short series, by their rates."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import cpga
from reference import noise, steps

N = 80


def plain(seed, size):
    return noise(N, seed, [0.3]) + steps(N, [N // 2], [0, 1.3 * size]), {}


def counts(seed, size):
    rates = 6 + size * np.sqrt(6) * steps(N, [N // 2], [0, 1])
    return np.random.default_rng(seed).poisson(rates), {"family": "count"}


def frame(seed, size):
    columns = [noise(N, 2 * seed + k) + steps(N, [N // 2], [0, 0.7 * size]) for k in range(2)]
    return pd.DataFrame(np.transpose(columns)), {}


def uneven(seed, size):
    times = np.cumsum(np.random.default_rng(seed).exponential(size=N))
    return pd.Series(noise(N, seed) + steps(N, [N // 2], [0, size]), times), {}


@pytest.mark.parametrize("make", [plain, counts, frame, uneven])
def test_it_keeps_its_level_under_a_low_penalty_and_finds_a_moderate_change(make):
    def n_rejected(size, n_series):
        cases = (make(seed, size) for seed in range(n_series))
        fits = [cpga.detect(y, criterion=4, **given) for y, given in cases]
        return sum(min([fit.pvalue, *fit.changes["pvalue"]]) <= 0.05 for fit in fits)

    assert n_rejected(0, 100) <= binom.ppf(0.99, 100, 0.05)
    assert n_rejected(1.5, 30) >= 25


def test_the_p_value_does_not_depend_on_the_criterion():
    for seed in range(10):
        y = plain(seed, 0.5)[0]
        pvalues = [cpga.detect(y, ar=(0, 2), criterion=c).pvalue for c in (2, "bic", "mdl", 50)]
        assert pvalues == pytest.approx([pvalues[0]] * 4)


def test_power_for_a_small_shift():
    series = (noise(120, seed) + steps(120, [60], [0, 0.7]) for seed in range(300))
    assert sum(cpga.detect(y).pvalue <= 0.05 for y in series) >= binom.ppf(0.01, 300, 0.75)


@pytest.mark.parametrize("n", [20, 50, 99, 100])
def test_short_autocorrelated_series_seldom_get_a_false_change(n):
    found = sum(len(cpga.detect(noise(n, seed, [0.5])).changepoints) > 0 for seed in range(300))
    assert found <= binom.ppf(0.99, 300, 0.08)


def test_a_large_shift_in_a_short_series_is_found_exactly():
    series = (noise(50, seed, [0.5]) + steps(50, [25], [0, 4]) for seed in range(200))
    assert sum(cpga.detect(y).changepoints.tolist() == [25] for y in series) >= 160


def test_a_stated_criterion_or_order_keeps_its_meaning_in_a_short_series():
    y = noise(50, 0)
    assert cpga.detect(y, criterion="mbic").model["ar"] == (0, 3)
    assert cpga.detect(y, ar=(0, 3)).model["criterion"] == "mbic"
    assert cpga.detect(y).model["ar"] == 1


def test_intervals_are_nested():
    for seed in range(40):
        result = cpga.detect(plain(seed, 0.6)[0], n_changepoints=2)
        intervals = [result.confint(level) for level in np.linspace(0.5, 0.99, 12)]
        assert (np.diff([interval["lower"] for interval in intervals], axis=0) <= 0).all()
        assert (np.diff([interval["upper"] for interval in intervals], axis=0) >= 0).all()


def test_the_summary_names_a_near_tie_when_no_change_scores_nearly_as_well():
    n_ties = 0
    for seed in range(60):
        y = plain(seed, 0.7)[0]
        result = cpga.detect(y, ar=1, max_changepoints=1)
        if len(result.changepoints) and result.changes["evidence"][0] < 2:
            assert "near tie" in result.summary()
            n_ties += 1
    assert n_ties > 0
    assert "near tie" not in cpga.detect(plain(0, 6)[0], max_changepoints=1).summary()
