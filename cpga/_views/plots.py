"""What all the figures share. Matplotlib is imported only when one is drawn."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from cpga._series import Series
from cpga._series.times import label_texts, wall_clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


# These colours are from Okabe and Ito's palette.
GREY, BLUE, VERMILION, GREEN = "#7f7f7f", "#0072b2", "#d55e00", "#009e73"
MARKS: dict[str, Any] = {"color": BLUE, "linestyle": "--", "linewidth": 1.1}
MOST_TICKS = 40
MIN_SHOWN_BEFORE = 100  # values, before those that a figure is about


def new_figure(height: float, shown: bool = True, width: float = 9) -> "Figure":
    """One that is not `shown` is unknown to pyplot, and needs no display."""
    if shown:
        import matplotlib.pyplot as plt

        return plt.figure(figsize=(width, height), layout="constrained")
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def fixed_figure(height: float, row_gap: float) -> "Figure":
    """A figure for a page, with margins that fit any labels. Measuring those would take longer."""
    from matplotlib.figure import Figure

    figure, (top, bottom) = Figure(figsize=(9, height)), (0.25, 0.6)  # in inches
    figure.subplots_adjust(0.11, bottom / height, 0.98, 1 - top / height, 0.3, row_gap)
    return figure


def label_values(series: Series, ax: "Axes", suffix: str = "") -> None:
    name = "Value" if series.name is None else series.name
    ax.set_ylabel(f"{name}{suffix}", parse_math=False)


def entitle(ax: "Axes", title: str) -> None:
    ax.set_title(title, loc="left", fontsize="medium", parse_math=False)


def abscissa(series: Series, ax: "Axes", max_ticks: int = 9) -> np.ndarray:
    """The x of each row. Labels that are not times become the ticks of their positions."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    index, wall = series.labels, wall_clock(series.labels)
    default = "Position" if wall is None else "Time"
    ax.set_xlabel(default if index.name is None else str(index.name), parse_math=False)
    if wall is not None:
        locator = AutoDateLocator(minticks=2, maxticks=max_ticks)
        ax.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
        return wall.astype("datetime64[us]")
    if index.inferred_type in ("integer", "floating") and index.is_monotonic_increasing:
        return index.to_numpy(dtype=np.float64)

    def tick(x: float, _: int) -> str:
        inside = 0 <= x < len(index)
        return label_texts(index[int(x) : int(x) + 1])[0].replace("$", r"\$") if inside else ""

    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.xaxis.set_major_formatter(FuncFormatter(tick))
    return np.arange(len(index), dtype=np.float64)


def broken(series: Series, x: np.ndarray, y: np.ndarray, cuts: Any = ()) -> tuple[Any, Any]:
    """A line through the values of y, lifted at the cuts and at gaps longer than those nearby.

    So a stretch with a value only every other step is drawn, and a hole is not drawn across.
    """
    rows = np.flatnonzero(~np.isnan(y))
    spacings = np.diff(series.elapsed[rows])
    holes = np.empty(0, dtype=np.intp)
    if len(spacings) > 1 and spacings.max() > spacings.min():
        nearby = np.sort(sliding_window_view(np.pad(spacings, 3, "reflect"), 7), axis=1)[:, 3]
        holes = np.flatnonzero(spacings > (1.5 if series.clock is None else 8) * nearby) + 1
    at = np.union1d(holes, np.searchsorted(rows, cuts)).astype(np.intp)
    at = at[at < len(rows)]
    return np.insert(x[rows], at, x[rows][at]), np.insert(y[rows], at, np.nan)


def draw_past(series: Series, count: int, later: pd.Index, label: str, ax: "Axes") -> np.ndarray:
    """Draw at least so many of the last values. Returns the x of the `later` labels."""
    shown = slice(-max(MIN_SHOWN_BEFORE, count), None)
    past, labels = series.values[shown], series.labels[shown].append(later)
    x = abscissa(Series(np.zeros(len(labels)), labels), ax)
    ax.plot(x[: len(past)], past, color=GREY, linewidth=0.8, label=label)
    label_values(series, ax)
    return x[len(past) :]


def shade(ax: "Axes", x: Any, lower: Any, upper: Any, colour: str, label: str = "") -> None:
    ax.fill_between(x, lower, upper, color=colour, alpha=0.2, linewidth=0, label=label)


def add_legend(ax: "Axes") -> None:
    """In one row above the axes."""
    compact: dict[str, Any] = {"fontsize": "small", "columnspacing": 1, "handlelength": 1.5}
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=7, frameon=False, **compact)
