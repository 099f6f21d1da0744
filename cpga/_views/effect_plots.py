"""The figures of an effect and of a forecast."""

from typing import TYPE_CHECKING

import pandas as pd

from cpga._inference.answer import Answer
from cpga._series import Series
from cpga._views import plots
from cpga._views.plots import BLUE, GREEN, GREY, MARKS, MIN_SHOWN_BEFORE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHOWN_BEFORE = 4  # windows' worth of values before the change


def draw_effect(answer: Answer, row: int, shown: bool = True) -> "Figure":
    series, effect, level = answer.model.stored.series, answer.effect(row), answer.outlook.level
    figure = plots.new_figure(5.5, shown)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    x, rows = plots.abscissa(series, bottom), effect.positions
    first = max(0, rows[0] - max(MIN_SHOWN_BEFORE, SHOWN_BEFORE * len(rows)))
    values = series.values.copy()
    values[:first] = values[rows[-1] + 1 :] = float("nan")
    top.plot(*plots.broken(series, x, values), color=GREY, linewidth=1, label="observed")
    mean, (lower, upper) = effect.counterfactual, effect.bounds(level)
    top.plot(x[rows], mean, color=GREEN, linestyle="--", label="without the change")
    plots.shade(top, x[rows], lower, upper, GREEN, f"{100 * level:g}% interval")
    plots.label_values(series, top)
    plots.add_legend(top)
    total, lower, upper = effect.running_totals(level)
    bottom.plot(x[rows], total, color=BLUE)
    plots.shade(bottom, x[rows], lower, upper, BLUE)
    bottom.axhline(0, color="black", linewidth=0.6)
    bottom.set_ylabel("Running total of the effect")
    for ax in top, bottom:
        ax.axvline(x[rows[0]], **MARKS)
    return figure


def draw_forecast(series: Series, table: pd.DataFrame, level: float) -> "Figure":
    figure = plots.new_figure(3.8, False)
    ax = figure.subplots()
    x = plots.draw_past(series, SHOWN_BEFORE * len(table), table.index, "observed", ax)
    ax.plot(x, table["mean"], color=BLUE, label="forecast")
    plots.shade(ax, x, table["lower"], table["upper"], BLUE, f"{100 * level:g}% interval")
    plots.add_legend(ax)
    return figure
