import numpy as np
import pandas as pd
import pytest

import cpga
from cpga._numerics.compiled import scan_for_rise
from cpga._prediction import monitoring
from reference import assert_rate_at_least, assert_rate_at_most, generators, noise, steps

DAYS = pd.date_range("2020", periods=600)
Y = pd.Series(
    10 + noise(600, 7, [0.5]) + 3 * (DAYS.day_of_week > 4) + steps(600, [500], [0, 3]), DAYS
)
FIT = cpga.analyze(Y[:400])


@pytest.mark.parametrize("weight", [1, 4])
def test_the_scan_against_enumeration(weight):
    def statistic(scores, variance):
        weights = np.append(weight, np.ones(len(scores) - 1))
        return max(0, weights @ scores) ** 2 / (weights @ weights + variance * weights.sum() ** 2)

    for seed in range(20):
        z, variance = noise(60, seed), 0.01 * (seed % 2)
        best = max(statistic(z[s:t], variance) for t in range(61) for s in range(t))
        highest = scan_for_rise(z, np.full(60, variance), np.inf, weight)[2]
        assert highest == pytest.approx(best, rel=0.02 * (seed % 2) + 1e-12)


def test_a_jump_in_persistent_noise_raises_an_alarm_and_a_spike_as_large_does_not():
    y = noise(500, 4, [0.8])
    fit, new = cpga.detect(y[:400], max_changepoints=0), y[400:]
    assert fit.monitor(new + steps(100, [30], [0, 8])).changepoint == 30
    assert not fit.monitor(new + 8 * (np.arange(100) == 30))


def test_the_weight_of_a_shifts_first_value_shortens_the_delay(monkeypatch):
    def mean_delay():
        series = (noise(500, seed, [0.8]) + steps(500, [410], [0, 4]) for seed in range(30))
        alarms = (cpga.detect(y[:400], max_changepoints=0).monitor(y[400:]) for y in series)
        return np.mean([(alarm.position or 100) - 10 for alarm in alarms])

    weighted = mean_delay()
    monkeypatch.setattr(monitoring, "scan_for_rise", lambda *given: scan_for_rise(*given[:3]))
    assert weighted < mean_delay()


def test_an_alarm_says_when_and_how_much():
    alarm = FIT.monitor(Y[400:])
    assert 100 < alarm.position < 112 and alarm.label == DAYS[399 + alarm.position]
    assert alarm.changepoint == pytest.approx(100, abs=2) and alarm.size == pytest.approx(
        3, abs=1.5
    )
    assert (
        alarm.summary().startswith(f"Alarm at {alarm.label.date()}")
        and len(alarm.plot().lines) == 5
    )
    assert not FIT.monitor(Y[400:], direction="down") and FIT.monitor(Y[400:], direction="up")
    quiet = FIT.monitor(Y[400:490])
    assert (quiet.position, quiet.label, quiet.changepoint, quiet.size) == (None,) * 4


def test_more_values_never_change_an_alarm_and_overlap_counts_once():
    first, stored = FIT.monitor(Y[400:]), cpga.Result.from_json(FIT.to_json())
    for new in Y[400 : 400 + first.position], Y[350:], Y, Y.to_numpy(), Y[400:].to_numpy(), Y[::-1]:
        alarm = stored.monitor(new)
        assert (alarm.position, alarm.label) == (first.position, first.label)
        assert (alarm.changepoint, alarm.size) == (first.changepoint, pytest.approx(first.size))
    assert not FIT.monitor(Y[400 : 399 + first.position])


def test_missing_days_keep_the_cycle_in_step():
    assert not FIT.monitor(Y[403:490].drop(DAYS[420:423]))


