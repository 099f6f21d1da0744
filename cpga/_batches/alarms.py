"""The answer of `Results.monitor`."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import pandas as pd

from cpga._batches.batch import Batch, key_parts, key_text
from cpga._checks import checked_alpha, warn
from cpga._docstrings import documented
from cpga._result.alarm import Alarm, checked_rule, labels_around, make_alarm
from cpga._series.times import label_texts
from cpga._views.summary import Block, Summary, summary_of
from cpga._views.wording import listed, number, percent, wrapped

COLUMNS = "label", "position", "changepoint", "size", "percent", "state", "detectable"
NULLABLE = dict.fromkeys(["position", "changepoint", "event"], "Int64")
NULLABLE |= {"size": "float64", "percent": "float64"}
EVENT_REACH = 2  # A change that is dated within so many values of a commoner date belongs with it.
MAX_NAMED = 3  # series in a sentence


def _about_event(event: pd.DataFrame, n_series: int) -> str:
    moved = [
        f"{name} ({number(size) if pd.isna(share) else percent(share)})"
        for name, size, share in event[["name", "size", "percent"]].itertuples(index=False)
    ]
    before, after = label_texts(pd.Index([event["before"].iloc[0], event["after"].iloc[0]]))
    share = f"{len(event)} of {n_series} series"
    return f"Alarm: between {before} and {after}, {share} changed: {listed(moved, MAX_NAMED)}."


class Alarms(Mapping[Hashable, Alarm]):
    """Maps each series to its `Alarm`. It is true if any of them is.

    See Also
    --------
    Results.monitor : Watch the new values of many series.

    Examples
    --------
    >>> import cpga
    >>> calm = cpga.ts_sim(240, seed=1)
    >>> moved = cpga.ts_sim(240, changepoints=[220], shifts=[9], seed=2)
    >>> fits = cpga.each({"calm": calm[:200], "moved": moved[:200]})
    >>> fits.monitor({"calm": calm, "moved": moved}).table[["series", "alarm"]]
      series  alarm
    0  moved   True
    1   calm  False
    """

    _alarms: dict[Hashable, Alarm]
    _heading: list[str]
    _failures: dict[Hashable, str]

    def __init__(self) -> None:
        raise TypeError("Alarms come from Results.monitor.")

    def __getitem__(self, key: Hashable) -> Alarm:
        if key in self._failures:
            raise KeyError(f"{key!r} was not watched. {self._failures[key]}")
        return self._alarms[key]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._alarms)

    def __len__(self) -> int:
        return len(self._alarms)

    def __bool__(self) -> bool:
        return any(self._alarms.values())

    def __repr__(self) -> str:
        return f"Alarms({sum(map(bool, self.values()))} raised, in {len(self)} series)"

    def _repr_html_(self) -> str:
        return self.summary().markup

    @property
    def failures(self) -> dict[Hashable, str]:
        """The series that could not be watched, each with the reason."""
        return dict(self._failures)

    def _events(self) -> dict[Hashable, tuple[int, Any, Any]]:
        """For each series with an alarm: its event's number, and the labels on each side."""
        left = {key: labels_around(alarm, EVENT_REACH) for key, alarm in self.items() if alarm}
        events: dict[Hashable, tuple[int, Any, Any]] = {}
        count = 0
        while left:
            ((before, after), _), *_ = Counter(sides[:2] for sides in left.values()).most_common(1)
            count += 1
            events |= {key: (count, before, after) for key in left if after in left[key][2]}
            left = {key: sides for key, sides in left.items() if key not in events}
        return events

    @property
    def table(self) -> pd.DataFrame:
        """A row for each series: its key, `alarm`, the attributes of its `Alarm`, and its event.

        Alarms whose changes come at one time share an `event`, which lies between the labels
        `before` and `after`. The largest shift comes first: in percent, or by size if some level is
        not positive.
        """
        rows, events = [], self._events()
        for key, alarm in self._alarms.items():
            own = [bool(alarm), *(getattr(alarm, name) for name in COLUMNS)]
            rows.append([*key_parts(key, self._heading), *own, *events.get(key, [None] * 3)])
        columns = [*self._heading, "alarm", *COLUMNS, "event", "before", "after"]
        table = pd.DataFrame(rows, columns=columns).astype(NULLABLE)
        measure = "size" if table["percent"][table["alarm"]].isna().any() else "percent"
        return table.sort_values(
            measure, key=abs, ascending=False, kind="stable", ignore_index=True
        )

    @documented()
    def summary(self) -> Summary:
        """Say which series raised an alarm.

        $returns_summary
        """
        table = self.table
        names = [key_text(tuple(key)) for key in table[self._heading].itertuples(index=False)]
        table = table.assign(name=names)
        sentences = [_about_event(event, len(self)) for _, event in table.groupby("event")]
        sentences = sentences or [f"No alarm in {len(self)} series."]
        if unconfirmed := table.query("state == 'unconfirmed'")["name"].tolist():
            some = listed(unconfirmed, MAX_NAMED)
            sentences.append(f"The last value is extreme, but unconfirmed, in {some}.")
        if len(clear := table.query("state == 'clear'")["detectable"]):
            sentences.append(
                f"In the {len(clear)} that are clear, the smallest shift that could have shown is "
                f"{number(clear.min(), 2)} to {number(clear.max(), 2)}."
            )
        blocks: list[Block] = [wrapped(*sentences)]
        if self:
            shown = [*self._heading, "event", "label", "size", "percent"]
            blocks.append(table.query("alarm")[shown].round({"percent": 1}))
        blocks += [f"Not watched: {key_text(key)}. {why}" for key, why in self._failures.items()]
        return summary_of(blocks)


def make_alarms(
    batch: Batch, new: Mapping[Hashable, tuple[Any, Any]], alpha: Any, *watched: Any
) -> Alarms:
    """`new` has each series' values and regressors, and `watched` the rest of an AlarmRule."""
    if batch.kind != "each":
        raise ValueError(f"The results of {batch.kind} cannot be monitored: those of each can.")
    checked_rule(alpha, *watched, n_fitted=1)
    alarms = object.__new__(Alarms)
    alarms._alarms, alarms._heading = {}, batch.heading
    alarms._failures = {key: "It has no fit." for key in new if key not in batch.solved}
    alarms._failures |= {key: "It has no new values." for key in batch.solved if key not in new}
    keys = [key for key in batch.solved if key in new]
    for key in keys:
        answer = batch.answer(key)
        n_fitted = len(answer.model.stored.series.observed)
        rule = checked_rule(checked_alpha(alpha) / len(keys), *watched, n_fitted=n_fitted)
        try:
            alarms._alarms[key] = make_alarm(answer, *new[key], rule)
        except ValueError as error:
            alarms._failures[key] = str(error)
    if alarms._failures:
        key, reason = next(iter(alarms._failures.items()))
        count = len(alarms._failures)
        message = f"{count} series could not be watched, such as {key_text(key)}. {reason}"
        if not alarms._alarms:  # "No alarm" would be believed.
            raise ValueError(message)
        warn(message)
    return alarms
