"""The figures of an effect and of a forecast."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cpga._inference.answer import Answer
from cpga._series import Series
from cpga._views.plots import (
    BLUE,
    GREEN,
    GREY,
    MARKS,
    abscissa,
    add_legend,
    broken,
    label_values,
    new_figure,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHOWN_BEFORE, MIN_SHOWN_BEFORE = 4, 100  # windows' worth of values before the change; and values


def draw_effect(answer: Answer, row: int, shown: bool = True) -> "Figure":
    series, effect, level = answer.model.stored.series, answer.effect(row), answer.outlook.level
    figure = new_figure(5.5, shown)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    x, rows = abscissa(series, bottom), effect.positions
    first = max(0, rows[0] - max(MIN_SHOWN_BEFORE, SHOWN_BEFORE * len(rows)))
    values = series.values.copy()
    values[:first] = values[rows[-1] + 1 :] = float("nan")
    top.plot(*broken(series, x, values), color=GREY, linewidth=1, label="observed")
    mean, (lower, upper) = effect.counterfactual, effect.bounds(level)
    top.plot(x[rows], mean, color=GREEN, linestyle="--", label="without the change")
    band = f"{100 * level:g}% interval"
    top.fill_between(x[rows], lower, upper, color=GREEN, alpha=0.2, linewidth=0, label=band)
    label_values(series, top)
    add_legend(top)
    total, lower, upper = effect.running_totals(level)
    bottom.plot(x[rows], total, color=BLUE)
    bottom.fill_between(x[rows], lower, upper, color=BLUE, alpha=0.2, linewidth=0)
    bottom.axhline(0, color="black", linewidth=0.6)
    bottom.set_ylabel("Running total of the effect")
    for ax in top, bottom:
        ax.axvline(x[rows[0]], **MARKS)
    return figure


def draw_forecast(series: Series, table: pd.DataFrame, level: float) -> "Figure":
    figure = new_figure(3.8, False)
    shown = slice(-max(MIN_SHOWN_BEFORE, SHOWN_BEFORE * len(table)), None)
    ax, past = figure.subplots(), series.values[shown]
    x = abscissa(
        Series(np.append(past, table["mean"]), series.labels[shown].append(table.index)), ax
    )
    ax.plot(x[: len(past)], past, color=GREY, linewidth=1, label="observed")
    ax.plot(x[len(past) :], table["mean"], color=BLUE, label="forecast")
    band = f"{100 * level:g}% interval"
    bounds = table["lower"], table["upper"]
    ax.fill_between(x[len(past) :], *bounds, color=BLUE, alpha=0.2, linewidth=0, label=band)
    label_values(series, ax)
    add_legend(ax)
    return figure
