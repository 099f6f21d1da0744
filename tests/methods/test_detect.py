import warnings

import numpy as np
import pytest

import cpga
from reference import noise, steps

SIX = [200, 400, 500, 700, 750, 850]
STEP = noise(101, 0, [0.3]) + steps(101, [37], [0, 8])


def found(y, **options):
    return cpga.detect(y, **options).changepoints.tolist()


def test_nile(nile):
    result = cpga.detect(nile)
    assert (result.changepoints.tolist(), result.labels.tolist()) == ([28], [1898])
    assert result.warnings == () and "the best found" in result.summary()


def test_accuracy_under_autocorrelation():
    settings = [
        (1000, [0.5], [], [], [0]),
        (1000, [0.9], [], [], [0]),
        (100, [0.5], [], [], [0]),
        (1000, [0.5], [], [250, 750], [0, 2, -2]),
        (1000, [0.5], [0.8], [250, 750], [0, 2, -2]),
        (1000, [0.5], [], SIX, [0, 3, 6, 3, 0, 3, 6]),
        (1000, [0.5], [], SIX, [0, 2, 4, 2, 0, 2, 4]),
        (1000, [], [], [250, 750], [0, 0.7, -0.3]),
    ]
    right = [
        len(found(noise(n, 100 * k + seed, ar, ma) + steps(n, cuts, levels))) == len(cuts)
        for k, (n, ar, ma, cuts, levels) in enumerate(settings)
        for seed in range(100)
    ]
    assert np.mean(right) >= 0.94


@pytest.mark.parametrize("change", ["mean", "trend", "meanvar", "all"])
@pytest.mark.parametrize(
    ("scale", "shift"), [(1, 0), (1e-12, 0), (1e12, 0), (1, 1e9), (-1, 0), (1e307, 0), (1e-310, 0)]
)
def test_units_do_not_move_the_answer(change, scale, shift):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = cpga.detect(STEP * scale + shift, change=change)
        assert result.changepoints.tolist() == [37] and np.isfinite(result.score)
        assert "36 → 37" in result.summary()


@pytest.mark.parametrize("change", ["mean", "trend"])
@pytest.mark.parametrize("ma", [0, (0, 1)])
def test_series_without_noise(change, ma):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for y, expected in ([5.0] * 50, []), ([0] * 50, []), ([1] * 20 + [4] * 20, [20]):
            result = cpga.detect(y, change=change, ma=ma)
            assert result.changepoints.tolist() == expected
            assert result.fitted == pytest.approx(y) and "changepoint" in result.summary()
        assert found(np.array([0.1] * 700 + [0.3] * 301) + 1e9, change=change, ma=ma) == [700]
        assert found(0.3 * np.arange(80) - 7, change="trend", ma=ma) == []


@pytest.mark.parametrize("seed", range(5))
def test_ties_bring_no_cluster_of_changes(seed):
    y = noise(300, seed)
    y[100:180] = 0.0
    result = cpga.detect(y)
    assert np.isfinite(result.score) and len(result.changepoints) <= 2


@pytest.mark.parametrize("ar", [0, (0, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_a_huge_step_does_not_hide_a_small_one(ar, seed):
    y = noise(300, seed) + steps(300, [100, 200], [0, 1e8, 1e8 + 5])
    assert found(y, ar=ar) == [100, 200]


def test_short_series():
    assert found([0.0, 0.1, 0.2, 9.0, 9.1, 9.2, 9.1], min_dist=4) == []
    assert found([1.0, 5.0, 2.0]) == []
    for y in [], [1.0], [np.nan] * 9:
        with pytest.raises(ValueError, match="at least 2 values"):
            cpga.detect(y)


def test_trend_shifts_cannot_fit_two_points_at_a_time():
    with pytest.raises(ValueError, match="min_dist must be at least 3"):
        cpga.detect(STEP, change="trend", min_dist=2)
    assert cpga.ARMAObjective(STEP, change="trend")(range(2, 100, 2)) == np.inf


def test_mdl_charges_the_first_location():
    assert sum(len(found(noise(200, seed), criterion="mdl")) > 0 for seed in range(100)) <= 5


def test_a_long_series():
    cuts = np.arange(1, 21) * 4700
    y = noise(100_000, 0, [0.5]) + steps(100_000, cuts, np.arange(21) % 2)
    assert found(y) == pytest.approx(cuts, abs=200)


def test_many_changes():
    cuts = np.arange(1, 1001) * 99
    answer = np.array(found(noise(100_000, 0) + steps(100_000, cuts, 3 * (np.arange(1001) % 2))))
    assert np.mean(np.abs(answer[:, None] - cuts).min(axis=0) <= 5) >= 0.99
    assert len(answer) <= 1010


def test_seasons():
    y = noise(360, 1, [0.3]) + 8 * np.sin(np.arange(360) * np.pi / 6) + steps(360, [200], [0, 5])
    result = cpga.detect(y, period=12)
    assert result.changepoints.tolist() == [200] and result.warnings == ()


def test_exog():
    x = np.random.default_rng(0).normal(size=101)
    with_ones = cpga.detect(STEP + 9 * x, exog=np.c_[np.ones(101), x])
    assert with_ones.changepoints.tolist() == [37]
    assert with_ones.score == pytest.approx(cpga.detect(STEP + 9 * x, exog=x).score)
    for exog, cause in (np.c_[x, 2 * x + 1], "collinear"), (x[1:], "100 rows"):
        with pytest.raises(ValueError, match=cause):
            cpga.detect(STEP, exog=exog)


@pytest.mark.filterwarnings("ignore::cpga.ChangepointWarning")
@pytest.mark.parametrize("n_changes", [0, 15])
@pytest.mark.parametrize("seed", range(6))
def test_a_long_series_keeps_a_stated_ma_order_and_fits_as_well_as_the_truth(seed, n_changes):
    """The seeds come from fits with no MA part, which must not reach the answer."""
    rng = np.random.default_rng(seed)
    truth = np.sort(rng.choice(np.arange(50, 2000, 50), n_changes, replace=False))
    levels = np.cumsum(rng.choice([-3, 3], n_changes + 1))
    y = noise(2000, seed, ma=[0.6 if n_changes else 0]) + steps(2000, truth, levels)
    result = cpga.detect(y, ma=1)
    at_truth = cpga.ARMAObjective(y, ar=0, ma=1, criterion="mbic")(truth)
    assert result.orders["ma"] == 1 and result.score <= at_truth + 1e-6
