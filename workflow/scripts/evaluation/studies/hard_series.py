"""Simulated series with the traits that mislead changepoint tests on real data."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.signal import fftconvolve, lfilter

from evaluation.studies.untidy_series import SHIFT, Case

Generator = np.random.Generator
LENGTHS = 200, 1000  # the least and the greatest
BURN_IN = 500


def ar1(rng: Generator, n: int, phi: float) -> np.ndarray:
    return lfilter([1], [1, -phi], rng.normal(size=n + BURN_IN))[BURN_IN:]


def _walk(rng: Generator, n: int) -> np.ndarray:
    return np.cumsum(rng.normal(size=n))


def _storms(rng: Generator, n: int) -> np.ndarray:
    bursts = (rng.random(n + BURN_IN) < rng.choice([0.03, 0.05])) * rng.exponential(10, n + BURN_IN)
    return 1 + lfilter([1], [1, -rng.choice([0.8, 0.9])], bursts)[BURN_IN:] + rng.normal(0, 0.1, n)


def _arfima(rng: Generator, n: int, d: float = 0.3) -> np.ndarray:
    lags = np.arange(1, 5 * n)
    weights = np.append(1, np.cumprod((lags - 1 + d) / lags))
    return fftconvolve(rng.normal(size=6 * n - 1), weights, "valid")


def _garch(rng: Generator, n: int) -> np.ndarray:
    values, variance = rng.normal(size=n + BURN_IN), 1.0
    for t in range(len(values)):
        values[t] *= np.sqrt(variance)
        variance = 0.05 + 0.1 * values[t] ** 2 + 0.85 * variance
    return values[BURN_IN:]


# Series with no change, from a generator and a length.
NULLS: dict[str, Callable[[Generator, int], np.ndarray]] = {
    "zero-inflated counts": lambda rng, n: rng.poisson(20, n) * rng.integers(2, size=n),
    "walk with t(4) steps": lambda rng, n: np.cumsum(rng.standard_t(4, n)),
    "persistent 0/1": lambda rng, n: np.cumsum(rng.random(n) < rng.choice([0.05, 0.1])) % 2,
    "rounded AR 0.9": lambda rng, n: np.round(ar1(rng, n, 0.9) / rng.choice([2, 3])),
    "Poisson with growth": lambda rng, n: rng.poisson(
        rng.choice([1, 2, 5]) * np.exp(3 * np.arange(n) / n)
    ),
    "storms that decay": _storms,
    "running total": lambda rng, n: np.cumsum(rng.gamma(rng.choice([0.5, 2]), size=n)),
    "ARFIMA, d = 0.3": _arfima,
    "GARCH": _garch,
}
BEYOND_THE_MODELS = {"ARFIMA, d = 0.3", "GARCH"}  # These are measured, and not tuned on.


def null_series(kind: str, rng: Generator) -> np.ndarray:
    return NULLS[kind](rng, round(np.exp(rng.uniform(*np.log(LENGTHS))))).astype(float)


def _hourly_load(rng: Generator) -> Case:
    hours = pd.date_range("2024-01-01", periods=8 * 168, freq="h")
    t = np.arange(len(hours))
    truth = np.array([rng.integers(300, 550), rng.integers(800, 1050)])
    daily = 20 * np.sin(2 * np.pi * (t - 8) / 24) * np.where(hours.day_of_week > 4, 0.5, 1)
    load = 100 + daily - 15 * (hours.day_of_week > 4) + 2 * ar1(rng, len(t), 0.5)
    return Case(pd.Series(load + (t[:, None] >= truth) @ [12, -18], hours), truth, 168)


def hard_change(kind: str, rng: Generator) -> Case:
    if kind == "steps in hourly load":
        return _hourly_load(rng)
    n, start = 500, int(rng.integers(125, 375))
    since = np.arange(n) - start
    if kind == "jump in a t(3) walk":
        y = np.cumsum(rng.standard_t(3, n)) / np.sqrt(3) + 35 * (since >= 0)
    elif kind == "dip that fades":
        y = ar1(rng, n, 0.5) - 25 * (since >= 0) * np.clip(1 - since / 10, 0, 1)
    else:
        y = 0.3 * _walk(rng, n) + ar1(rng, n, 0) + 8 * (since >= 0)
    return Case(y, np.array([start]), None)


# By kind, whether the changes must be found alone.
HARD_CHANGES = {
    "jump in a t(3) walk": False,
    "dip that fades": False,
    "step on a walk plus noise": False,
    "steps in hourly load": True,
}


LOPSIDED = "a late shift", "a brief episode", "a shift beside a step"


def lopsided(kind: str, rng: Generator) -> Case:
    """Shifts of 2 to 3.5σ that are near an end, close together, or beside a far larger step."""
    n, size = int(rng.choice([500, 1000])), rng.choice([-1, 1]) * rng.uniform(*SHIFT)
    start, brief = rng.uniform(0.2, 0.4), rng.uniform(0.05, 0.12)
    shares, sizes = {
        "a late shift": ([1 - brief], [size]),
        "a brief episode": ([start, start + brief], [size, -size]),
        "a shift beside a step": ([start, 0.7], [12, size]),
    }[kind]
    truth = np.round(n * np.array(shares)).astype(int)
    y = ar1(rng, n, rng.uniform(0.3, 0.6)) + (np.arange(n)[:, None] >= truth) @ np.array(sizes)
    return Case(y, truth, None)
