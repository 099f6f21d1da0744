"""What analyze finds and says on real series."""

import numpy as np
import pytest

import cpga


def words(result):
    return " ".join(result.summary().split())


def test_atlanta_has_changes(atlanta):
    result = cpga.analyze(atlanta)
    assert result.verdict == "changes"
    nearest = np.abs(result.labels.to_numpy()[:, None] - [1920, 1959, 1983]).min(axis=1)
    assert (nearest <= 5).all()


@pytest.mark.parametrize(
    ("name", "years"), [("real interest", [1972, 1980]), ("Central England", [1989])]
)
def test_a_level_that_drifts_under_noise_has_changed(classic, name, years):
    after = cpga.analyze(classic(name)).changes["after"]
    assert [getattr(label, "year", label) for label in after] == pytest.approx(years, abs=2)


@pytest.mark.parametrize(("name", "verb"), [("robbery", "falls"), ("oil boom", "rises")])
def test_the_largest_movement_comes_first(classic, name, verb):
    first = words(cpga.analyze(classic(name))).split(";")[0]
    percent = float(first.split("(")[1].rstrip("%)").replace(",", ""))
    assert verb in first and abs(percent) > 75


@pytest.mark.parametrize(("name", "most"), [("Lake Huron", 3), ("Rwanda growth", 1)])
def test_noise_gets_few_phases(classic, name, most):
    assert len(cpga.analyze(classic(name)).phases) <= most


def test_a_sharp_step_has_a_narrow_interval(classic):
    ((lower, upper),) = (
        cpga.analyze(classic("directory calls")).confint()[["lower", "upper"]].values
    )
    assert upper - lower <= 3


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