@pytest.mark.parametrize(("n", "phi", "tails"), [(100, 0.8, None), (300, 0.3, 3)])
def test_false_alarms(n, phi, tails):
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(100):
        shocks = rng.normal(size=2 * n + 60) if tails is None else rng.standard_t(tails, 2 * n + 60)
        y = np.convolve(shocks, phi ** np.arange(60))[60 : 2 * n + 60]
        y[rng.integers(n, 2 * n)] += 25
        alarms += bool(cpga.detect(y[:n], max_changepoints=0).monitor(y[n:]))
    assert alarms <= 7


def test_other_models():
    walk = np.cumsum(noise(400, 1))
    assert (
        cpga.detect(walk[:300], d=1).monitor(walk[300:] + steps(100, [40], [0, 20])).position == 42
    )
    assert not cpga.detect(walk[:300], d=1).monitor(walk[300:] + 20 * (np.arange(100) == 40))
    counts = np.random.default_rng(0).poisson(steps(400, [340], [3, 8]))
    assert 40 < cpga.detect(counts[:300], family="count").monitor(counts[300:]).position < 52
    rough = noise(400, 2) * steps(400, [340], [1, 4])
    assert 40 < cpga.detect(rough[:300], change="variance").monitor(rough[300:]).position < 65
    times = np.cumsum(np.random.default_rng(0).exponential(size=400))
    line = pd.Series(times / 10 + noise(400, 3) + steps(400, [340], [0, 4]), times)
    assert 40 < cpga.detect(line.iloc[:300], trend=True).monitor(line).position < 50


def test_what_is_refused():
    with pytest.raises(ValueError, match="cannot be compared"):
        FIT.monitor(pd.Series([1.0, 2.0], [5000.5, 5001.5]))
    with pytest.raises(ValueError, match="too short to monitor"):
        cpga.detect(noise(8, 0)).monitor([1.0])
    with pytest.raises(ValueError, match="direction must be one of"):
        FIT.monitor(Y, direction="sideways")


def test_a_smaller_alpha_or_a_longer_horizon_never_hastens_an_alarm():
    y = noise(400, 5) + steps(400, [220], [0, 1])
    fit = cpga.detect(y[:200])
    options = {}, {"alpha": 0.001}, {"alpha": 0.001, "horizon": 10**6}
    first, second, third = (fit.monitor(y[200:], **given).position for given in options)
    assert 20 < first <= second < third


def test_a_constant_that_moves():
    fit = cpga.detect(np.full(50, 3.0))
    assert not fit.monitor(np.full(20, 3.0))
    assert fit.monitor(steps(30, [10], [3, 3.1])).changepoint == 10


def test_new_dates_in_another_form_are_matched():
    alarm = FIT.monitor(Y)
    assert FIT.monitor(Y.to_period("D")).position == alarm.position
    zoned = cpga.analyze(Y[:400].tz_localize("UTC"))
    assert zoned.monitor(Y.tz_localize("UTC").tz_convert("Asia/Tokyo")).position == alarm.position


@pytest.mark.parametrize("ar", [[0.0], [0.8], [1.1, -0.3]])
def test_an_alarm_is_the_same_when_it_is_raised_and_later(ar):
    for seed in range(8):
        y = noise(200, seed, ar) + steps(200, [130], [0, 5 + seed])
        fit, new = cpga.detect(y[:100], max_changepoints=0), y[100:]
        later = fit.monitor(new)
        if later:
            then = fit.monitor(new[: later.position])
            assert (then.position, then.changepoint) == (later.position, later.changepoint)
        assert not fit.monitor(new[: (later.position or 100) - 1])


def benchmark_history(rng):
    """Timings at commit times, with a rough past and a noise of 0.5% in the last 44 values."""
    n = int(rng.integers(80, 200))
    gaps = np.where(rng.random(n) < 0.7, rng.exponential(0.02, n), rng.exponential(20, n)) + 0.001
    times = pd.Timestamp("2020") + pd.to_timedelta(gaps.cumsum(), unit="D")
    roughness = np.where(np.arange(n) < n - 44, rng.choice([0.005, 0.1, 0.3]), 0.005)
    return pd.Series(100 * np.exp(roughness * rng.standard_t(4, n)), times)


