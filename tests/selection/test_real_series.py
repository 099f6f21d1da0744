"""What analyze finds and says on real series."""

import re

import numpy as np
import pytest

import cpga


def words(result):
    return " ".join(result.summary().split())


def test_atlanta_has_changes(atlanta):
    result = cpga.analyze(atlanta)
    assert result.verdict == "changes"
    assert {1959, 1983} <= set(result.labels) and len(result.labels) <= 4


@pytest.mark.parametrize(
    ("name", "years"), [("real interest", [1972, 1980]), ("Central England", [1989])]
)
def test_a_level_that_drifts_under_noise_has_changed(classic, name, years):
    after = np.array(
        [getattr(at, "year", at) for at in cpga.analyze(classic(name)).changes["after"]]
    )
    assert len(after) <= 4 and all(np.abs(after - year).min() <= 2 for year in years)


@pytest.mark.parametrize(
    ("name", "opening"),
    [
        ("robbery", r"falls from [^(]*\(-8\d%\)"),
        ("oil boom", r"rises from [^(]*\(\d{3} times as much\)"),
        ("app crashes", r"rises from [^(]*\(\d\d times as much\)"),
        ("NYC buses", r"falls from [^(]*\(-99%\)"),
        ("Canberra lambs", r"to 0 \(-100%\)"),
        ("Madrid bikes", r"to 0 \(-100%\)"),
        ("Iranian fertility", r"falls from 6\.\d+ to [12]\."),
        ("cafes", r"At 2020-03-01, the series falls"),
    ],
)
def test_the_largest_movement_comes_first_and_a_change_passes(classic, name, opening):
    result = cpga.analyze(classic(name))
    assert re.search(opening, words(result).split(". ")[0]) and result.verdict == "changes"


def test_rain_is_steady(classic):
    assert cpga.analyze(classic("Houston rain")).verdict == "steady"


@pytest.mark.parametrize(("name", "most"), [("Lake Huron", 3), ("Rwanda growth", 1)])
def test_noise_gets_few_phases(classic, name, most):
    assert len(cpga.analyze(classic(name)).phases) <= most


def test_a_sharp_step_has_a_narrow_interval(classic):
    intervals = cpga.analyze(classic("directory calls")).confint().set_index("changepoint")
    assert intervals["upper"][146] - intervals["lower"][146] <= 3


def test_a_change_of_variance_quotes_the_series_own_spread(classic):
    y = classic("earthquake")
    result = cpga.analyze(y)
    spread = y[result.changepoints[-1] :].std()
    assert f"to {spread:.3f}" in words(result)


def test_changes_of_trend_are_no_episode(classic):
    assert cpga.analyze(classic("Australian beer")).changes["episode"].isna().all()


def test_a_hurricane_shows_beside_three_winters(classic):
    result = cpga.analyze(classic("Puerto Rico"))
    assert 365.25 in np.atleast_1d(result.model["period"])
    assert "2017-09-20" in result.changes["after"].astype(str).tolist()
