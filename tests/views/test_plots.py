"""The fitted line follows the data, and the axes can be read."""

from itertools import pairwise

import numpy as np
import pandas as pd

import cpga
from reference import noise, steps


def line(ax, label):
    return [drawn.get_ydata() for drawn in ax.lines if drawn.get_label() == label]


def test_a_walk_gets_no_line_that_strays_from_it():
    y = np.cumsum(noise(1000, 3) + 0.1)
    ax = cpga.detect(y, d=1, trend=True, max_changepoints=0).plot()
    assert line(ax, "series") and not line(ax, "fitted mean")


def test_values_between_gaps_are_drawn():
    y = noise(200, 1)
    y[:100:2] = np.nan
    ax = cpga.detect(y).plot()
    drawn = np.concatenate([np.asarray(one.get_ydata(), dtype=float) for one in ax.lines])
    marked = any(one.get_marker() not in ("None", "") for one in ax.lines)
    assert np.isin(y[1:100:2], drawn).all() and (
        marked or np.isfinite(line(ax, "series")[0][1:99]).all()
    )


def test_the_line_for_cases_stays_above_zero():
    t = np.arange(400)
    rates = np.where(t < 200, 0.3, 300) * (1 + 0.8 * np.sin(2 * np.pi * t / 7))
    ax = cpga.detect(1.0 * np.random.default_rng(0).poisson(rates), period=7).plot()
    assert min(np.nanmin(np.asarray(one.get_ydata(), dtype=float)) for one in ax.lines) >= 0


def test_logarithms_over_decades_get_a_log_axis():
    y = np.exp(0.2 * noise(300, 1) + steps(300, [150], [0, 7]))
    assert cpga.detect(y, transform="log").plot().get_yscale() == "log"


def test_date_labels_do_not_overlap():
    times = pd.date_range("2014-02-14 14:30", periods=4032, freq="5min")
    ax = cpga.detect(pd.Series(noise(4032, 1), times)).plot()
    ax.figure.canvas.draw()
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert len(boxes) > 3 and all(a.x1 < b.x0 for a, b in pairwise(boxes))


def test_a_change_of_season_at_a_known_date_is_drawn():
    t = np.arange(140)
    y = noise(140, 0) + 3 * np.sin(2 * np.pi * t / 7) * (1 + (t >= 70))
    result = cpga.detect(y, change="season", period=7, known=[70], max_changepoints=0)
    cycles = result.plot().figure.axes[-1]
    assert cycles.get_title("left").endswith("position 70")
    assert np.ptp(line(cycles, "after")) > 1.5 * np.ptp(line(cycles, "before"))


def test_a_users_objective_without_its_series_marks_the_changes():
    result = cpga.CustomObjective(lambda changepoints, orders: 0.0, 50).fit([20, 30])
    assert [drawn.get_xdata()[0] for drawn in result.plot().lines] == [19.5, 29.5]
