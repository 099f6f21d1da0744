import numpy as np
import pytest

import cpga
from reference import noise, steps


def share(series, advice, **options):
    return np.mean([advice in " ".join(cpga.detect(y, **options).warnings) for y in series])


@pytest.mark.parametrize("ar", [[], [0.5], [0.9], [-0.5], [1.32, -0.81]])
@pytest.mark.parametrize("n", [100, 1000])
def test_well_specified_series_get_no_warning(ar, n):
    series = (noise(n, seed, ar) + steps(n, [n // 3], [0, 6 * (seed % 2)]) for seed in range(100))
    allowed = 0.5 if (ar, n) == ([0.9], 100) else 0.02  # there a unit root does fit as well
    assert share(series, "ry ") <= allowed


def test_a_random_walk():
    assert share((np.cumsum(noise(500, seed)) for seed in range(30)), "d=1") >= 0.9


def test_a_trend_left_out():
    series = [noise(400, seed, [0.3]) + np.arange(400) / 60 for seed in range(30)]
    assert share(series, "trend=True") >= 0.9
    assert share(series, "Try", trend=True) == 0


def test_correlation_left_out():
    series = [noise(600, seed, [0.6]) for seed in range(20)]
    assert share(series, "ar=(0, 3)", ar=0) >= 0.9


@pytest.mark.parametrize("n", [100, 300, 1200])
@pytest.mark.parametrize("amplitude", [2, 5, 20])
def test_a_cycle_left_out(n, amplitude):
    wave = amplitude * np.sin(np.arange(n) * np.pi / 6)
    assert share((noise(n, seed, [0.3]) + wave for seed in range(30)), "period=12") >= 0.9


def test_the_cap_on_changepoints():
    y = noise(300, 0) + steps(300, [70, 150, 220], [0, 6, 0, 6])
    with pytest.warns(cpga.ChangepointWarning, match="max_changepoints") as caught:
        result = cpga.detect(y, max_changepoints=2)
    assert caught[0].filename == __file__ and "Warning:" in result.summary()
    assert cpga.detect(y, max_changepoints=3).warnings == ()


@pytest.mark.parametrize("n", [10, 12, 16, 20])
def test_the_default_orders_do_no_worse_than_none_on_short_series(n):
    for y in np.random.default_rng(n).normal(size=(40, n)):
        result = cpga.detect(y, **({"criterion": "mbic"} if n >= 12 else {}))
        assert np.array_equal(result.changepoints, cpga.detect(y, ar=0).changepoints)
        assert "short" in " ".join(result.warnings)


@pytest.mark.parametrize("n", [104, 156])
def test_false_changes_from_few_cycles_are_warned_of(n):
    results = [cpga.detect(noise(n, seed, [0.5]), period=52) for seed in range(15)]
    warned = ["51 shared columns" in " ".join(r.warnings) for r in results if len(r.changepoints)]
    assert warned and all(warned)


@pytest.mark.parametrize("where", [[200], [200, 201], [0], [1499]])
@pytest.mark.parametrize("min_dist", [1, 2, 20])
def test_spikes(where, min_dist):
    y = 0.25 * noise(1500, 0)
    y[where] = -20
    assert share([y], "far from Gaussian", min_dist=min_dist) == 1


def test_skew():
    rng = np.random.default_rng(0)
    rain = (rng.random((3, 3650)) < 0.35) * rng.gamma(0.7, 10, (3, 3650))
    assert share([*rain, *rng.lognormal(size=(10, 200))], "far from Gaussian") == 1


@pytest.mark.parametrize("change", ["variance", "meanvar", "all"])
def test_a_run_of_ties_silences_nothing(change):
    y = np.cumsum(noise(600, 0))
    y[200:230] = y[200]
    assert share([y], "root near 1", change=change) == 1


def test_a_very_long_series_is_warned_of_a_trend_too():
    y = cpga.ts_sim(250_000, ar=[0.5], seed=0)
    assert not cpga.detect(y).warnings
    with pytest.warns(cpga.ChangepointWarning, match="shows a trend"):
        cpga.detect(y + np.linspace(0, 1, len(y)))
