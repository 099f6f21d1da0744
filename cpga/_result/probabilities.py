"""The answer of `Result.probabilities`."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from cpga._docstrings import documented
from cpga._series import Series
from cpga._views import plots

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Probabilities:
    """How likely a change is at each position, and how many changes there are likely to be.

    Attributes
    ----------
    by_position : pandas.Series
        The chance of a change, indexed by changepoint. It sums to the expected number of changes.
    by_number : pandas.Series
        The chance of each number of changes.

    See Also
    --------
    Result.probabilities : Compute them.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(100, changepoints=[40], shifts=[6], seed=1)
    >>> int(cpga.detect(y, ar=0).probabilities().by_position.idxmax())
    40
    """

    by_position: pd.Series
    by_number: pd.Series
    _series: Series = field(repr=False)

    @documented()
    def plot(self) -> "Figure":
        """Draw the series, the chance at each position, and the chance of each number.

        $returns_figure
        """
        from matplotlib.ticker import MaxNLocator

        series, figure = self._series, plots.new_figure(4.5)
        axes = figure.subplot_mosaic(
            [["series", "number"], ["position", "number"]], width_ratios=[4, 1]
        )
        axes["series"].sharex(axes["position"])
        x = plots.abscissa(series, axes["position"])
        axes["series"].plot(
            *plots.broken(series, x, series.values), color=plots.GREY, linewidth=0.8
        )
        plots.label_values(series, axes["series"])
        axes["series"].set_visible(len(series.observed) > 0)
        axes["position"].vlines(
            x[:-1] + (x[1:] - x[:-1]) / 2, 0, self.by_position, color=plots.BLUE
        )
        axes["position"].set(ylim=(0, 1.03), ylabel="Chance of a change")
        likely = self.by_number[self.by_number >= 0.001]
        axes["number"].bar(likely.index, likely, color=plots.BLUE)
        axes["number"].set(xlabel="Number of changes", ylabel="Chance")
        axes["number"].xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        return figure
