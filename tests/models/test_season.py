import numpy as np
import pandas as pd
import pytest

import cpga
from reference import coefficients, dense_fit, noise

T = np.arange(240)
MONTHS, DAYS = (
    pd.period_range("1990-01", periods=240, freq="M"),
    pd.date_range("2024-01-01", periods=364),
)
GROWING = pd.Series(
    50 + np.where(T < 130, 3, 7) * np.sin(T * np.pi / 6) + noise(240, 0, [0.3]), MONTHS
)


def opening(result):
    return " ".join(result.summary().split("\n\n")[0].split())


@pytest.mark.parametrize("harmonics", [None, 2])
def test_the_likelihood_against_a_dense_one(harmonics):
    y = GROWING.to_numpy().copy()
    y[[3, 77, 78]] = np.nan
    result = cpga.detect(y, change="season", period=12, harmonics=harmonics, ar=1, trend=True)
    (at,) = result.changepoints
    waves = [np.ones(240), *(f(k * T * np.pi / 6) for k in (1, 2) for f in (np.cos, np.sin))]
    own = np.eye(12)[T % 12] if harmonics is None else np.column_stack(waves)
    x = np.column_stack([own, own * (at <= T)[:, None], T])
    loglik, beta, _ = dense_fit(y, x, coefficients(result, "ar"), [])
    assert abs(at - 130) <= 3 and result.loglik == pytest.approx(loglik, abs=1e-6)
    assert result.fitted == pytest.approx(x @ beta)
    assert result.segments["swing"].tolist() == pytest.approx([6, 14], abs=1)


def test_a_swing_that_grows():
    result = cpga.analyze(GROWING)
    assert result.model["change"] == "season" and "the yearly swing grows from " in opening(result)
    assert [line.get_label() for line in result.plot().figure.axes[-1].lines] == ["before", "after"]
    assert cpga.Result.from_json(result.to_json()).summary() == result.summary()


def test_saturdays_that_fall_to_nothing():
    told = alone = 0
    for seed in range(100, 120):
        sales = pd.Series(20 + 4 * (DAYS.day_of_week > 4) + noise(364, seed), DAYS)
        sales[(DAYS.day_of_week == 5) & (DAYS >= "2024-07-01")] = 0
        result = cpga.analyze(sales)
        told += "Saturdays fall from 2" in opening(result)
        alone += len(result.changepoints) == 1
    assert told >= 19 and alone >= 18


def test_a_peak_that_moves():
    days = 7 * np.arange(624)
    wave = 5 * np.sin(2 * np.pi * (days - 42 * (days > 2200)) / 365.25)
    result = cpga.analyze(
        pd.Series(wave + noise(624, 2), pd.date_range("2000", periods=624, freq="7D"))
    )
    assert len(result.changepoints) == 1 and "the yearly peak comes 4" in opening(result)


def test_a_multiplicative_cycle_that_grows_is_no_change():
    y = np.exp(T / 100 + 0.25 * np.sin(T * np.pi / 6) + 0.04 * noise(240, 3))
    assert len(cpga.analyze(pd.Series(y, MONTHS)).changepoints) == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "needs the period"),
        ({"period": 100, "harmonics": 20}, "fewer harmonics"),
        ({"period": 12, "min_shift": 1}, "min_shift"),
    ],
)
def test_what_it_refuses(options, cause):
    with pytest.raises(ValueError, match=cause):
        cpga.detect(GROWING, change="season", **options)