@pytest.mark.filterwarnings("ignore::cpga.ChangepointWarning")
@pytest.mark.parametrize("function", [cpga.analyze, cpga.detect])
def test_a_far_shift_is_found_within_four_values_and_a_larger_one_never_later(function):
    for rng in generators(8):
        y = (
            benchmark_history(rng)
            if rng.random() < 0.7
            else 100 + rng.normal(size=150).cumsum() / 3
        )
        fit, new = function(y[:-14]), y[-14:]
        positions = [fit.monitor(new * factor).position or 99 for factor in (1.02, 1.5, 3, 100)]
        assert positions == sorted(positions, reverse=True) and positions[1] <= 4


@pytest.mark.parametrize("fitted", [cpga.analyze, lambda y: cpga.detect(y, d=1)])
def test_an_alarm_in_a_walk_tells_the_jump(fitted):
    for rng in generators(5):
        y = 10 + rng.normal(0, 0.2, 300).cumsum()
        alarm = fitted(y[:200]).monitor(y[200:] + steps(100, [60], [0, 5.5]), alpha=0.01)
        assert alarm.changepoint == 60 and alarm.size == pytest.approx(5.5, abs=0.8)
        assert "rises" in alarm.summary()


@pytest.mark.parametrize("min_shift", [5, "5%"])
@pytest.mark.parametrize("function", [cpga.analyze, cpga.detect])
def test_a_shift_below_min_shift_raises_no_alarm_and_hides_no_later_one(function, min_shift):
    y = 100 + 0.3 * noise(300, 0) + steps(300, [220, 270], [0, 3, 12])
    fit = function(y[:200])
    assert fit.monitor(y).changepoint == 20 and not fit.monitor(y[:270], min_shift=min_shift)
    assert fit.monitor(y, min_shift=min_shift).changepoint == 70


def test_many_fits_share_their_false_alarms():
    alarms = []
    for rng in generators(10):
        table = pd.DataFrame(rng.normal(size=(120, 8)))
        alarms.append(bool(cpga.each(table[:100]).monitor(table[100:], horizon=20)))
    assert_rate_at_most(alarms, 0.05)


def test_many_fits_give_one_table_with_the_largest_shift_first():
    shifts = {"a": 10, "b": 0, "c": -30}
    wide = pd.DataFrame(
        {
            k: 100 + noise(600, j) + steps(600, [580], [0, size])
            for j, (k, size) in enumerate(shifts.items())
        },
        DAYS,
    )
    long = wide.rename_axis(index="date", columns="test").stack().rename("time taken").reset_index()
    for fits, new in (cpga.each(wide[:560]), wide), (cpga.each(long[: 3 * 560], by="test"), long):
        table = fits.monitor(new).table
        assert table.iloc[:, 0].tolist() == ["c", "a", "b"]
        assert table["alarm"].tolist() == [True, True, False]
        assert table["percent"][:2].tolist() == pytest.approx([-30, 10], abs=2)
    with pytest.warns(cpga.ChangepointWarning, match="no new values"):
        assert list(cpga.each(wide[:560]).monitor(wide[["a"]]).failures) == ["b", "c"]
    with pytest.raises(ValueError, match="could not be watched"):
        cpga.each(wide[:560]).monitor({"other": wide["a"]})


def test_a_fit_with_nan_in_it_gives_no_all_clear(monkeypatch):
    fit = cpga.detect(Y[:400])
    monkeypatch.setattr(np.linalg, "pinv", lambda matrix, **_: matrix * np.nan)
    for call in lambda: fit.monitor(Y), lambda: fit.forecast(3):
        with pytest.raises(ValueError, match="not a number"):
            call()


