"""Slow, plain computations that share no code with cpga, and the series that tests use."""

from itertools import combinations, pairwise, product

import numpy as np
from scipy.linalg import cholesky, solve_triangular, toeplitz
from scipy.signal import lfilter
from scipy.stats import binom
from statsmodels.tsa.arima_process import arma_acovf

import cpga

PAPER_SERIES = {
    "A": {"seed": 12345, "changepoints": [249, 749], "shifts": [2, -2]},
    "B": {"seed": 123456, "changepoints": [249, 749], "shifts": [2, -2], "ma": [0.8]},
    "C": {"seed": 1234, "changepoints": [499], "shifts": [2]},
}


def paper_series(name):
    return cpga.ts_sim(1000, intercept=0.5, ar=[0.5], rng="r", **PAPER_SERIES[name])


def noise(n, seed, ar=(), ma=()):
    shocks = np.random.RandomState(seed).standard_normal(n + 500)
    return lfilter([1, *ma], [1, *(-np.array(ar))], shocks)[500:]


def steps(n, changepoints, levels):
    return np.repeat(np.array(levels, dtype=float), np.diff([0, *changepoints, n]))


def stationary(rng, order, largest=0.85):
    """AR coefficients from random partial autocorrelations."""
    coefficients = np.empty(0)
    for partial in rng.uniform(-largest, largest, order):
        coefficients = np.append(coefficients - partial * coefficients[::-1], partial)
    return coefficients


def design(n, changepoints, change="mean", trend=False, exog=None):
    """The columns in the order of Result.params."""
    t = np.arange(1, n + 1.0)
    inside = [1.0 * ((t > a) & (t <= b)) for a, b in pairwise([*changepoints, n])]
    columns = [np.ones(n), *([t] if change == "trend" else [t / n] if trend else [])]
    columns += [*([] if exog is None else np.transpose(exog)), *inside]
    return np.column_stack(columns + [t * column for column in inside if change == "trend"])


def dense_fit(y, x, ar, ma):
    """Generalised least squares at given coefficients: log L, the estimates and their errors."""
    return dense_gls(y, x, toeplitz(arma_acovf(np.r_[1, -np.array(ar)], np.r_[1, ma], len(y))))


def dense_gls(y, x, covariance):
    seen = ~np.isnan(y)
    root = cholesky(covariance[np.ix_(seen, seen)], lower=True)
    white_x, white_y = (solve_triangular(root, a[seen], lower=True) for a in (x, y))
    beta = np.linalg.lstsq(white_x, white_y, rcond=None)[0]
    n, variance = seen.sum(), np.mean((white_y - white_x @ beta) ** 2)
    loglik = -n / 2 * (1 + np.log(2 * np.pi * variance)) - np.log(np.diag(root)).sum()
    return loglik, beta, np.sqrt(variance * np.diag(np.linalg.inv(white_x.T @ white_x)))


def coefficients(result, kind):
    return result.params.filter(regex=rf"^{kind}\d+$").to_numpy()


def fit_at(objective, changepoints):
    """A Result at these changepoints: a population of two copies that never varies."""
    return cpga.cptga(
        objective,
        operators="paper",
        suggestions=[changepoints] * 2,
        pop_size=2,
        p_crossover=0,
        p_mutation=0,
        patience=1,
    )


def segmentations(n, min_dist, most):
    for m in range(most + 1):
        for changepoints in combinations(range(min_dist, n - min_dist + 1), m):
            if not m or np.diff([0, *changepoints]).min() >= min_dist:
                yield changepoints


def lowest_score(objective, min_dist, most, ar=(0,), ma=(0,)):
    return min(
        objective(changepoints, {"ar": p, "ma": q})
        for changepoints, p, q in product(segmentations(objective.n, min_dist, most), ar, ma)
    )


def generators(count):
    """Random generators with the seeds 0, 1, 2 and so on."""
    return [np.random.default_rng(seed) for seed in range(count)]


def assert_rate_at_most(events, rate):
    """The exact binomial test, at 1%."""
    assert sum(events) <= binom.ppf(0.99, len(events), rate), f"{sum(events)} of {len(events)}"


def assert_rate_at_least(events, rate):
    """The exact binomial test, at 1%. It must fail a rate that is 20 points too low."""
    fewest = binom.ppf(0.01, len(events), rate)
    assert fewest / len(events) >= rate - 0.2, f"{len(events)} seeds are too few to check {rate}"
    assert sum(events) >= fewest, f"{sum(events)} of {len(events)}"
