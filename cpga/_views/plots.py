"""Figures of a result. Matplotlib is imported only when one is drawn."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cpga._inference.answer import Answer
from cpga._inference.diagnostics import Diagnostics
from cpga._models.fit import Fit
from cpga._series import Series
from cpga._series.times import label_texts, wall_clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


GREY, BLUE, VERMILION = "#7f7f7f", "#0072b2", "#d55e00"  # from Okabe and Ito's palette
MARKS: dict[str, Any] = {"color": BLUE, "linestyle": "--", "linewidth": 1.1}
FAR = 4  # times the range of the other values: the most that outliers may stretch an axis
MOST_TICKS = 40


def new_figure(height: float, shown: bool = True, width: float = 9) -> "Figure":
    """One that is not `shown` is unknown to pyplot, and needs no display."""
    if shown:
        import matplotlib.pyplot as plt

        return plt.figure(figsize=(width, height), layout="constrained")
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def abscissa(series: Series, ax: "Axes") -> np.ndarray:
    """The x of each row. Labels that are not times become the ticks of their positions."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    index, wall = series.labels, wall_clock(series.labels)
    default = "Position" if wall is None else "Time"
    ax.set_xlabel(default if index.name is None else str(index.name), parse_math=False)
    if wall is not None:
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
    """A line that is lifted at absent dates and at the cuts."""
    at = np.union1d(np.flatnonzero(np.diff(series.steps) > 1) + 1, cuts).astype(np.intp)
    return np.insert(x, at, x[at]), np.insert(y, at, np.nan)


def height(answer: Answer) -> float:
    """Of a figure for plot_fit, in inches."""
    count = len(answer.known.stored.names) if answer.model else 0
    return min(14, max(3.8, 1.2 + 0.45 * count))


def mark_changes(answer: Answer, ax: "Axes", x: np.ndarray) -> None:
    """Each changepoint, and its interval."""
    tau = answer.changepoints
    for j, at in enumerate(tau):
        ax.axvline(x[at - 1] + (x[at] - x[at - 1]) / 2, label=None if j else "changepoint", **MARKS)
    ends = answer.confint()[["lower", "upper"]].to_numpy()
    for j, (lower, upper) in enumerate(ends):
        shade = None if j else "95% interval"
        ax.axvspan(x[lower - 1], x[upper], color=BLUE, alpha=0.15, linewidth=0, label=shade)


def _draw_outliers(series: Series, at: np.ndarray, ax: "Axes", x: np.ndarray) -> None:
    """One that would squash the rest of the series gets an arrow at the edge."""
    others, values = np.delete(series.values, at), series.values[at]
    low, high = np.nanmin(others), np.nanmax(others)
    room = high - low
    lowest, highest = min(low, values.min()), max(high, values.max())
    ax.plot(x[at], values, "x", color="black", markersize=5, label="outlier")
    if 0 < FAR * room < highest - lowest:
        low, high = max(lowest, low - room), min(highest, high + room)
        ax.set_ylim(low - room / 10, high + room / 10)
        for beyond, edge, arrow in (values > high, high, "^"), (values < low, low, "v"):
            ax.plot(x[at[beyond]], np.full(beyond.sum(), edge), arrow, color="black", markersize=5)


def draw_series(series: Series, fit: Fit, tau: Any, ax: "Axes", x: np.ndarray) -> None:
    lone_points = len(series.gaps) and len(x) < 5000
    dots: dict[str, Any] = {"marker": ".", "markersize": 2.5} if lone_points else {}
    ax.plot(*broken(series, x, series.values), color=GREY, linewidth=0.8, label="series", **dots)
    width = 1.8 if fit.course is None else 0.7
    ax.plot(*broken(series, x, fit.fitted, tau), color=VERMILION, lw=width, label="fitted mean")
    if fit.course is not None:
        ax.plot(*broken(series, x, fit.course, tau), color="black", lw=1.6, label="less cycles")
    for edge, label in zip(fit.spread or (), ("± 2 innovation s.d.", None), strict=False):
        line = broken(series, x, edge, tau)
        ax.plot(*line, color=VERMILION, linewidth=1, linestyle=":", label=label)
    if len(fit.outliers):
        _draw_outliers(series, fit.outliers, ax, x)


def _draw_columns(answer: Answer, ax: "Axes", x: np.ndarray) -> None:
    """A band for each column, the first on top. A dot marks each change that touches it."""
    columns, touched = answer.fit.columns, answer.fit.tables.changes["columns"]
    for k, (series, fit) in enumerate(columns):
        low, high = np.quantile(series.present, [0.002, 0.998]) if len(series.present) else (0, 0)
        for values, colour, width in (
            (series.values, GREY, 0.6),
            (None if fit is None else fit.fitted, VERMILION, 1.3),
        ):
            if values is not None:
                band = np.clip((values - low) / (high - low or 1), -0.1, 1.1) * 0.8 - 0.4 - k
                ax.plot(*broken(series, x, band), color=colour, linewidth=width)
        at = answer.changepoints[[series.name in names for names in touched]]
        ax.plot(
            x[at],
            np.full(len(at), -k),
            "o",
            color=BLUE,
            markersize=4,
            label=None if k else "changed",
        )
    shown = range(0, len(columns), 1 + len(columns) // MOST_TICKS)
    ax.set_yticks([-k for k in shown], [str(columns[k][0].name) for k in shown], parse_math=False)


def plot_fit(answer: Answer, ax: "Axes | None") -> "Axes":
    ax = ax or new_figure(height(answer)).subplots()
    if answer.model is None:  # there are no data to draw: the axes may hold the user's own
        if not ax.has_data():
            ax.set(xlim=(0, answer.n - 1), xlabel="Position", yticks=[])
        for tau in answer.changepoints:
            ax.axvline(tau - 0.5, **MARKS)
        return ax
    series = answer.known.stored.series
    x = abscissa(series, ax)
    if answer.fit.columns:
        _draw_columns(answer, ax, x)
    else:
        draw_series(series, answer.fit, answer.changepoints, ax, x)
        ax.set_ylabel("Value" if series.name is None else str(series.name), parse_math=False)
    mark_changes(answer, ax, x)
    ax.margins(x=0.01)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=6, frameon=False, fontsize="small")
    return ax


def plot_parts(answer: Answer, figure: "Figure") -> "Figure":
    """A panel for each part of the fit, and one for what is left, on the scale of the fit."""
    series, fit = answer.known.series, answer.fit
    panels = fit.parts | {"residuals": series.spread(fit.residuals.resid)}
    axes = figure.subplots(len(panels), sharex=True)
    for ax, (name, values) in zip(axes, panels.items(), strict=True):
        cuts = answer.changepoints if name == "regimes" else ()
        colour = GREY if name == "residuals" else VERMILION
        ax.plot(*broken(series, abscissa(series, ax), values, cuts), color=colour, linewidth=1)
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
