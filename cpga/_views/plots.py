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


def _abscissa(series: Series, ax: "Axes") -> np.ndarray:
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


def _broken(series: Series, x: np.ndarray, y: np.ndarray, cuts: Any = ()) -> tuple[Any, Any]:
    """A line that is lifted at absent dates and at the cuts."""
    at = np.union1d(np.flatnonzero(np.diff(series.steps) > 1) + 1, cuts).astype(np.intp)
    return np.insert(x, at, x[at]), np.insert(y, at, np.nan)


def plot_fit(answer: Answer, ax: "Axes | None") -> "Axes":
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(9, 3.8), layout="constrained")[1]
    marks: dict[str, Any] = {"color": BLUE, "linestyle": "--", "linewidth": 1.1}
    if answer.model is None:  # there are no data to draw: the axes may hold the user's own
        if not ax.has_data():
            ax.set(xlim=(0, answer.n - 1), xlabel="Position", yticks=[])
        for tau in answer.changepoints:
            ax.axvline(tau - 0.5, **marks)
        return ax
    series, tau = answer.known.stored.series, answer.changepoints
    x = _abscissa(series, ax)

    def between(at: Any) -> Any:
        return x[at - 1] + (x[at] - x[at - 1]) / 2

    lone_points = len(series.gaps) and len(x) < 5000
    dots: dict[str, Any] = {"marker": ".", "markersize": 2.5} if lone_points else {}
    ax.plot(*_broken(series, x, series.values), color=GREY, linewidth=0.8, label="series", **dots)
    fit = answer.fit
    ax.plot(
        *_broken(series, x, fit.fitted, tau), color=VERMILION, linewidth=1.8, label="fitted mean"
    )
    for edge, label in zip(fit.spread or (), ("± 2 innovation s.d.", None), strict=False):
        line = _broken(series, x, edge, tau)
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


def plot_diagnostics(series: Series, found: Diagnostics) -> "Figure":
    import matplotlib.pyplot as plt
    from scipy.special import ndtri

    figure, axes = plt.subplots(2, 2, figsize=(9, 6), layout="constrained")
    trace, quantiles, *correlograms = axes.flat
    trace.plot(*_broken(series, _abscissa(series, trace), found.innovations), color=GREY, lw=0.8)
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
