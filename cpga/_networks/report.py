"""A network's adjusted records, their trends and their plots, as users see them."""

from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cpga._batches.batch import Batch, key_text
from cpga._batches.plots import marks
from cpga._batches.report import Report
from cpga._batches.results import Results
from cpga._networks.network import anomalies, seasons_of, steps_of
from cpga._series import Series
from cpga._views.markup import element, picture, section
from cpga._views.plots import GREY, VERMILION, abscissa, broken, entitle, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_STATIONS, STATIONS_A_FIGURE, MAX_POINTS = 120, 12, 600


def adjusted(batch: Batch) -> pd.DataFrame:
    assert batch.frame is not None
    frame = batch.frame.copy()
    for key, answer in batch.answers():
        steps = steps_of(answer.fit.level)
        frame[key] = frame[key] * np.exp(-steps) if batch.ratios else frame[key] - steps
    return frame


def trends(batch: Batch) -> pd.DataFrame:
    """Each station's least-squares trend, for 100 steps or for a decade."""
    assert batch.frame is not None
    clock = Series.of(pd.Series(0.0, batch.frame.index))
    seasons, year = seasons_of(clock)
    unit, steps = ("a decade", 10 * year) if year else ("in 100 steps", 100)
    found = {batch.heading[0]: list(map(key_text, batch.frame))}
    found["breaks"] = [
        str(len(batch.solved[key][1].best.changepoints)) if key in batch.solved else "skipped"
        for key in batch.frame
    ]
    for name, frame in ("before", batch.frame), ("after", adjusted(batch)):
        values = frame.to_numpy().T
        times = anomalies(np.where(np.isnan(values), np.nan, clock.elapsed), seasons)
        spread = np.nansum(times**2, axis=1)
        slopes = np.nansum(times * values, axis=1) / np.where(spread > 0, spread, np.nan)
        found[f"trend {name} ({unit})"] = [f"{steps * slope:.3g}" for slope in slopes]
    return pd.DataFrame(found)


def station_panels(batch: Batch) -> Iterator["Figure"]:
    """Figures with a row for each station: its difference from its neighbours, raw and adjusted.

    Of a large network, the stations with the most breaks are drawn.
    """
    counts = batch.counts()
    most = set(sorted(counts, key=lambda key: -counts[key])[:MAX_STATIONS])
    keys = [key for key in counts if key in most]
    for first in range(0, len(keys), STATIONS_A_FIGURE):
        some = keys[first : first + STATIONS_A_FIGURE]
        figure = new_figure(0.7 + 1.05 * len(some), shown=False)
        axes = figure.subplots(len(some), 2, sharex=True, sharey="row", squeeze=False)
        for key, (before, after) in zip(some, axes, strict=True):
            answer = batch.answer(key)
            series = answer.model.stored.series
            levels, width = answer.fit.level, 1 + answer.n // MAX_POINTS
            for ax, steps in (before, 0), (after, steps_of(levels)):
                x = abscissa(series, ax, 5)
                window = pd.Series(series.values - steps).rolling(width, min_periods=1, center=True)
                ax.plot(*broken(series, x, window.mean().to_numpy()), color=GREY, linewidth=0.6)
                fitted = broken(series, x, levels - steps, answer.changepoints)
                ax.plot(*fitted, color=VERMILION, linewidth=1.4)
                ax.label_outer()
            before.set_ylabel(key_text(key), parse_math=False)
        for ax, title in zip(axes[0], ("Before", "After"), strict=True):
            entitle(ax, title)
        yield figure


class NetworkReport(Report):
    title, members = "Breaks in the network", "stations"

    def opening(self) -> list[str]:
        ratios = " The breaks are log ratios, and the adjustments multiply the records."
        return [self.headline() + (ratios if self.batch.ratios else "")]

    def overview(self, first: Sequence[Hashable] = ()) -> pd.DataFrame:
        return trends(self.batch)

    def draw(self, shown: bool, most_panels: int) -> "Figure":
        return marks(self.batch, shown)

    def sections(self) -> list[str]:
        body = [*self.whole_picture(), *section("Trends", self.overview())]
        if self.batch.solved:
            body.append(element("h2", "Each station less its neighbours, before and after"))
        panels = station_panels(self.batch)
        return body + [picture(figure, "Stations against their neighbours") for figure in panels]


class NetworkResults(Results):
    """The result of `homogenize`: `Results` by station, with the adjusted records.

    See Also
    --------
    homogenize : Find the stations' breaks.

    Examples
    --------
    >>> import cpga
    >>> import pandas as pd
    >>> region = cpga.ts_sim(100, sigma=3, seed=9)
    >>> frame = pd.DataFrame({k: region + cpga.ts_sim(100, seed=k) for k in range(4)})
    >>> cpga.homogenize(frame).adjusted.shape
    (100, 4)
    """

    _report = NetworkReport

    @property
    def adjusted(self) -> pd.DataFrame:
        """Each record moved to its latest level. A station that was skipped is left as it was."""
        return adjusted(self._batch)
