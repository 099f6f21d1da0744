"""Figures of a result. Matplotlib is imported only when one is drawn."""

from typing import TYPE_CHECKING, Any

import numpy as np

from cpga._inference.answer import Answer
from cpga._inference.diagnostics import Diagnostics
from cpga._series import Series
from cpga._series.times import label_texts, wall_clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


GREY, BLUE, VERMILION = "#7f7f7f", "#0072b2", "#d55e00"  # from Okabe and Ito's palette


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


def plot_fit(answer: Answer, ax: "Axes | None") -> "Axes":
    ax = ax or new_figure(3.8).subplots()
    marks: dict[str, Any] = {"color": BLUE, "linestyle": "--", "linewidth": 1.1}
    if answer.model is None:  # there are no data to draw: the axes may hold the user's own
        if not ax.has_data():
            ax.set(xlim=(0, answer.n - 1), xlabel="Position", yticks=[])
        for tau in answer.changepoints:
            ax.axvline(tau - 0.5, **marks)
        return ax
    series, tau = answer.known.stored.series, answer.changepoints
    x = abscissa(series, ax)

    def between(at: Any) -> Any:
        return x[at - 1] + (x[at] - x[at - 1]) / 2

    lone_points = len(series.gaps) and len(x) < 5000
    dots: dict[str, Any] = {"marker": ".", "markersize": 2.5} if lone_points else {}
    ax.plot(*broken(series, x, series.values), color=GREY, linewidth=0.8, label="series", **dots)
    fit = answer.fit
    ax.plot(
        *broken(series, x, fit.fitted, tau),
        color=VERMILION,
        linewidth=0.7 if "cycles" in fit.parts else 1.8,
        label="fitted mean",
    )
    if fit.course is not None:
        ax.plot(
            *broken(series, x, fit.course, tau), color="black", linewidth=1.6, label="less cycles"
        )
    for edge, label in zip(fit.spread or (), ("± 2 innovation s.d.", None), strict=False):
        line = broken(series, x, edge, tau)
        ax.plot(*line, color=VERMILION, linewidth=1, linestyle=":", label=label)
    if len(fit.outliers):
        wild = x[fit.outliers], series.values[fit.outliers]
        ax.plot(*wild, "x", color="black", markersize=5, label="outlier")
    interval = answer.confint()
    for j, (lower, upper) in enumerate(zip(interval["lower"], interval["upper"], strict=True)):
        ax.axvline(between(tau[j]), label=None if j else "changepoint", **marks)
        shade = None if j else "95% interval"
        ax.axvspan(x[lower - 1], x[upper], color=BLUE, alpha=0.15, linewidth=0, label=shade)
    ax.set_ylabel("Value" if series.name is None else str(series.name), parse_math=False)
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
