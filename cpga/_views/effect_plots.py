"""The figure of an effect."""

from typing import TYPE_CHECKING

from cpga._inference.prediction.effects import Comparison
from cpga._series import Series
from cpga._views.plots import BLUE, GREEN, GREY, MARKS, abscissa, add_legend, broken, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHOWN_BEFORE, MIN_SHOWN_BEFORE = 4, 100  # windows' worth of values before the change; and values


def draw_effect(
    series: Series, comparison: Comparison, level: float, shown: bool = True
) -> "Figure":
    figure = new_figure(5.5, shown)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    x, rows = abscissa(series, bottom), comparison.positions
    first = max(0, rows[0] - max(MIN_SHOWN_BEFORE, SHOWN_BEFORE * len(rows)))
    values = series.values.copy()
    values[:first] = values[rows[-1] + 1 :] = float("nan")
    top.plot(*broken(series, x, values), color=GREY, linewidth=1, label="observed")
    mean, lower, upper = comparison.counterfactual
    top.plot(x[rows], mean, color=GREEN, linestyle="--", label="without the change")
    band = f"{100 * level:g}% interval"
    top.fill_between(x[rows], lower, upper, color=GREEN, alpha=0.2, linewidth=0, label=band)
    top.set_ylabel("Value" if series.name is None else str(series.name), parse_math=False)
    add_legend(top)
    total, lower, upper = comparison.running_total
    bottom.plot(x[rows], total, color=BLUE)
    bottom.fill_between(x[rows], lower, upper, color=BLUE, alpha=0.2, linewidth=0)
    bottom.axhline(0, color="black", linewidth=0.6)
    bottom.set_ylabel("Running total of the effect")
    for ax in top, bottom:
        ax.axvline(x[rows[0]], **MARKS)
    return figure
