"""analyze with the caller's other arguments, and on series too long for detect's own search."""

import numpy as np
import pandas as pd
import pytest

import cpga
from reference import noise, steps


def test_an_exposure_that_doubles_is_no_change_and_a_rate_that_does_is_one():
    rng, exposure = np.random.default_rng(0), steps(300, [100], [50, 100])
    counts = rng.poisson(exposure * steps(300, [200], [0.2, 0.4]))
    result = cpga.analyze(counts, exposure=exposure)
    assert result.model["family"] == "count"
    assert result.changepoints == pytest.approx([200], abs=2)


def test_a_long_frame_keeps_each_columns_own_change():
    frame = pd.DataFrame({name: noise(4000, seed, [0.5]) for seed, name in enumerate("abc")})
    frame["a"] += steps(4000, [1000], [0, 4])
    frame["c"] += steps(4000, [3000], [0, -4])
    result = cpga.analyze(frame)
    assert result.changepoints == pytest.approx([1000, 3000], abs=3)
    assert cpga.Result.from_json(result.to_json()).summary() == result.summary()


def test_a_stated_period_at_uneven_times():
    times = np.sort(np.random.default_rng(0).uniform(0, 600, 400))
    y = 4 * np.sin(2 * np.pi * times / 50) + noise(400, 1) + steps(400, [250], [0, 3])
    result = cpga.analyze(pd.Series(y, times), period=50)
    assert result.model["period"] == 50 and result.changepoints == pytest.approx([250], abs=3)


def test_two_stated_periods():
    t = np.arange(1500)
    y = 3 * np.sin(2 * np.pi * t / 7) + 3 * np.cos(2 * np.pi * t / 30.5) + noise(1500, 2)
    result = cpga.analyze(y + steps(1500, [900], [0, 2]), period=(7, 30.5))
    assert result.model["period"] == (7, 30.5)
    ((lower, upper),) = result.confint()[["lower", "upper"]].to_numpy()
    assert lower <= 900 <= upper < lower + 15


def test_a_long_series_whose_daily_cycle_changes():
    hours = pd.date_range("2024", periods=4800, freq="h")
    y = steps(4800, [2400], [3, 8]) * np.sin(2 * np.pi * np.arange(4800) / 24) + noise(4800, 3)
    result = cpga.analyze(pd.Series(y, hours))
    assert result.model["change"] == "season"
    assert result.changepoints == pytest.approx([2400], abs=24)


def test_more_steps_than_the_blocks_could_hold():
    truth = np.cumsum(np.random.default_rng(0).integers(50, 110, 60))
    y = steps(truth[-1] + 80, truth, 25 * (np.arange(61) % 2)) + noise(truth[-1] + 80, 4)
    assert cpga.analyze(y).changepoints.tolist() == truth.tolist()


def test_min_shift_drops_a_small_change_of_a_long_series():
    y = steps(5000, [1500, 3500], [0, 1, 6]) + noise(5000, 5)
    assert len(cpga.analyze(y).changepoints) == 2
    assert cpga.analyze(y, min_shift=2).changepoints == pytest.approx([3500], abs=1)


def test_a_plain_shift_beside_a_far_larger_one_is_not_taken_for_a_trend():
    series = (steps(5000, [1500, 3500], [0, 1, 6]) + noise(5000, seed) for seed in range(20))
    assert sum(len(cpga.analyze(y).changepoints) == 2 for y in series) >= 18


def test_progress_ends_with_a_full_bar(capsys):
    cpga.analyze(noise(300, 0), progress=True)
    assert "█" * 20 in capsys.readouterr().err.split("\r")[-1]


def test_the_summary_names_a_coefficient_that_changes():
    x = pd.DataFrame({"price": noise(400, 6)})
    y = x["price"] * steps(400, [200], [1, -1]) + noise(400, 7) / 2
    assert "the coefficient of price goes from" in " ".join(
        cpga.analyze(y, exog=x).summary().split()
    )


def test_the_summary_describes_the_phases_of_a_walk():
    result = cpga.analyze(np.cumsum(noise(400, 1)))
    assert len(result.changepoints) == 0 < len(result.phases) - 1
    assert "could be drift" in " ".join(result.summary().split())
