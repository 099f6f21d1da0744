"""What a result has to tell, for the summary and the plot: the movements of its line."""

from typing import NamedTuple

import numpy as np

from cpga._inference.answer import Answer
from cpga._inference.uncertainty.episodes import episodes

MAX_EVENTS = 6  # that are told, besides the largest tested one
MIN_SHARE = 0.1  # of the largest movement, below which another is only counted
UNRESOLVED = 0.002  # of the record: about a pixel or two of the plot
LEVEL_KINDS = "mean", "slope", "trend"


class Movement(NamedTuple):
    """A jump, a phase's slope, or a change in something other than the level."""

    shape: str  # "jump", "slope" or "other"
    phase: int  # of the line: the one that it starts, or that slopes
    first: int  # the last position at the old level
    last: int  # and the first at the new
    before: float
    after: float
    size: float  # in standard deviations of the values
    rows: tuple[int, ...]  # in the table of changes: its own, or the bends at its ends


class Event(NamedTuple):
    """A movement, and the one that undoes it if it passes."""

    movement: Movement
    back: Movement | None = None

    @property
    def rows(self) -> tuple[int, ...]:
        return tuple(sorted({*self.movement.rows, *(self.back.rows if self.back else ())}))


def _movement(answer: Answer, shape: str, first: int, last: int, rows: tuple[int, ...]) -> Movement:
    """From one corner of the line to another. The corners count two for each phase."""
    line, values = answer.estimates.line, answer.estimates.measures.values
    before, after = line.levels.ravel()[[first, last]].tolist()
    if rows and shape != "slope":
        before = answer.estimates.sides["level_before"][rows[0]]
    unit = answer.estimates.measures.unit
    size = abs(after / unit - before / unit) / (values.std() or 1)
    ends = line.ends.ravel()[[first, last]].tolist()
    return Movement(shape, last // 2, *ends, before, after, size, rows)  # type: ignore[call-arg]


def _movements(answer: Answer) -> list[Movement]:
    """In order of time. A frame's changes, and those of detect, are each told as a whole."""
    line, kinds = answer.estimates.line, answer.kinds
    phases = line.starts.searchsorted(answer.changepoints).tolist()
    row_of = {phase: row for row, phase in enumerate(phases)}
    bends = {phase: row for phase, row in row_of.items() if kinds[row] in ("slope", "trend")}
    from_line, movements = answer.is_analysis and not answer.fit.columns, []
    for phase in range(len(line.starts)):
        rows: tuple[int, ...] = (row_of[phase],) if phase in row_of else ()
        first = 2 * phase
        if rows and not (from_line and kinds[rows[0]] in LEVEL_KINDS):
            # A shift of this size at the middle of the record would have the change's importance.
            size = 2 * np.sqrt(answer.importances[rows[0]])
            movements.append(_movement(answer, "other", first - 1, first, rows)._replace(size=size))
        elif from_line and line.jumps[phase]:
            movements.append(_movement(answer, "jump", first - 1, first, rows))
        if from_line and line.sloped[phase]:
            rows = tuple(bends[end] for end in (phase, phase + 1) if end in bends)
            corner = first if phase == 0 or line.jumps[phase] else first - 1
            movements.append(_movement(answer, "slope", corner, first + 1, rows))
    return movements


def _joined(answer: Answer, movements: list[Movement]) -> list[Movement]:
    """Jumps the same way, too close together for the plot to part them, are told as one."""
    joined = movements[:1]
    for movement in movements[1:]:
        last = joined[-1]
        if (
            last.shape == movement.shape == "jump"
            and (last.after > last.before) == (movement.after > movement.before)
            and movement.first - last.last < UNRESOLVED * answer.n
        ):
            size, rows = last.size + movement.size, last.rows + movement.rows
            joined[-1] = last._replace(
                last=movement.last, after=movement.after, size=size, rows=rows
            )
        else:
            joined.append(movement)
    return joined


def _paired(movements: list[Movement]) -> list[Event]:
    """A movement goes with the next if that undoes it.

    A jump that ends a slope is news of its own.
    """
    sizes = np.array([movement.after - movement.before for movement in movements])
    sizes[[m.shape == "other" for m in movements]] = np.nan
    numbers = episodes(np.array([movement.last for movement in movements]), sizes)
    events: list[Event] = []
    for j, movement in enumerate(movements):
        follows = j > 0 and numbers[j] == numbers[j - 1]
        if follows and (movements[j - 1].shape, movement.shape) != ("slope", "jump"):
            events[-1] = Event(movements[j - 1], movement)
        else:
            events.append(Event(movement))
    return events


def story(answer: Answer) -> list[Event]:
    """The events that deserve a sentence, the largest first. A known date is told as an effect."""
    movements = [
        movement
        for movement in _movements(answer)
        if movement.shape == "slope" or not set(movement.rows) & set(answer.effect_rows)
    ]
    movements = sorted(_joined(answer, movements), key=lambda movement: -movement.size)
    surest = next((movement for movement in movements if movement.rows), None)
    large = [m for m in movements if m.size >= MIN_SHARE * movements[0].size or m is surest]
    events = _paired(sorted(large, key=lambda movement: movement.last))
    events.sort(key=lambda event: -max(movement.size for movement in event if movement))
    return [
        event
        for rank, event in enumerate(events)
        if rank < MAX_EVENTS or (surest and surest in event)
    ]
