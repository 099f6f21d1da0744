"""Series at uneven times, and series whose cycles change. σ is 1."""

import numpy as np
import pandas as pd

from evaluation.studies.hard_series import Generator, ar1
from evaluation.studies.untidy_series import Case

YEAR = 365.25
NO_CHANGE = np.empty(0, dtype=int)


def _days(days: np.ndarray, values: np.ndarray) -> pd.Series:
    return pd.Series(values, pd.Timestamp("1990-01-01") + pd.to_timedelta(days, "D"))


def _yearly(rng: Generator, days: np.ndarray) -> np.ndarray:
    return rng.uniform(3, 8) * np.sin(2 * np.pi * (days / YEAR + rng.random()))


def _composites(rng: Generator) -> Case:
    """The 8-day periods start again each New Year, as a satellite product's do."""
    starts = pd.date_range("1990", periods=15, freq="YS") - pd.Timestamp("1990")
    days = np.sort(
        rng.choice((starts.days.to_numpy()[:, None] + 8 * np.arange(46)).ravel(), 260, False)
    )
    truth = np.array([65, 130, 195]) + rng.integers(-20, 21, 3)
    steps = (np.arange(260)[:, None] >= truth) @ (rng.choice([-1, 1], 3) * rng.uniform(5, 8, 3))
    return Case(_days(days, 30 + _yearly(rng, days) + steps + rng.normal(size=260)), truth, YEAR)


def _scenes(rng: Generator, drop: float = 5) -> Case:
    days, at = np.sort(rng.choice(round(35 * YEAR), 130, False)), rng.integers(30, 100)
    values = 30 + _yearly(rng, days) - drop * (np.arange(130) >= at) + rng.normal(size=130)
    return Case(_days(days, values), np.array([at]) if drop else NO_CHANGE, YEAR)


def _line(rng: Generator) -> Case:
    days = np.sort(np.append(rng.choice(2000, 250, False), 2000 + rng.choice(2000, 50, False)))
    return Case(
        _days(days, rng.uniform(10, 40) * days / 4000 + rng.normal(size=300)), NO_CHANGE, None
    )


def _monthly(rng: Generator, after: float) -> Case:
    t, at = np.arange(240), rng.integers(72, 168)
    wave = np.where(t < at, 3, after) * np.sin(2 * np.pi * (t / 12 + rng.random()))
    y = pd.Series(50 + wave + ar1(rng, 240, 0.3), pd.date_range("1990", periods=240, freq="MS"))
    return Case(y, np.array([at]) if after != 3 else NO_CHANGE, 12)


def _weekly(rng: Generator, kind: str) -> Case:
    t, at = np.arange(364), rng.integers(110, 250)
    weekend, noise = t % 7 > 4, ar1(rng, 364, 0.3)  # The first day is a Monday.
    if kind == "sales":
        values = np.where(weekend & (t >= at), 0, 20 + 4 * weekend + noise)
    else:
        values = 20 - 5 * (weekend - 2 / 7) * ((t < at) | (kind == "steady")) + noise
    return Case(_days(t, values), NO_CHANGE if kind == "steady" else np.array([at]), 7)


def _moving_peak(rng: Generator, delay: float) -> Case:
    days, at = 7 * np.arange(624), rng.integers(200, 424)
    wave = 5 * np.sin(2 * np.pi * ((days - delay * (np.arange(624) >= at)) / YEAR + rng.random()))
    return Case(
        _days(days, 20 + wave + ar1(rng, 624, 0.3)),
        np.array([at]) if delay else NO_CHANGE,
        YEAR / 7,
    )


def _multiplicative(rng: Generator) -> Case:
    t = np.arange(180)
    logs = 0.01 * t + 0.25 * np.sin(2 * np.pi * (t / 12 + rng.random())) + 0.04 * ar1(rng, 180, 0.3)
    return Case(
        pd.Series(100 * np.exp(logs), pd.date_range("1990", periods=180, freq="MS")), NO_CHANGE, 12
    )


KINDS = {
    "8-day composites, three steps": _composites,
    "scenes on any days, one drop": _scenes,
    "scenes on any days, no change": lambda rng: _scenes(rng, 0),
    "a line sampled unevenly, no change": _line,
    "a yearly amplitude from 3 to 7": lambda rng: _monthly(rng, 7),
    "a weekend dip that ends": lambda rng: _weekly(rng, "dip"),
    "weekend sales that fall to 0": lambda rng: _weekly(rng, "sales"),
    "a yearly peak six weeks later": lambda rng: _moving_peak(rng, 42),
    "a steady cycle of months": lambda rng: _monthly(rng, 3),
    "a steady cycle of days": lambda rng: _weekly(rng, "steady"),
    "a steady cycle of weeks": lambda rng: _moving_peak(rng, 0),
    "a multiplicative cycle that grows": _multiplicative,
}
