"""A monitor's answer in words and as a figure."""

from typing import TYPE_CHECKING

import numpy as np

from cpga._prediction.arrivals import Arrivals
from cpga._prediction.monitoring import AlarmRule, Watched
from cpga._series.times import label_texts
from cpga._views import plots
from cpga._views.wording import counted, from_to, number, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def describe(arrivals: Arrivals, watched: Watched, rule: AlarmRule) -> str:
    count = len(arrivals.values) if watched.row is None else watched.row + 1
    subject = "the series" if arrivals.fitted.name is None else str(arrivals.fitted.name)
    if watched.extreme:
        last = np.flatnonzero(~np.isnan(arrivals.values))[-1]
        text = (
            f"Unconfirmed: at {label_texts(arrivals.labels(count)[[last]])[0]}, {subject} is "
            f"{number(arrivals.values[last])}, far {'above' if watched.extreme > 0 else 'below'} "
            "the values before it. One more like it would tell a spike from a change."
        )
    elif watched.row is None:
        seen = counted(int(np.sum(~np.isnan(arrivals.values))), "new value")
        text = f"No alarm: {subject} stays in its last regime through {seen}. "
        if np.isinf(watched.detectable):
            text += "But no shift could have shown in these."
        else:
            text += f"A shift of {number(watched.detectable, 2)} from the first would have shown."
    else:
        start, raised = label_texts(arrivals.labels(count)[[watched.start, watched.row]])
        expected, came = watched.before, watched.after
        what = f"{subject} {'rises' if came > expected else 'falls'} {from_to(expected, came)}"
        if watched.what == "spread":
            what = f"the scatter of {subject} about its last regime changes"
        text = f"Alarm at {raised}, after {counted(count, 'new value')}: at {start}, {what}."
    text += (
        f" The threshold is set for false alarms in {100 * rule.alpha:.3g}% of stretches of "
        f"{counted(rule.horizon, 'value')}."
    )
    if count > rule.horizon:
        text += " More have arrived than that, so fit the series again, or give a longer horizon."
    return wrapped(text)


def plot(arrivals: Arrivals, watched: Watched, ax: "Axes | None") -> "Axes":
    ax = ax or plots.new_figure(3.8).subplots()
    later = arrivals.labels(len(arrivals.values))
    x = plots.draw_past(arrivals.fitted, len(later), later, "fitted values", ax)
    ax.plot(x, arrivals.values, color="black", linewidth=0.8, label="new values")
    ax.plot(x, watched.expected, color=plots.VERMILION, linewidth=1.4, label="expected")
    if watched.row is not None:
        ax.axvline(x[watched.start], label="change", **plots.MARKS)
        ax.axvline(x[watched.row], color=plots.BLUE, linewidth=1.6, label="alarm")
    plots.add_legend(ax)
    return ax
