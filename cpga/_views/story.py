"""What a result has to tell, the largest movement first, for the summary and the plot."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from cpga._inference.answer import Answer

MAX_EVENTS = 6  # that are told, besides the known changes and the largest tested one
MIN_SHARE = 0.1  # of the largest movement, below which another is only counted


class Event(NamedTuple):
    """A tested change or episode, or else an untested jump or slope of one phase."""

    position: int  # where it begins
    size: float  # how far it moves the plotted line
    rows: tuple[int, ...] = ()  # in the table of changes
    phase: int | None = None
    is_jump: bool = False  # at the phase's start


def _tested_events(answer: Answer, sizes: np.ndarray) -> list[Event]:
    """The two ends of an episode go together."""
    groups: dict[Hashable, list[int]] = {}
    for row, episode in enumerate(answer.episodes):
        groups.setdefault(("change", row) if np.isnan(episode) else episode, []).append(row)
    return [
        Event(int(answer.changepoints[rows[0]]), sizes[rows].max(), tuple(rows))
        for rows in groups.values()
    ]


def _all_events(answer: Answer) -> list[Event]:
    # A shift of this size at the middle of the record would have a change's importance.
    sizes = 2 * np.sqrt(answer.importances)
    if not answer.is_analysis or answer.fit.columns:
        return _tested_events(answer, sizes)
    description = answer.description
    phases, values = description.phases, description.adjusted[~np.isnan(description.adjusted)]
    levels = phases[["from", "to"]].to_numpy()
    if description.log_axis:
        values, levels = np.log(values), np.log(levels)
    largest = np.abs(values).max() or 1
    levels = levels / largest / (np.std(values / largest) or 1)
    rows = {position: row for row, position in enumerate(answer.changepoints.tolist())}
    events = []
    for phase, start in enumerate(phases["start"].tolist()):
        rise = abs(levels[phase, 1] - levels[phase, 0])
        jump = abs(levels[phase, 0] - levels[phase - 1, 1]) if phase else 0
        row = rows.get(start)
        if row is None:
            if description.jumps[phase]:
                events.append(Event(start, jump, phase=phase, is_jump=True))
        elif answer.kinds[row] == "mean":
            sizes[row] = jump
        elif answer.kinds[row] in ("slope", "trend"):  # Its sentence tells the slope that follows.
            sizes[row] = max(sizes[row], jump, rise)
            continue
        if not math.isclose(rise, 0, abs_tol=1e-9):
            events.append(Event(start, rise, phase=phase))
    return _tested_events(answer, sizes) + events


def story(answer: Answer) -> list[Event]:
    """The events that deserve a sentence, the largest first."""
    events = sorted(_all_events(answer), key=lambda event: -event.size)
    surest = next((event for event in events if event.rows), None)
    return [
        event
        for rank, event in enumerate(events)
        if (rank < MAX_EVENTS and event.size >= MIN_SHARE * events[0].size)
        or event is surest
        or answer.is_known[list(event.rows)].any()
    ]
