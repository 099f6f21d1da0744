"""The figure of a result: the series, its fit, and its movements in the summary's order."""

from collections.abc import Container
from typing import TYPE_CHECKING, Any

import numpy as np

from cpga._inference.answer import Answer
from cpga._inference.custom import CustomAnswer
from cpga._inference.level.adjustment import per_exposure
from cpga._inference.tables import ResultTables
from cpga._series import Series
from cpga._series.clock import cycle_name, season_names
from cpga._views import plots
from cpga._views.narrative import Narrator, told_events
from cpga._views.plots import BLUE, GREEN, GREY, MARKS, MOST_TICKS, VERMILION, abscissa, broken
from cpga._views.story import Event

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_STRETCH = 4  # Outliers may stretch an axis to so many times the range of the other values.
LONG = 1000  # values, beyond which a change is too small to see without a close-up
LOG_AXIS = 100  # Data that were fitted as logarithms, and range this widely, are drawn so too.
MAX_CLOSE_UPS = 3
ON_BADGE: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": "small"}
MAX_TURNS = 150  # of a cycle that is still drawn; more would only paint over the data


def _told_rows(answer: Answer, events: list[Event]) -> list[int]:
    return [*answer.effect_rows, *(row for event in events for row in event.rows)]


def _mark_changes(answer: Answer, told: Container[int], ax: "Axes", x: np.ndarray) -> None:
    """Each at the first value after it, with its interval. Those that are told are darker."""
    firsts = answer.series.observed[list(answer.outcome.best.changepoints)]
    named: set[str | None] = set()  # in the legend
    intervals = ResultTables(answer).confint()[["lower", "upper"]].to_numpy()
    for j, (lower, upper) in enumerate(intervals):
        style = MARKS if j in told else MARKS | {"linewidth": 0.7, "alpha": 0.5}
        name = "known date" if answer.is_known[j] else "first value after a change"
        label = name if j in told and name not in named else None
        ax.axvline(x[firsts[j]], label=label, **style)
        named.add(label)
        if not answer.is_known[j]:
            label = None if "95% interval" in named else "95% interval"
            ax.axvspan(x[lower], x[upper], color=BLUE, alpha=0.15, linewidth=0, label=label)
            named.add(label)


