"""Effects, sizes, forecasts and alarms on real series, at placebo dates and with added changes.

A replicate is a hundredth of the series of M3 that the model was not tuned on, and one stretch of
each daily real series.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import cpga
from evaluation import real_series
from replicates import Replicate, Rows

WINDOW = 12  # values after a placebo date, and values that are monitored
PERIODS = {"yearly": 1, "quarterly": 4, "monthly": 12, "daily": 7}
DAILY = "pedestrians", "page_views_r", "page_views_player", "sea_ice", "river"
DAILY_LENGTH, DAILY_HOLDOUT = 400, 14
MIN_BEFORE = 14  # values before a placebo date
CALM = 3  # A stretch has nothing unusual if ETS's one-step errors stay within so many s.d.


def _ets(y: np.ndarray, period: int) -> Any:
    """Damped ETS. As its users do, it takes multiplicative seasons where AICc prefers them."""
    from statsmodels.tsa.exponential_smoothing.ets import ETSModel

    forms: list[tuple[str, str | None]] = [("add", None)]
    if period > 1 and len(y) >= 2 * period + 8:
        forms += [("add", "add"), ("mul", "mul")] if y.min() > 0 else [("add", "add")]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fits = [
            ETSModel(y, error, "add", True, seasonal, period if seasonal else None).fit(disp=False)
            for error, seasonal in forms
        ]
    return min(fits, key=lambda fit: np.nan_to_num(fit.aicc, nan=np.inf))


def _forecasts(y: pd.Series, holdout: int, period: int) -> Iterator[tuple[str, Any]]:
    past, future = y.to_numpy()[:-holdout], y.to_numpy()[-holdout:]
    unit = np.abs(past[period:] - past[:-period]).mean()
    forecast = cpga.analyze(y.iloc[:-holdout]).forecast(holdout)
    yield "MASE", np.abs(forecast["mean"] - future).mean() / unit
    yield "MASE of ETS", np.abs(_ets(past, period).forecast(holdout) - future).mean() / unit
    yield "intervals cover", np.mean((forecast["lower"] <= future) & (future <= forecast["upper"]))


def _interventions(
    y: pd.Series, period: int, rng: np.random.Generator
) -> Iterator[tuple[str, Any]]:
    at = int(rng.integers(max(MIN_BEFORE, len(y) // 2), len(y) - WINDOW + 1))
    part = y.iloc[: at + WINDOW]
    after, date = np.arange(len(part)) >= at, part.index[at]
    placebo = cpga.analyze(part, known=[date]).effect(date)["pvalue"]
    yield "placebo, p ≤ 0.05", placebo <= 0.05
    yield "placebo, p ≤ 0.001", placebo <= 0.001
    middle = y.index[max(MIN_BEFORE, len(y) // 2)]
    placebo = cpga.analyze(y, known=[middle]).effect(middle)["pvalue"]
    yield "placebo at the middle, p ≤ 0.05", placebo <= 0.05
    effect = cpga.analyze(part * np.where(after, 1.3, 1), known=[date]).effect(date)
    yield "a rise of 30% is found", effect["lower"] > 0

    alarm = bool(cpga.analyze(part.iloc[:at]).monitor(part.iloc[at:], horizon=WINDOW))
    yield "alarms", alarm
    errors = _ets(part.to_numpy(), period).resid
    if np.abs(errors[at:]).max() <= CALM * errors[:at].std():
        yield "alarms, nothing unusual", alarm


def _sizes(y: pd.Series, rng: np.random.Generator) -> Iterator[tuple[str, Any]]:
    stepped, position = real_series.add_plain_step(y, rng)
    changes, truth = cpga.analyze(stepped).changes, stepped.iloc[-1] - y.iloc[-1]
    for change in changes[changes["changepoint"] == position].to_dict("records"):
        yield "a step's size is covered", abs(change["size"] - truth) <= 1.96 * change["size_se"]


def _series(replicate: Replicate) -> Iterator[tuple[str, pd.Series, int]]:
    for kind in "yearly", "quarterly", "monthly":
        for y, holdout in real_series.read_m3_holdouts(kind)[1::2][replicate.number :: 100]:
            yield kind, y, holdout
    rng = np.random.default_rng(replicate.seed("daily"))
    for series in real_series.read_labelled(replicate.files["real"]):
        if series.name in DAILY:
            y = series.y.asfreq("D").interpolate()
            start = rng.integers(len(y) - DAILY_LENGTH)
            yield "daily", y.iloc[start : start + DAILY_LENGTH], DAILY_HOLDOUT


def run(replicate: Replicate) -> Rows:
    for kind, y, holdout in _series(replicate):
        rng = np.random.default_rng(replicate.seed(str(y.name)))
        measures = [*_forecasts(y, holdout, PERIODS[kind]), *_sizes(y, rng)]
        if len(y) >= max(MIN_BEFORE + WINDOW, 2 * WINDOW):
            measures += _interventions(y, PERIODS[kind], rng)
        for measure, value in measures:
            yield {"kind": kind, "series": y.name, "measure": measure, "value": float(value)}
