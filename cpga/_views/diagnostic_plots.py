"""Figures for checking a fit: its parts, its innovations, and the path of its penalty."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cpga._inference.answer import Answer
from cpga._inference.diagnostics import Diagnostics
from cpga._inference.level.adjustment import per_exposure
from cpga._series import Series
from cpga._views.plots import BLUE, GREY, VERMILION, abscissa, broken, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_parts(answer: Answer, figure: "Figure") -> "Figure":
    """A panel for the level, for what the cycles and the regressors add, and for what is left."""
    series, estimates = answer.model.stored.series, answer.estimates
    panels = {"level": estimates.level}
    if names := answer.fit.effects:
        panels[" and\n".join(names)] = (
            per_exposure(answer.model, estimates.fitted) - estimates.level
        )
    panels["residuals"] = estimates.resid
    axes = figure.subplots(len(panels), sharex=True)
    for ax, (name, values) in zip(axes, panels.items(), strict=True):
        colour = GREY if name == "residuals" else VERMILION
        ax.plot(*broken(series, abscissa(series, ax), values), color=colour, linewidth=1)
        ax.set_ylabel(name.capitalize())
        ax.margins(x=0.01)
        ax.label_outer()
    return figure


def plot_diagnostics(series: Series, found: Diagnostics, figure: "Figure") -> "Figure":
    from scipy.special import ndtri

    trace, quantiles, *correlograms = figure.subplots(2, 2).flat
    trace.plot(*broken(series, abscissa(series, trace), found.innovations), color=GREY, lw=0.8)
    trace.set_ylabel("Standardised innovation")
    ordered = np.sort(found.innovations[series.observed])
    n = len(ordered)
    quantiles.plot(ndtri((np.arange(n) + 0.5) / n), ordered, ".", color=BLUE, markersize=3)
    quantiles.axline((0, 0), slope=1, color=VERMILION, linewidth=1)
    quantiles.set(xlabel="Normal quantile", ylabel="Standardised innovation")
    for ax, values in zip(correlograms, (found.acf, found.pacf), strict=True):
        ax.axhspan(-1.96 / np.sqrt(n), 1.96 / np.sqrt(n), color=BLUE, alpha=0.15, linewidth=0)
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.vlines(values.index[1:], 0, values.to_numpy()[1:], color=BLUE)
        ax.set(xlabel="Lag", ylabel=str(values.name).upper())
    return figure


def plot_path(table: pd.DataFrame, ax: "Axes | None") -> "Axes":
    from matplotlib.ticker import MaxNLocator

    ax = ax or new_figure(3.8, width=6).subplots()
    ax.plot(table["n_changepoints"], table["score"], "o-", color=BLUE)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="Number of changepoints", ylabel="Score with changes free (lower fits better)")
    return ax
