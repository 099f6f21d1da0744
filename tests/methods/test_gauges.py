"""Networks with a dead gauge or dry days, and the page of many series."""

import numpy as np
import pandas as pd
import pytest

import cpga
from reference import generators, noise, steps


def rain(rng, n, frequency, dry=0):
    region = rng.gamma(2, 30, n) * (rng.random(n) >= dry)
    times = pd.date_range("2000", periods=n, freq=frequency)
    return pd.DataFrame({name: region * rng.lognormal(0, 0.2, n) for name in "abcdef"}, times)


@pytest.mark.parametrize("value", [0, 55.5])
def test_a_stuck_gauge_is_named_and_leaves_the_others_alone(value):
    frame = rain(np.random.default_rng(0), 240, "MS")
    frame.iloc[120:, 2] = value
    with pytest.warns(cpga.ChangepointWarning, match=f"'c' is stuck at {value} from 2010-01-01"):
        adjusted = cpga.homogenize(frame).adjusted
    assert adjusted.to_numpy() == pytest.approx(frame.to_numpy())


@pytest.mark.filterwarnings("ignore::cpga.ChangepointWarning")
def test_daily_rain_needs_four_years():
    for rng in generators(3):
        frame = rain(rng, 1461, "D", 0.7)
        frame.iloc[700:, 2] *= 2
        results = cpga.homogenize(frame)
        assert results.changepoints["c"] == pytest.approx([700], abs=62)  # It is dated by months.
        assert not any("stuck" in note for note in results.summary().split("Warning"))
    with pytest.raises(ValueError, match="at least 48 months"):
        cpga.homogenize(frame[:-40])


def test_the_page_of_each_draws_the_series_that_changed_largest_first(tmp_path):
    sizes = dict.fromkeys(range(26), 0) | {3: 5, 17: -40, 20: 15}
    table = {f"s{k}.": 100 + noise(80, k) + steps(80, [40], [0, size]) for k, size in sizes.items()}
    cpga.each(table, alpha=0.005).to_html(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert 'alt="The series that changed"' in page
    assert page.index(">s17.<") < page.index(">s20.<") < page.index(">s3.<") < page.index(">s0.<")
