"""Series with the faults of real ones. σ is the innovations' standard deviation, 1."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import cpga

# By kind, the range of its lengths.
LENGTHS = {
    "short": (40, 80),
    "trend": (150, 1000),
    "monthly cycle": (144, 720),
    "weekly cycle": (140, 1100),
    "yearly cycle": (1100, 3000),
    "spikes": (150, 1500),
    "t errors": (150, 1500),
    "drifting walk": (150, 1500),
    "bends": (200, 1000),
    "cycle, trend and spikes": (240, 900),
}
CYCLES = {
    "monthly cycle": (12, "MS"),
    "weekly cycle": (7, "D"),
    "yearly cycle": (365.25, "D"),
    "cycle, trend and spikes": (12, "MS"),
}
SHIFT = 2.0, 3.5
JUMP = 8.0, 12.0  # of a walk: a step of 3σ is no more than its own largest


@dataclass(frozen=True)
class Case:
    y: np.ndarray | pd.Series
    truth: np.ndarray
    period: float | None

    def right(self, found: np.ndarray) -> bool:
        """The true number of changes, each within 5% of n of its place."""
        same = len(found) == len(self.truth)
        return same and bool(np.all(np.abs(found - self.truth) <= 0.05 * len(self.y)))


def _errors(kind: str, n: int, rng: np.random.Generator) -> np.ndarray:
    if kind == "drifting walk":
        return np.cumsum(rng.normal(rng.choice([-1, 1]) * rng.uniform(0.05, 0.4), 1, n))
    phi = rng.uniform(0.3, 0.6)
    if kind != "t errors":
        return cpga.ts_sim(n, ar=[phi], seed=int(rng.integers(2**32)))
    shocks = rng.standard_t(3, n + 50) / np.sqrt(3)
    return np.convolve(shocks, phi ** np.arange(50))[50 : n + 50]


def untidy(kind: str, changes: bool, rng: np.random.Generator) -> Case:
    n = round(np.exp(rng.uniform(*np.log(LENGTHS[kind]))))
    m = changes * (1 if n < 300 or kind == "short" else int(rng.integers(1, 3)))
    truth = np.round(n * (np.arange(1, m + 1) + rng.uniform(-0.25, 0.25, m)) / (m + 1)).astype(int)
    y, t, signs = _errors(kind, n, rng), np.arange(1, n + 1), rng.choice([-1, 1], m + 1)
    if kind == "bends":  # the line moves by 12 to 24σ over a regime, against its old course
        sizes = signs[0] * (-1) ** np.arange(m) * rng.uniform(12, 24, m) * (m + 1) / n
        y += np.maximum(0, t[:, None] - truth) @ sizes
    else:
        low, high = JUMP if kind == "drifting walk" else SHIFT
        sizes = rng.uniform(low, high, m)
        y += (t[:, None] > truth) @ (signs[1:] * sizes)
    if "trend" in kind or kind == "bends":
        y += signs[0] * rng.uniform(3, 12) * t / n
    if "spikes" in kind:
        y += (rng.random(n) < 0.02) * rng.choice([-1, 1], n) * rng.uniform(6, 15, n)
    period, step = CYCLES.get(kind, (None, None))
    if period:
        for k, size in enumerate(rng.uniform(2, 8) * np.array([1, rng.uniform(0, 0.4)]), 1):
            y += size * np.sin(2 * np.pi * (k * t / period + rng.random()))
        if rng.random() < 0.5:  # half have dates
            return Case(
                pd.Series(y, pd.date_range("1950-01-01", periods=n, freq=step)), truth, period
            )
    return Case(y, truth, period)


def quiet(rng: np.random.Generator) -> dict[str, np.ndarray]:
    """Series with no change that invite false ones, by name."""

    def ar(n: int, phi: float) -> np.ndarray:
        return cpga.ts_sim(n, ar=[phi], seed=int(rng.integers(2**32)))

    series = {f"n = {n}, AR {phi}": ar(n, phi) for n in (10, 20, 50, 100) for phi in (0, 0.5, 0.8)}
    for cycles, period in (2, 52), (3, 52), (2, 365.25), (3, 365.25):
        t = np.arange(round(cycles * period))
        wave = rng.uniform(2, 6) * np.sin(2 * np.pi * (t / period + rng.random()))
        series[f"{cycles} cycles of {period}"] = ar(len(t), 0.5) + wave
    n = int(rng.integers(200, 3000))
    series["rain"] = (rng.random(n) < 0.35) * rng.gamma(0.7, 10, n)
    series["rare counts"] = 1.0 * rng.poisson(rng.uniform(0.05, 0.3), n)
    series["log-normal"] = rng.lognormal(0, 1, n // 3)
    return series