def _number_events(answer: Answer, events: list[Event], ax: "Axes", x: np.ndarray) -> None:
    """In the summary's order. A tested change gets a filled badge, and any other a hollow one."""
    if len(events) < 2:
        return
    line = answer.estimates.line
    for rank, event in enumerate(events, 1):
        # Neighbours in time take turns at three heights, so that they do not overlap.
        phase = event.movement.phase
        n_earlier = sum(other.movement.phase < phase for other in events)
        sloped = event.movement.shape == "slope"
        where = x[line.ends[phase].sum() // 2 if sloped else line.starts[phase]]
        face, ink = (BLUE, "white") if event.rows else ("white", "black")
        badge = {"boxstyle": "circle,pad=0.2", "fc": face, "ec": ink, "linewidth": 0.6}
        height = 0.95 - 0.08 * (n_earlier % 3)
        ax.annotate(
            str(rank),
            (where, height),
            xycoords=("data", "axes fraction"),
            color=ink,
            bbox=badge,
            **ON_BADGE,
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


def _draw_counterfactuals(answer: Answer, ax: "Axes", x: np.ndarray) -> None:
    """After each known change, what would have happened without it."""
    for j, row in enumerate(answer.effect_rows):
        effect = answer.effect(row)
        rows = effect.positions
        columns = [effect.counterfactual, *effect.bounds(answer.outlook.level)]
        given = answer.model.stored.exposure
        exposure = 1 if given is None else given[rows]
        mean, lower, upper = (values / exposure for values in columns)
        label = None if j else "without the change"
        ax.plot(x[rows], mean, color=GREEN, linestyle="--", linewidth=1.4, label=label)
        plots.shade(ax, x[rows], lower, upper, GREEN)


def _draw_fit(answer: Answer, ax: "Axes", x: np.ndarray, close_up: bool) -> None:
    """The level. A model that the caller stated also shows its fitted values, if they differ."""
    series = answer.model.stored.series
    estimates = answer.estimates
    periods = answer.model.spec.periods
    floor = 0 if series.present.min() >= 0 else -np.inf  # An additive cycle can overshoot a 0.
    fitted, label = np.maximum(floor, per_exposure(answer.model, estimates.fitted)), "level"
    if answer.fit.effects:
        label = "level, seasonally adjusted" if periods else "level, less the regressors"
        legible = close_up or series.elapsed[-1] <= MAX_TURNS * max(periods, default=np.inf)
        if legible and not (answer.is_analysis or answer.model.spec.d):
            lifted = broken(series, x, fitted, answer.changepoints)
            ax.plot(*lifted, color="black", linewidth=0.7, label="fitted mean")
    ax.plot(x, estimates.level, color=VERMILION, linewidth=1.8, zorder=2.5, label=label)
    if "sigma" in estimates.regimes:  # The band has the values' own spread, as the summary does.
        spreads = estimates.measures.regime_spreads().value
        reach = 2 * np.repeat(spreads, np.diff([0, *answer.changepoints, answer.n]))
        low, high = np.maximum(fitted - reach, floor), fitted + reach
        plots.shade(ax, x, low, high, VERMILION, "± 2 s.d.")


def _draw_series(answer: Answer, ax: "Axes", x: np.ndarray, close_up: bool = False) -> None:
    series = answer.model.stored.series
    has_gaps = len(series.gaps) or series.clock is not None
    dots: dict[str, Any] = {"marker": ".", "markersize": 2.5} if has_gaps and len(x) < 5000 else {}
    values = per_exposure(answer.model, series.values)
    ax.plot(*broken(series, x, values), color=GREY, linewidth=0.8, label="series", **dots)
    if answer.model.spec.transform == "log" and np.nanmax(values) / LOG_AXIS > np.nanmin(values):
        ax.set_yscale("log")
    _draw_fit(answer, ax, x, close_up)
    _draw_counterfactuals(answer, ax, x)
    if len(answer.fit.outliers):
        _draw_outliers(series, answer.fit.outliers, ax, x)


def _draw_columns(answer: Answer, ax: "Axes", x: np.ndarray) -> None:
    """A band for each column, the first on top. A dot marks each change that touches it."""
    columns, touched = answer.fit.columns, answer.fit.tables.changes["columns"]
    for k, (series, fit) in enumerate(columns):
        low, high = np.quantile(series.present, [0.002, 0.998]) if len(series.present) else (0, 0)
        lines = [(series.values, GREY, 0.6)]
        if fit is not None and not answer.model.spec.d:
            lines.append((fit.level, VERMILION, 1.3))
        for values, colour, width in lines:
            band = np.clip((values - low) / (high - low or 1), -0.1, 1.1) * 0.8 - 0.4 - k
            ax.plot(*broken(series, x, band), color=colour, linewidth=width)
        at = answer.changepoints[np.array([series.name in names for names in touched], dtype=bool)]
        label = None if k else "changed"
        ax.plot(x[at], np.full(len(at), -k), "o", color=BLUE, markersize=4, label=label)
    shown = range(0, len(columns), 1 + len(columns) // MOST_TICKS)
    ax.set_yticks([-k for k in shown], [str(columns[k][0].name) for k in shown], parse_math=False)


def _draw_custom(answer: CustomAnswer, ax: "Axes") -> "Axes":
    """Without the series only the changes are drawn, perhaps on the user's own plot."""
    series = answer.y
    if series is None:
        if not ax.has_data():
            ax.set(xlim=(0, answer.n - 1), xlabel="Position", yticks=[])
        for tau in answer.changepoints:
            ax.axvline(tau - 0.5, **MARKS)
        return ax
    x = abscissa(series, ax)
    ax.plot(*broken(series, x, series.values), color=GREY, linewidth=0.8, label="series")
    plots.label_values(series, ax)
    _mark_changes(answer, range(len(answer.changepoints)), ax, x)
    ax.margins(x=0.01)
    plots.add_legend(ax)
    return ax


def plot_fit(answer: Answer, ax: "Axes") -> "Axes":
    if isinstance(answer, CustomAnswer):
        return _draw_custom(answer, ax)
    series = answer.model.stored.series
    x = abscissa(series, ax)
    if answer.fit.columns:
        _draw_columns(answer, ax, x)
    else:
        _draw_series(answer, ax, x)
        is_rate = answer.model.stored.exposure is not None
        plots.label_values(series, ax, " per unit of exposure" if is_rate else "")
    events = told_events(answer)
    _mark_changes(answer, _told_rows(answer, events), ax, x)
    _number_events(answer, events, ax, x)
    ax.margins(x=0.01)
    plots.add_legend(ax)
    return ax


def _ranked_changes(answer: Answer) -> list[tuple[int, tuple[int, ...]]]:
    """The rank and the rows of each tested event."""
    return [(rank, event.rows) for rank, event in enumerate(told_events(answer), 1) if event.rows]


def _draw_close_up(answer: Answer, rank: int, rows: tuple[int, ...], ax: "Axes") -> None:
    series, interval = answer.model.stored.series, ResultTables(answer).confint().iloc[list(rows)]
    first, last = interval["lower"].min(), interval["upper"].max()
    margin = max(40, (last - first) // 2)
    shown = slice(max(0, first - margin), min(answer.n, last + margin))
    x = abscissa(series, ax, 4)
    _draw_series(answer, ax, x, close_up=True)
    _mark_changes(answer, _told_rows(answer, told_events(answer)), ax, x)
    values = per_exposure(answer.model, series.values)[shown]
    low, high = np.nanmin(values), np.nanmax(values)
    ax.set_yscale("linear")
    ax.set(xlim=x[shown][[0, -1]], xlabel="")
    if low < high:
        ax.set_ylim(low - (high - low) / 15, high + (high - low) / 15)
    plots.entitle(ax, f"Change {rank}")
    ax.tick_params(labelsize="small")


def _draw_cycles(answer: Answer, ax: "Axes") -> None:
    """One turn of the cycle on each side of the first known change, or the most important."""
    assert answer.fit.cycle_shapes is not None
    (times, shapes), series = answer.fit.cycle_shapes, answer.model.stored.series
    period = max(answer.model.spec.periods)
    row = answer.main_row
    style = "o-" if len(times) <= 24 else "-"
    for regime, label, colour in (row, "before", GREY), (row + 1, "after", VERMILION):
        ax.plot(times, shapes[regime], style, color=colour, markersize=3, label=label)
    names = season_names(series, period)
    if len(names) == len(times):
        ax.set_xticks(times, [name[:3] if len(names) > 4 else name.split()[0] for name in names])
    else:
        ax.set_xlabel("Steps into the cycle")
    date = Narrator(answer).label(answer.changepoints[row])
    plots.entitle(ax, f"The {cycle_name(series, period)} cycle, around {date}")
    ax.tick_params(labelsize="small")
    ax.legend(frameon=False, fontsize="small")


def draw_result(answer: Answer, shown: bool = True) -> "Figure":
    """The whole figure, whose first axes are plot_fit's. Close-ups and cycles go in a row below."""
    n_columns = len(answer.model.stored.names) if answer.builtin else 0
    changed = answer.builtin is not None and not n_columns and len(answer.changepoints) > 0
    cyclic = changed and answer.fit.cycle_shapes is not None
    close_ups = []
    if changed and answer.n > LONG:  # A bend shows best from afar, so it gets none.
        close_ups = [one for one in _ranked_changes(answer) if answer.kinds[one[1][0]] != "slope"]
        close_ups = close_ups[: MAX_CLOSE_UPS - cyclic]
    n_below = len(close_ups) + cyclic
    figure = plots.new_figure(
        min(14, max(3.8, 1.2 + 0.45 * n_columns)) + 2.2 * bool(n_below), shown
    )
    heights = [3, 1.7] if n_below else [3]
    grid = figure.add_gridspec(len(heights), max(1, n_below), height_ratios=heights)
    plot_fit(answer, figure.add_subplot(grid[0, :]))
    for k, (rank, rows) in enumerate(close_ups):
        _draw_close_up(answer, rank, rows, figure.add_subplot(grid[1, k]))
    if cyclic:
        _draw_cycles(answer, figure.add_subplot(grid[1, -1]))
    return figure