@pytest.mark.parametrize("new", [Y[:400], Y[400:420] * np.nan, np.full(5, np.nan), Y[:0]])
def test_clear_needs_new_values(new):
    with pytest.raises(ValueError, match="Nothing new was seen"):
        FIT.monitor(new)


def test_a_renumbered_index_is_nothing_new():
    fit = cpga.analyze(pd.Series(noise(100, 0), range(1, 101)))
    with pytest.raises(ValueError, match=r"Nothing new was seen.*end at 100"):
        fit.monitor(pd.Series(noise(12, 1), range(1, 13)))


def timings(rng, spreads):
    return 100 * (1 + np.asarray(spreads) * rng.normal(size=len(spreads)))


@pytest.mark.parametrize("function", [cpga.analyze, cpga.detect])
def test_the_three_states(function):
    states = []
    for rng in generators(30):
        fit, new = function(timings(rng, [0.03] * 150)), timings(rng, [0.03] * 10)
        changed = new, new * steps(10, [9], [1, 1.4]), new * (np.arange(10) % 2)
        states.append(tuple(fit.monitor(values).state for values in changed))
    assert_rate_at_least([found == ("clear", "unconfirmed", "alarm") for found in states], 0.9)
    assert not fit.monitor(changed[1]) and "Unconfirmed" in fit.monitor(changed[1]).summary()
    assert fit.monitor(changed[1], direction="down").state == "clear"


def test_the_detectable_shift_is_where_alarms_begin():
    below, above = [], []
    for rng in generators(40):
        fit, new = cpga.analyze(rng.normal(size=150)), rng.normal(size=30)
        size = fit.monitor(new).detectable
        below.append(bool(fit.monitor(new + size / 3)))
        above.append(bool(fit.monitor(new + 2 * size)))
    assert_rate_at_most(below, 0.2)
    assert_rate_at_least(above, 0.9)
    assert fit.monitor(new[:3]).detectable > 2 * size
    assert fit.monitor(new, min_shift=9).detectable == pytest.approx(9, rel=0.02)


@pytest.mark.parametrize("n_fitted", [250, 262])
def test_a_shift_is_judged_by_the_recent_noise(n_fitted):
    found, false = [], []
    for rng in generators(30):
        y = timings(rng, [0.12] * 250 + [0.01] * 20)
        fit, new = cpga.analyze(y[:n_fitted]), (y * steps(270, [262], [1, 1.15]))[n_fitted:]
        found.append(bool(fit.monitor(new)))
        false.append(bool(fit.monitor(np.append(y[n_fitted:262], timings(rng, [0.12] * 8)))))
    assert_rate_at_least(found, 0.9)
    assert_rate_at_most(false, 0.05)


def test_alarms_at_one_commit_are_one_event():
    rng, commits = np.random.default_rng(0), [f"c{k:03x}f" for k in range(130)]
    table = pd.DataFrame({f"b{k}": timings(rng, [0.02] * 130) for k in range(40)}, commits)
    table.iloc[118:, :30] *= 1.2
    alarms = cpga.each(table[:110]).monitor(table)
    events = alarms.table.query("alarm")[["event", "before", "after"]]
    assert events.values.tolist() == [[1, "c075f", "c076f"]] * 30
    assert alarms.summary().startswith("Alarm: between c075f and c076f, 30 of 40 series changed")


def test_regressors_are_matched_by_their_labels():
    x = pd.Series(noise(600, 3), DAYS, name="x")
    y = Y + 10 * x
    fit = cpga.detect(y[:400], exog=x[:400], period=7)
    for exog in x, x[::-1].to_frame(), {"x": x[390:]}, x.to_period("D"):
        assert fit.forecast(5, exog=exog).equals(fit.forecast(5, exog=x[400:405].to_numpy()))
        assert fit.monitor(y, exog=exog).position == fit.monitor(y, exog=x.to_numpy()).position
    with pytest.raises(ValueError, match="exog has no row for 2021-02-04"):
        fit.forecast(5, exog=x[:5])
