"""False alarms and delays of Result.monitor, beside FOCuS if that is installed.

Each series is watched for as many values as were fitted: once with no change, and once with a shift
of 2 standard deviations a quarter of the way through.
"""

from functools import partial

import numpy as np
from scipy.signal import lfilter

import cpga
from evaluation import peers
from replicates import Replicate, Rows

# By name: the fitted length, the AR coefficient, and what else the series has.
SETTINGS = {
    "n = 100, AR 0": (100, 0.0, None),
    "n = 100, AR 0.8": (100, 0.8, None),
    "n = 300, AR 0.5": (300, 0.5, None),
    "n = 1000, AR 0.8": (1000, 0.8, None),
    "n = 300, AR 0.5, a cycle": (300, 0.5, "cycle"),
    "n = 300, AR 0.5, t(3)": (300, 0.5, "tails"),
    "n = 300, AR 0.5, a spike": (300, 0.5, "spike"),
}
BURN_IN = 100


def _focus(values: np.ndarray) -> np.ndarray:
    """The running maximum of FOCuS's statistic, for values that should be N(0, 1)."""
    from changepoint_online import Focus, Gaussian

    detector, statistics = Focus(Gaussian(loc=0.0)), []
    for value in values:
        detector.update(float(value))
        statistics.append(detector.statistic())
    return np.maximum.accumulate(statistics)


def _estimated_innovations(fitted: np.ndarray, period: int, new: np.ndarray) -> np.ndarray:
    """As FOCuS's user would get them: by seasonal means and an AR(1), fitted by least squares."""
    n, y = len(fitted), np.append(fitted, new)
    seasons = np.arange(len(y)) % period
    y = y - (np.bincount(seasons[:n], fitted) / np.bincount(seasons[:n]))[seasons]
    innovations = y[1:] - y[:-1] * (y[1:n] @ y[: n - 1]) / (y[: n - 1] @ y[: n - 1])
    return innovations[n - 1 :] / innovations[: n - 1].std()


def _records(statistics: np.ndarray, start: int) -> str:
    """Each new maximum as delay:value, from which the delay at any threshold follows."""
    rises = np.flatnonzero(np.diff(statistics, prepend=0) > 0)
    return " ".join(f"{t + 1 - start}:{statistics[t]:.2f}" for t in rises[statistics[rises] < 100])


def run(replicate: Replicate) -> Rows:
    for setting, (n, phi, extra) in SETTINGS.items():
        rng, size = np.random.default_rng(replicate.seed(setting)), 2 * n + BURN_IN
        shocks = rng.standard_t(3, size) / np.sqrt(3) if extra == "tails" else rng.normal(size=size)
        errors, t, start = lfilter([1], [1, -phi], shocks)[BURN_IN:], np.arange(2 * n), n // 4
        y = (
            errors
            + (extra == "cycle") * 4 * np.sin(t * np.pi / 6)
            + (extra == "spike") * 10 * (t == n + n // 2)
        )
        shift = 2 / np.sqrt(1 - phi**2) * (t[:n] >= start)
        fit = cpga.detect(y[:n], period=12 if extra == "cycle" else None, max_changepoints=0)
        position = fit.monitor(y[n:] + shift).position
        row = {
            "setting": setting,
            "false alarm": bool(fit.monitor(y[n:])),
            "delay": (position or n) - start,
            "longest": n - start,
        }
        if peers.is_installed("changepoint_online"):
            innovations = shocks[-n:]
            row["innovations, no change"] = _focus(innovations)[-1]
            row["innovations, change"] = _records(
                _focus(innovations + lfilter([1, -phi], [1], shift)), start
            )
            estimated = partial(_estimated_innovations, y[:n], 12 if extra == "cycle" else 1)
            row["estimates, no change"] = _focus(estimated(y[n:]))[-1]
            row["estimates, change"] = _records(_focus(estimated(y[n:] + shift)), start)
            row["raw, no change"] = _focus((y[n:] - y[:n].mean()) / y[:n].std())[-1]
            row["normal, no change"] = _focus(rng.normal(size=n))[-1]
        yield row
