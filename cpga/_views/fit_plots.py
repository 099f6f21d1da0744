"""The figure of a result: the series, its fit, and its changes numbered in order of importance."""

from typing import TYPE_CHECKING, Any

import numpy as np

from cpga._inference.answer import Answer
from cpga._inference.intervention import Counterfactual
from cpga._series import Series
from cpga._series.clock import cycle_name, season_names
from cpga._views.narrative import main_changes
from cpga._views.plots import (
    BLUE,
    GREEN,
    GREY,
    MARKS,
    MOST_TICKS,
    VERMILION,
    abscissa,
    add_legend,
    broken,
    new_figure,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_STRETCH = 4  # Outliers may stretch an axis to so many times the range of the other values.
LONG = 1000  # values, beyond which a change is too small to see without a close-up
MAX_CLOSE_UPS = 3
MAX_TURNS = 150  # of a cycle that is still drawn; more would only paint over the data


def _midpoint(x: np.ndarray, changepoint: int) -> Any:
    return x[changepoint - 1] + (x[changepoint] - x[changepoint - 1]) / 2


def mark_changes(answer: Answer, ax: "Axes", x: np.ndarray, numbered: bool = True) -> None:
    """Each changepoint with its interval. The main ones are darker, and carry their rank."""
    changepoints = answer.changepoints
    groups = main_changes(answer) if len(changepoints) else []
    main = [row for rows in groups for row in rows]
    for j, (lower, upper) in enumerate(answer.confint()[["lower", "upper"]].to_numpy()):
        style = MARKS if j in main else MARKS | {"linewidth": 0.7, "alpha": 0.5}
        ax.axvline(
            _midpoint(x, changepoints[j]), label="changepoint" if j == main[0] else None, **style
        )
        ax.axvspan(
            x[lower - 1],
            x[upper],
            color=BLUE,
            alpha=0.15,
            linewidth=0,
            label=None if j else "95% interval",
        )
    for rank, rows in enumerate(groups if numbered and len(changepoints) > 1 else [], 1):
        box = {"boxstyle": "circle,pad=0.2", "facecolor": BLUE, "linewidth": 0}
        where = _midpoint(x, changepoints[rows[0]]), 1.02 - 0.07 * rank
        ax.annotate(
            str(rank),
            where,
            xycoords=("data", "axes fraction"),
            ha="center",
            va="center",
            color="white",
            fontsize="small",
            bbox=box,
        )


def _draw_outliers(series: Series, at: np.ndarray, ax: "Axes", x: np.ndarray) -> None:
    """One that would squash the rest of the series gets an arrow at the edge."""
    others, values = np.delete(series.values, at), series.values[at]
    low, high = np.nanmin(others), np.nanmax(others)
    room = high - low
    lowest, highest = min(low, values.min()), max(high, values.max())
    ax.plot(x[at], values, "x", color="black", markersize=5, label="outlier")
    if 0 < MAX_STRETCH * room < highest - lowest and ax.get_yscale() == "linear":
        low, high = max(lowest, low - room), min(highest, high + room)
        ax.set_ylim(low - room / 10, high + room / 10)
        for beyond, edge, arrow in (values > high, high, "^"), (values < low, low, "v"):
            ax.plot(x[at[beyond]], np.full(beyond.sum(), edge), arrow, color="black", markersize=5)


def _draw_phases(answer: Answer, ax: "Axes", x: np.ndarray) -> None:
    phases = answer.phases()
    for j, (start, stop, first, last) in enumerate(
        phases[["start", "stop", "from", "to"]].itertuples(index=False)
    ):
        ax.plot(
            x[[start, stop - 1]],
            [first, last],
            color=GREEN,
            linewidth=1.6,
            zorder=2.5,
            label=None if j else "phases (untested)",
        )


def _draw_counterfactuals(answer: Answer, ax: "Axes", x: np.ndarray) -> None:
    """After each known change, the regime before it carried on."""
    if answer.known.stored.arguments.get("change") == "variance":
        return
    for j, row in enumerate(np.flatnonzero(answer.is_known)):
        carried = Counterfactual(answer.known, answer.outcome.best, int(row))
        ax.plot(
            x[carried.rows],
            carried.before,
            color=GREEN,
            linestyle="--",
            linewidth=1.4,
            label=None if j else "without the change",
        )


def _draw_fit(answer: Answer, ax: "Axes", x: np.ndarray, close_up: bool) -> None:
    """A walk has no mean to follow, so it gets none."""
    series, fit, arguments = answer.known.stored.series, answer.fit, answer.known.stored.arguments
    floor = 0 if series.present.min() >= 0 else -np.inf  # An additive cycle can overshoot a 0.

    def draw(values: np.ndarray, label: str | None, **style: Any) -> None:
        ax.plot(
            *broken(series, x, np.maximum(values, floor), answer.changepoints), label=label, **style
        )

    if arguments.get("d"):
        return
    if fit.course is None:
        draw(fit.fitted, "fitted mean", color=VERMILION, linewidth=1.8)
    else:
        if close_up or series.elapsed[-1] <= MAX_TURNS * np.max(arguments["period"]):
            draw(fit.fitted, "fitted mean", color=VERMILION, linewidth=0.7)
        draw(fit.course, "less cycles", color="black", linewidth=1.6)
    for edge, label in zip(fit.spread or (), ("± 2 innovation s.d.", None), strict=False):
        draw(edge, label, color=VERMILION, linewidth=1, linestyle=":")


def _draw_series(answer: Answer, ax: "Axes", x: np.ndarray, close_up: bool = False) -> None:
    series = answer.known.stored.series
    has_gaps = len(series.gaps) or series.clock is not None
    dots: dict[str, Any] = {"marker": ".", "markersize": 2.5} if has_gaps and len(x) < 5000 else {}
    ax.plot(*broken(series, x, series.values), color=GREY, linewidth=0.8, label="series", **dots)
    if answer.spans_decades:
        ax.set_yscale("log")
    _draw_fit(answer, ax, x, close_up)
    _draw_counterfactuals(answer, ax, x)
    if len(answer.fit.outliers):
        _draw_outliers(series, answer.fit.outliers, ax, x)


def _draw_columns(answer: Answer, ax: "Axes", x: np.ndarray) -> None:
    """A band for each column, the first on top. A dot marks each change that touches it."""
    columns, touched = answer.fit.columns, answer.fit.tables.changes["columns"]
    is_walk = answer.known.stored.arguments.get("d")
    for k, (series, fit) in enumerate(columns):
        low, high = np.quantile(series.present, [0.002, 0.998]) if len(series.present) else (0, 0)
        lines = [(series.values, GREY, 0.6)] + (
            [] if fit is None or is_walk else [(fit.fitted, VERMILION, 1.3)]
        )
        for values, colour, width in lines:
            band = np.clip((values - low) / (high - low or 1), -0.1, 1.1) * 0.8 - 0.4 - k
            ax.plot(*broken(series, x, band), color=colour, linewidth=width)
        at = answer.changepoints[np.array([series.name in names for names in touched], dtype=bool)]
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


def plot_fit(answer: Answer, ax: "Axes") -> "Axes":
    if answer.model is None:  # There are no data to draw, but the axes may hold the user's own.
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
        _draw_series(answer, ax, x)
        ax.set_ylabel("Value" if series.name is None else str(series.name), parse_math=False)
        undescribed = (
            answer.outcome.analysis and not len(answer.changepoints) and len(answer.phases()) > 1
        )
        if undescribed or answer.known.stored.arguments.get("d"):
            _draw_phases(answer, ax, x)
    mark_changes(answer, ax, x)
    ax.margins(x=0.01)
    add_legend(ax)
    return ax


def _draw_close_up(answer: Answer, rank: int, rows: list[int], ax: "Axes") -> None:
    series, interval = answer.known.stored.series, answer.confint().iloc[rows]
    first, last = interval["lower"].min(), interval["upper"].max()
    margin = max(40, (last - first) // 2)
    shown = slice(max(0, first - margin), min(answer.n, last + margin))
    x = abscissa(series, ax, 4)
    _draw_series(answer, ax, x, close_up=True)
    mark_changes(answer, ax, x, numbered=False)
    low, high = np.nanmin(series.values[shown]), np.nanmax(series.values[shown])
    ax.set_yscale("linear")
    ax.set(xlim=x[shown][[0, -1]], xlabel="")
    if low < high:
        ax.set_ylim(low - (high - low) / 15, high + (high - low) / 15)
    ax.set_title(f"Change {rank}", loc="left", fontsize="medium")
    ax.tick_params(labelsize="small")


def _draw_cycles(answer: Answer, ax: "Axes") -> None:
    """One turn of the cycle on each side of the most important change."""
    assert answer.fit.cycle_shapes is not None
    (times, shapes), series = answer.fit.cycle_shapes, answer.known.stored.series
    period, row = np.max(answer.known.stored.arguments["period"]), main_changes(answer)[0][0]
    for regime, label, colour in (row, "before", GREY), (row + 1, "after", VERMILION):
        ax.plot(
            times,
            shapes[regime],
            "o-" if len(times) <= 24 else "-",
            color=colour,
            markersize=3,
            label=label,
        )
    names = season_names(series, period)
    if len(names) == len(times):
        ax.set_xticks(times, [name[:3] if len(names) > 4 else name.split()[0] for name in names])
    else:
        ax.set_xlabel("Steps into the cycle")
    ax.set_title(
        f"The {cycle_name(series, period)} cycle at change 1", loc="left", fontsize="medium"
    )
    ax.tick_params(labelsize="small")
    ax.legend(frameon=False, fontsize="small")


def draw_result(answer: Answer, shown: bool = True) -> "Figure":
    """The whole figure, whose first axes are plot_fit's. Close-ups and cycles go in a row below."""
    n_columns = len(answer.known.stored.names) if answer.model else 0
    changed = answer.model is not None and not n_columns and len(answer.changepoints) > 0
    cyclic = changed and answer.fit.cycle_shapes is not None
    close_ups = (
        main_changes(answer)[: MAX_CLOSE_UPS - cyclic] if changed and answer.n > LONG else []
    )
    if answer.model and answer.model.stored.arguments.get("change") == "slope":
        close_ups = []  # A bend shows best from afar.
    n_below = len(close_ups) + cyclic
    figure = new_figure(min(14, max(3.8, 1.2 + 0.45 * n_columns)) + 2.2 * bool(n_below), shown)
    grid = figure.add_gridspec(
        1 + bool(n_below), max(1, n_below), height_ratios=[3, 1.7][: 1 + bool(n_below)]
    )
    plot_fit(answer, figure.add_subplot(grid[0, :]))
    for k, rows in enumerate(close_ups):
        _draw_close_up(answer, k + 1, rows, figure.add_subplot(grid[1, k]))
    if cyclic:
        _draw_cycles(answer, figure.add_subplot(grid[1, -1]))
    return figure
