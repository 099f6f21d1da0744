"""Whatever the series, its times and the options, a call gives sane numbers or our own error."""

import datetime
import warnings

import numpy as np
import pandas as pd
import pytest

import cpga
from evaluation.studies.hard_series import ar1

REACH = 10  # ranges of the data, within which any level must lie
VALUES = {
    "noise": lambda rng, n: 10 + ar1(rng, n, 0.5),
    "step": lambda rng, n: 100 + rng.normal(size=n) + 30 * (np.arange(n) > n // 3),
    "walk": lambda rng, n: rng.standard_t(3, n).cumsum(),
    "counts": lambda rng, n: 1.0 * rng.poisson(rng.choice([0.3, 5]), n),
    "season": lambda rng, n: 20 + 5 * np.sin(np.arange(n) * np.pi / 6) + rng.normal(size=n),
    "holes": lambda rng, n: np.where(rng.random(n) < 0.3, np.nan, rng.lognormal(size=n)),
    "two modes": lambda rng, n: 1e9 * (80 + 60 * (rng.random(n) < 0.3) + rng.normal(size=n)),
}


def bursts(rng, n):
    gaps = np.where(rng.random(n) < 0.85, rng.exponential(0.02, n), rng.exponential(200, n))
    return pd.Timestamp("2020") + pd.to_timedelta((gaps + 0.001).cumsum(), unit="D")


TIMES = {
    "none": lambda rng, n: pd.RangeIndex(n),
    "months": lambda rng, n: pd.period_range("1990-01", periods=n, freq="M"),
    "dates": lambda rng, n: [datetime.date(2020, 1, 1) + datetime.timedelta(k) for k in range(n)],
    "uneven": lambda rng, n: rng.exponential(size=n).cumsum(),
    "bursts": bursts,
    "stray": lambda rng, n: pd.date_range("2024", periods=n - 1, freq="s").insert(
        0, pd.Timestamp(0)
    ),
}
OPTIONS = [
    *[{}] * 6,
    *({"change": change} for change in ("trend", "slope", "meanvar")),
    {"trend": True},
    {"period": 12},
    {"period": 365.25},
    {"d": 1},
    {"transform": "log"},
    {"family": "count"},
    {"outliers": True},
    {"min_shift": "5%"},
    {"holidays": "US"},
]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def assert_near(values, y, what):
    values, room = np.asarray(values, dtype=float), REACH * (y.max() - y.min())
    assert ((y.min() - room <= values) & (values <= y.max() + room)).all(), what


def assert_is_our_own(error, options):
    """It was raised by a `raise` of ours, and names an argument or the data."""
    last = error.traceback[-1]
    assert "cpga" in last.path.parts and "raise " in str(last.statement)
    assert any(word in str(error.value) for word in (*options, "y ", "series", "fit", "values"))


def ask_everything(function, y, new, options):
    result = function(y, **options)
    assert_near(np.asarray(result.fitted)[y.notna()], y, "fitted")
    assert_near(result.phases[["from", "to"]], y, "phases")
    if result.model["change"] != "slope":
        assert_near(y.mean() + result.changes["size"], y, "sizes")
    assert result.changes[["size", "pvalue", "importance"]].notna().all(axis=None)
    assert result.confint().notna().all(axis=None) and "nan" not in result.summary()
    forecast = result.forecast(2)
    assert_near(forecast["mean"], y, "forecast")
    assert forecast.notna().all(axis=None)
    for changepoint in result.changepoints[:1] if result.model["change"] != "variance" else ():
        assert result.effect(int(changepoint))[["mean", "lower", "upper"]].notna().all()
    assert "nan" not in result.monitor(new).summary()


@pytest.mark.parametrize("seed", range(150))
def test_one_series(seed):
    rng = np.random.default_rng(seed)
    n, options = pick(rng, [28, 60, 200]), pick(rng, OPTIONS)
    whole = pd.Series(
        pick(rng, list(VALUES.values()))(rng, n), pick(rng, list(TIMES.values()))(rng, n)
    )
    function = pick(rng, [cpga.analyze, cpga.detect])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", cpga.ChangepointWarning)
        try:
            ask_everything(function, whole.iloc[:-3], whole.iloc[-3:], options)
        except ValueError:
            assert_is_our_own(pytest.ExceptionInfo.from_current(), options)
            assert options, "With no options, nothing here is refused."


@pytest.mark.parametrize("seed", range(12))
def test_networks_and_genomes(seed):
    rng = np.random.default_rng(seed)
    make = pick(rng, list(VALUES.values()))
    region = make(rng, 120)
    frame = pd.DataFrame(
        {k: region * rng.lognormal(0, 0.1, 120) for k in range(5)}, TIMES["months"](rng, 120)
    )
    frame.iloc[60:, 0] *= pick(rng, [0, 1, 2])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", cpga.ChangepointWarning)
        adjusted = cpga.homogenize(frame).adjusted
        genome = cpga.segment(frame[0].to_numpy(), ["1"] * 60 + ["2"] * 60)
    assert adjusted.isna().equals(frame.isna())
    assert_near(adjusted.stack().dropna(), frame.stack(), "adjusted")
    for result in genome.values():
        assert_near(result.segments["level"], frame[0], "segments")
