"""A monitor's verdict in words and as a figure."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from cpga._inference.prediction.arrivals import Arrivals
from cpga._inference.prediction.monitoring import AlarmRule, Verdict
from cpga._series import Series
from cpga._series.times import label_texts
from cpga._views import plots
from cpga._views.wording import counted, from_to

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MIN_FITTED_SHOWN = 100


def describe(arrivals: Arrivals, verdict: Verdict, rule: AlarmRule) -> str:
    count = len(arrivals.values) if verdict.row is None else verdict.row + 1
    subject = "the series" if arrivals.fitted.name is None else str(arrivals.fitted.name)
    if count == 0:
        return "No alarm: there are no values after the fitted ones."
    if verdict.row is None:
        text = (
            f"No alarm: {subject} stays in its last regime through {counted(count, 'new value')}."
        )
    else:
        start, raised = label_texts(arrivals.labels(count)[[verdict.start, verdict.row]])
        expected, came = verdict.before, verdict.after
        what = f"{subject} {'rises' if came > expected else 'falls'} {from_to(expected, came)}"
        if verdict.what == "spread":
            what = f"the scatter of {subject} about its last regime changes"
        text = f"Alarm at {raised}, after {counted(count, 'new value')}: at {start}, {what}."
    text += (
        f" The threshold is set for false alarms in {100 * rule.alpha:.3g}% of stretches of "
        f"{counted(rule.horizon, 'value')}."
    )
    if count > rule.horizon:
        text += " More have arrived than that, so fit the series again, or give a longer horizon."
    return textwrap.fill(text, 90)


def plot(arrivals: Arrivals, verdict: Verdict, ax: "Axes | None") -> "Axes":
    ax = ax or plots.new_figure(3.8).subplots()
    fitted = arrivals.fitted
    count = len(arrivals.values)
    shown = slice(-max(MIN_FITTED_SHOWN, count), None)
    old, new = fitted.values[shown], arrivals.labels(count)
    labels = fitted.labels[shown].append(new) if count else fitted.labels[shown]
    x = plots.abscissa(Series(np.append(old, arrivals.values), labels), ax)
    ax.plot(x[: len(old)], old, color=plots.GREY, linewidth=0.8, label="fitted values")
    x = x[len(old) :]
    ax.plot(x, arrivals.values, color="black", linewidth=0.8, label="new values")
    ax.plot(x, verdict.expected, color=plots.VERMILION, linewidth=1.4, label="expected")
    if verdict.row is not None:
        ax.axvline(x[verdict.start], label="change", **plots.MARKS)
        ax.axvline(x[verdict.row], color=plots.BLUE, linewidth=1.6, label="alarm")
    ax.set_ylabel("Value" if fitted.name is None else str(fitted.name), parse_math=False)
    plots.add_legend(ax)
    return ax
