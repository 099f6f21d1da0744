"""An answer in plain words for the data's owner: the largest movement, then the rest in order."""

import math
import textwrap

import numpy as np

from cpga._inference.answer import Answer
from cpga._inference.level.estimates import has_natural_zero
from cpga._inference.tables import ResultTables
from cpga._series.clock import cycle_name, rate_unit
from cpga._series.times import label_texts
from cpga._views.clauses import columns_clause, other_clauses
from cpga._views.story import Event, Movement, story
from cpga._views.wording import counted, from_to, listed, number, percent, sureness

MAX_LENGTH = 900  # characters, beyond which the smaller movements are left to the tables
MAX_NAME_LENGTH = 60
MAX_CONTROLS = 3  # that are named
MAX_HINTED_P = 0.1  # A change that failed the test by more than this is not mentioned.
FAR_FROM_ZERO = 10  # Values so many ranges above 0, as kelvins are, get no percentage in words.


class Narrator:
    """The sentences about one answer."""

    def __init__(self, answer: Answer) -> None:
        self.answer, self.series = answer, answer.model.stored.series
        self.name = "the series" if self.series.name is None else str(self.series.name)
        self.name = self.subject = textwrap.shorten(self.name, MAX_NAME_LENGTH, placeholder="…")
        if answer.model.stored.exposure is not None:
            self.subject = "the rate" if self.series.name is None else f"the rate of {self.name}"
        low, high = self.series.present.min(), self.series.present.max()
        self.has_percents = has_natural_zero(self.series) and low / FAR_FROM_ZERO < high - low

    def label(self, position: int) -> str:
        """Its neighbours show whether the time of day matters."""
        if self.series.index is None:
            return f"position {position}"
        first = max(0, position - 1)
        text = label_texts(self.series.labels[first : position + 2])[position - first]
        return text.removesuffix(":00") if text.count(":") == 2 else text

    def start(self, phase: int) -> str:
        """The first observation of a phase."""
        observed = self.series.observed
        return self.label(observed[observed.searchsorted(self.answer.estimates.line.starts[phase])])

    def when(self, movement: Movement) -> str:
        if movement.shape == "slope":
            return f"from {self.label(movement.first)} to {self.label(movement.last)}"
        phase = movement.phase
        if movement.last > movement.first + 1:
            first, last = self.label(movement.first + 1), self.label(movement.last)
            if first == self.start(phase):
                return f"from {first} to {last}"
            return f"around {self.start(phase)} ({first} to {last})"
        known = self.answer.is_known[list(movement.rows)].any()
        return f"at {self.start(phase)}{' (a known date)' if known else ''}"

    def moves(self, movement: Movement) -> str:
        before, after = movement.before, movement.after
        words = f"{'rises' if after > before else 'falls'} {from_to(before, after)}"
        if self.has_percents and before > 1e-9 * after >= 0:
            return f"{words} ({percent(100 * (after / before - 1))})"
        return words

    def rate(self, movement: Movement) -> str:
        """A slope in the unit of time; on a log scale, as growth in percent."""
        line, (unit, steps) = self.answer.estimates.line, rate_unit(self.series)
        units = np.ptp(self.series.elapsed[[movement.first, movement.last]]) / steps
        if line.logarithmic and min(movement.before, movement.after) > 0:
            growth = math.log(movement.after / movement.before) / units
            if abs(growth) < 1:
                return f"{percent(100 * math.expm1(growth))} {unit}"
        slope = (movement.after - movement.before) / units
        return f"{'+' if slope > 0 else ''}{number(slope)} {unit}"

    def does(self, movement: Movement, subject: str) -> str:
        if movement.shape != "other":
            return f"{subject} {self.moves(movement)}"
        (row,) = movement.rows
        if self.answer.fit.columns:
            return columns_clause(self.answer, row)
        clauses, sizes = other_clauses(self.answer, row), self.answer.estimates.sizes
        jumps = self.answer.estimates.line.jumps[movement.phase]
        if jumps and (not clauses or abs(sizes.size[row]) > 2 * sizes.se[row]):
            clauses.insert(0, f"{subject} {self.moves(movement)}")
        return listed(clauses) or "the slope changes"

    def about_effect(self, row: int) -> str:
        """What followed a change, whatever its shape."""
        effect, found = self.answer.effect(row), self.answer.effect_estimates(row)
        first, last = map(self.label, effect.positions[[0, -1]])
        has_percent = self.has_percents and not math.isnan(found["percent"])
        share = f" ({percent(found['percent'])})" if has_percent else ""
        text = (
            f"From {first}{' (a known date)' if self.answer.is_known[row] else ''} to {last}, "
            f"{self.name} is on average {number(abs(found['mean']))} "
            f"{'above' if found['mean'] > 0 else 'below'} what was expected{share}; "
            f"{sureness(found['pvalue'])}. The {100 * self.answer.outlook.level:g}% interval of "
            f"that difference is {from_to(found['lower'], found['upper'])}, and its total is "
            f"{number(found['total'])}."
        )
        if n_outliers := np.isin(self.answer.fit.outliers, effect.positions).sum():
            text += f" It counts {counted(n_outliers, 'outlier')} that the level leaves out."
        if effect.placebos is not None:
            weights = effect.placebos["weight"].nlargest(MAX_CONTROLS)
            named = [f"{name} ({weight:.0%})" for name, weight in weights[weights >= 0.005].items()]
            text += f" What was expected follows the controls, chiefly {listed(named)}."
        return text

    def sentence(self, event: Event, first: bool) -> str:
        movement, back = event
        text = f"{self.when(movement)}, {self.does(movement, self.subject if first else 'it')}"
        if back is not None and back.shape == "slope":
            verb = "falls back" if back.after < back.before else "recovers"
            text += f", and {verb} to {number(back.after)} by {self.label(back.last)}"
        elif back is not None:
            text += f", and {self.when(back)} it returns to {number(back.after)}"
        elif movement.shape == "slope" and first:
            text += f", or {self.rate(movement)}"
        return f"{text[0].upper()}{text[1:]}."

    def is_untested(self, movement: Movement) -> bool:
        """Whether it starts or ends at a turn that is no changepoint."""
        if movement.shape != "slope":
            return not movement.rows
        turns = self.answer.estimates.line.starts[max(1, movement.phase) : movement.phase + 2]
        return not np.isin(turns, self.answer.changepoints).all()

    def interval(self, row: int) -> str:
        """Of a change's date, unless it takes time or is known."""
        if self.answer.estimates.kinds[row] == "ramp" or self.answer.is_known[row]:
            return ""
        lower, upper = ResultTables(self.answer).confint()[["lower", "upper"]].iloc[row]
        if lower == upper:
            return ""
        return f", and could have come from {self.label(lower)} to {self.label(upper)} (95%)"

    def caveat(self, events: list[Event]) -> list[str]:
        """How sure all of these are. An effect has said so itself."""
        answer = self.answer
        rows = sorted({row for event in events for row in event.rows} - {*answer.effect_rows})
        drifts = any(
            self.is_untested(movement) for event in events for movement in event if movement
        )
        if not rows and drifts and len(answer.estimates.line.starts) == 2:
            return [f"The turn at {self.start(1)} did not pass the test, so it could be drift."]
        if not rows and drifts:
            return ["None of these turns passed the test for a change, so each could be drift."]
        if not rows:
            verb = "wanders about" if answer.verdict == "wanders" else "keeps to"
            if events and answer.verdict != "changes":
                return [f"It {verb} that trend throughout."]
            return []
        phases = answer.estimates.line.starts.searchsorted(answer.changepoints[rows])
        dates, largest = listed([self.start(phase) for phase in phases]), answer.pvalues[rows].max()
        usual = "more than its usual variation"
        if len(rows) == 1:
            event = next(event for event in events if rows[0] in event.rows)
            is_plain = len(events) == 1 and event.back is None and event.movement.shape != "slope"
            which = "That" if is_plain else f"The change at {dates}"
            text = f"{which} is {usual} ({sureness(largest)}){self.interval(rows[0])}"
        else:
            all_jumps = all(m.shape != "slope" for event in events for m in event if m)
            which = "These changes" if all_jumps and not drifts else f"The changes at {dates}"
            text = f"{which} are {usual} ({sureness(largest).replace('=', '≤')})"
        return [f"{text}; the other turns could be drift." if drifts else f"{text}."]

    def about_the_rest(self, events: list[Event]) -> list[str]:
        told = {*self.answer.effect_rows, *(row for event in events for row in event.rows)}
        n_untold = len(self.answer.changepoints) - len(told)
        return [f"The table of changes has {n_untold} more."] if n_untold else []

    def about_no_movement(self) -> list[str]:
        answer = self.answer
        if answer.fit.columns:
            return ["No change was found."]
        level = number(answer.estimates.line.levels[0, 0])
        if answer.verdict == "wanders":
            return [f"No change was found: {self.subject} wanders about {level}."]
        return [f"No change was found: {self.subject} stays near {level}."]

    def about_the_test(self) -> list[str]:
        """For an answer with no change: what came nearest."""
        analysis = self.answer.analysis
        if self.answer.verdict != "steady":
            return []
        if not (analysis.rejected and analysis.pvalue and analysis.pvalue < MAX_HINTED_P):
            return []
        return [
            f"The best sign of a change is at {self.label(analysis.rejected[0])}, but noise "
            f"like this shows as much too often ({sureness(analysis.pvalue)})."
        ]

    def about_the_end(self) -> list[str]:
        """Outliers at the very end may be spikes, or the start of a change."""
        last = self.series.observed[-2:]
        set_aside = np.isin(last, self.answer.fit.outliers)
        just_changed = self.answer.changepoints.max(initial=0) >= last[0] > 0
        if set_aside[-1] and not set_aside.all():
            subject = "The last value stands out"
        elif set_aside.all() or just_changed:
            subject = "The last 2 values stand out"
        else:
            return []
        return [f"{subject}, and it is too early to tell whether a lasting change has begun."]

    def about_allowances(self) -> list[str]:
        periods = self.answer.analysis.periods or self.answer.model.spec.periods
        names = [cycle_name(self.series, period) for period in periods]
        items = []
        if names:
            items.append(f"the {listed(names)} {'cycle' if len(names) == 1 else 'cycles'}")
        fits = [fit for _, fit in self.answer.fit.columns] or [self.answer.fit]
        if n_outliers := sum(len(fit.outliers) for fit in fits if fit):
            items.append(counted(n_outliers, "outlier"))
        return [f"This allows for {listed(items)}."] if items else []

    def paragraphs(self, events: list[Event]) -> list[str]:
        sentences = [self.about_effect(row) for row in self.answer.effect_rows]
        sentences += [self.sentence(event, j == 0) for j, event in enumerate(events)]
        sentences = (sentences or self.about_no_movement()) + self.caveat(events)
        sentences += self.about_the_rest(events) + self.about_the_test()
        return sentences + self.about_the_end() + self.about_allowances()


def _told(answer: Answer) -> tuple[list[Event], list[str]]:
    """As many events as there is room for, the largest and then the others in order of time."""
    events, narrator = story(answer), Narrator(answer)
    while True:
        ordered = events[:1] + sorted(events[1:], key=lambda event: event.movement.last)
        paragraphs = narrator.paragraphs(ordered) if answer.is_analysis else []
        if len("\n".join(paragraphs)) <= MAX_LENGTH or len(events) <= (not answer.effect_rows):
            return ordered, paragraphs
        events.pop()


def told_events(answer: Answer) -> list[Event]:
    return _told(answer)[0]


def narrate(answer: Answer) -> list[str]:
    """Paragraphs, the answer first."""
    events, paragraphs = _told(answer)
    return paragraphs or Narrator(answer).paragraphs(events)
