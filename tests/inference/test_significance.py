"""The bootstrap p-value after detect, for the models that simulate their own kind of data."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import cpga
from reference import noise, steps

N = 80


def counts(seed, size):
    rates = 6 + size * np.sqrt(6) * steps(N, [N // 2], [0, 1])
    return np.random.default_rng(seed).poisson(rates), {"family": "count"}


def frame(seed, size):
    columns = [noise(N, 2 * seed + k) + steps(N, [N // 2], [0, 0.7 * size]) for k in range(2)]
    return pd.DataFrame(np.transpose(columns)), {}


def uneven(seed, size):
    times = np.cumsum(np.random.default_rng(seed).exponential(size=N))
    return pd.Series(noise(N, seed) + steps(N, [N // 2], [0, size]), times), {}


@pytest.mark.parametrize("make", [counts, frame, uneven])
def test_it_keeps_its_level_and_finds_a_moderate_change(make):
    def n_rejected(size, n_series):
        cases = (make(seed, size) for seed in range(n_series))
        # Such a low penalty admits a change in most series, so that the bootstrap has to run.
        fits = (cpga.detect(y, criterion=6, max_changepoints=1, **given) for y, given in cases)
        return sum(fit.pvalue <= 0.05 for fit in fits)

    assert n_rejected(0, 20) <= binom.ppf(0.99, 20, 0.05)
    assert n_rejected(1.5, 3) >= 2
