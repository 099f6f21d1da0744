"""An answer in plain words for the data's owner, with the largest movement first."""

import math

import numpy as np
import pandas as pd

from cpga._inference.answer import Answer
from cpga._inference.description.line import is_multiplicative, regime_spread
from cpga._inference.prediction.effects import compare
from cpga._inference.tables import ResultTables
from cpga._selection.settings import Settings
from cpga._selection.what_if import changes_if_no_walk, smallest_shift_found
from cpga._series.clock import cycle_name, duration_text, rate_unit, season_names
from cpga._series.times import label_texts
from cpga._views.story import Event, story

MAX_HINTED_P = 0.2  # A change that failed the test by more than this is not mentioned.
SMALLEST_P = 0.001
UNTESTED = "wandering noise could do this"
MAX_NAMED = 4  # columns in one sentence


def number(value: float, digits: int = 3) -> str:
    """With thousands separated, and no exponent unless it is needed."""
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def from_to(before: float, after: float) -> str:
    """With enough digits to show the difference."""
    gap, size = abs(after - before), max(abs(before), abs(after))
    digits = 3 if not 0 < gap < size / 10 else min(10, 2 + math.ceil(math.log10(size / gap)))
    before, after = (0 if abs(value) < 1e-9 * size else value for value in (before, after))
    return f"from {number(before, digits)} to {number(after, digits)}"


def _percent(value: float) -> str:
    return f"{value:+,.0f}%" if abs(value) >= 10 else f"{value:+.2g}%"


def _listed(items: list[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]] if items[1:] else items)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _sureness(pvalue: float) -> str:
    return f"p ≤ {SMALLEST_P}" if pvalue <= SMALLEST_P else f"p = {pvalue:.2g}"


class Narrator:
    """The sentences about one answer."""

    def __init__(self, answer: Answer) -> None:
        self.answer, self.series = answer, answer.model.stored.series
        self.spec, self.changes = answer.model.spec, ResultTables(answer).changes
        self.subject = "the series" if self.series.name is None else str(self.series.name)
        self.unit, self.steps = rate_unit(self.series)
        self.logarithmic = is_multiplicative(answer.model)
        if answer.model.stored.exposure is not None:
            self.subject = "the rate" if self.series.name is None else f"the rate of {self.subject}"

    def label(self, position: int) -> str:
        """Its neighbours show whether the time of day matters."""
        if self.series.index is None:
            return f"position {position}"
        first = max(0, position - 1)
        text = label_texts(self.series.labels[first : position + 2])[position - first]
        return text.removesuffix(":00") if text.count(":") == 2 else text

    def start(self, row: int) -> str:
        """The first observation after a change."""
        return self.label(
            self.answer.model.series.observed[self.answer.outcome.best.changepoints[row]]
        )

    def rate(self, slope: float, level: float) -> str:
        """A slope per step, in the unit of time; on a log scale, as growth in percent."""
        if self.logarithmic and level > 0 and abs(slope / level * self.steps) < 10:
            return f"{_percent(100 * math.expm1(slope / level * self.steps))} {self.unit}"
        return f"{'+' if slope > 0 else ''}{number(slope * self.steps)} {self.unit}"

    def _columns_clause(self, change: pd.Series) -> str:
        pairs = list(zip(change["columns"], change["size"], strict=True))
        named = [f"{name} ({size:+.3g})" for name, size in pairs[:MAX_NAMED]]
        if len(pairs) > MAX_NAMED:
            named.append(f"{len(pairs) - MAX_NAMED} more")
        what = "trend" if self.spec.change == "slope" else "level"
        return f"the {what} changes in {_listed(named)}" if pairs else "no column changes clearly"

    def _season_clause(self, row: int) -> str:
        """The seasons that move, if they are few; or else the peak's time or the swing."""
        assert self.answer.fit.cycle_shapes is not None
        times, shapes = self.answer.fit.cycle_shapes
        (before, after), period = shapes[row : row + 2], max(self.spec.periods)
        name, moves = cycle_name(self.series, period), np.abs(after - before)
        moved, names = np.flatnonzero(moves > moves.max() / 3), season_names(self.series, period)
        if len(moved) <= len(times) / 3 and len(names) == len(times):
            first, last = before[moved].mean(), after[moved].mean()
            last = 0 if abs(last) < 0.02 * abs(first) else last
            return (
                f"{_listed([names[k] for k in moved])} {'rise' if last > first else 'fall'} "
                f"{from_to(first, last)}"
            )
        old, new = (
            np.mean((shape - shape.mean()) * np.exp(2j * np.pi * times / period))
            for shape in (before, after)
        )
        delay, swings = np.angle(new * np.conj(old)), np.ptp(shapes[row : row + 2], axis=1)
        if abs(delay) * min(abs(old), abs(new)) > max(abs(abs(new) - abs(old)), moves.max() / 8):
            lag = duration_text(self.series, abs(delay) / (2 * np.pi) * period)
            return f"the {name} peak comes {lag} {'later' if delay > 0 else 'earlier'}"
        if abs(swings[1] - swings[0]) < np.ptp(after - before) / 3:
            return (
                f"the {name} cycle changes its shape, by up to {number(np.ptp(after - before) / 2)}"
            )
        return (
            f"the {name} swing {'grows' if swings[1] > swings[0] else 'shrinks'} {from_to(*swings)}"
        )

    def movement(self, before: float, after: float) -> str:
        words = f"{'rises' if after > before else 'falls'} {from_to(before, after)}"
        if before > 0 <= after and self.series.present.min() >= 0:
            return f"{words} ({_percent(100 * (after / before - 1))})"
        return words

    def _level_clauses(self, row: int, kind: str) -> list[str]:
        change, regimes, parts = self.changes.iloc[row], self.answer.fit.tables.regimes, []
        if kind == "mean" or (
            kind not in ("slope", "variance") and abs(change["size"]) > 2 * change["size_se"]
        ):
            before = self.answer.sizes.before[row]
            parts.append(f"{self.subject} {self.movement(before, before + change['size'])}")
        if "slope" in regimes and kind in ("slope", "trend"):
            rates = [self.rate(regimes["slope"][j], regimes["level"][j]) for j in (row, row + 1)]
            owner = "its" if parts else f"{self.subject}'s" if self.series.name else "the"
            trend = "growth" if self.logarithmic else "trend"
            if not parts or abs(change["slope_change"]) > 2 * change["slope_change_se"]:
                parts.append(f"{owner} {trend} goes from {rates[0]} to {rates[1]}")
        return parts

    def _spread_clause(self, row: int) -> str:
        """The values' own spread about the fit, which is more than that of the innovations."""
        regimes = np.split(self.answer.fit.resid, self.answer.changepoints)[row : row + 2]
        before, after = map(regime_spread, regimes)
        share = f" ({_percent(100 * (after / before - 1))})" if before > 0 else ""
        return f"the standard deviation goes {from_to(before, after)}{share}"

    def clauses(self, row: int) -> str:
        """What a change does."""
        if self.answer.fit.columns:
            return self._columns_clause(self.changes.iloc[row])
        kind, regimes = self.answer.kinds[row], self.answer.fit.tables.regimes
        if self.spec.change in ("slope", "variance"):  # The fit has no other kind.
            kind = self.spec.change
        parts = self._level_clauses(row, kind)
        if "swing" in regimes and kind == "season":
            parts.insert(0, self._season_clause(row))
        if "sigma" in regimes and kind != "mean":
            parts.append(self._spread_clause(row))
        if "ar" in regimes and kind == "all":
            before, after = map(sum, regimes["ar"][row : row + 2])
            parts.append(f"its persistence goes from {before:.2f} to {after:.2f}")
        for name in self.answer.model.stored.exog:
            if name in regimes and kind != "mean":
                parts.append(
                    f"the coefficient of {name} goes {from_to(*regimes[name][row : row + 2])}"
                )
        return _listed(parts or self._level_clauses(row, "mean"))

    def effect_sentence(self, row: int) -> str:
        """What followed a known date, whatever its shape."""
        comparison = compare(self.answer, row)
        effect = comparison.effect()
        share = "" if np.isnan(effect["percent"]) else f" ({_percent(effect['percent'])})"
        subject = "the series" if self.series.name is None else str(self.series.name)
        return (
            f"From {self.start(row)} (a known date) to {self.label(comparison.positions[-1])}, "
            f"{subject} is on average {number(abs(effect['mean']))} "
            f"{'above' if effect['mean'] > 0 else 'below'} what was expected{share}; "
            f"{_sureness(effect['pvalue'])}. The 95% interval of that difference is "
            f"{from_to(effect['lower'], effect['upper'])}."
        )

    def change_sentence(self, rows: tuple[int, ...], interval: pd.DataFrame) -> str:
        first, last = rows[0], rows[-1]
        measurable = not self.answer.fit.columns and self.spec.change != "variance"
        if self.answer.is_analysis and self.answer.is_known[first] and first == last and measurable:
            return self.effect_sentence(first)
        sureness = _sureness(self.changes["pvalue"].iloc[list(rows)].max())
        given = " (a known date)" if self.answer.is_known[first] else ""
        opening = f"At {self.start(first)}{given}, {self.clauses(first)}"
        if last > first:
            return f"{opening}, and at {self.start(last)} it returns; {sureness}."
        lower, upper = interval[["lower", "upper"]].iloc[first]
        if lower == upper or given:
            return f"{opening}; {sureness}."
        return (
            f"{opening}; {sureness}. It could have begun from {self.label(lower)} to "
            f"{self.label(upper)} (95% interval)."
        )

    def turn_sentence(self, event: Event) -> str:
        """An untested jump or slope, from the plotted line."""
        assert event.phase is not None
        phases = self.answer.description.phases
        start, stop, first, last = (phases[c][event.phase] for c in ("start", "stop", "from", "to"))
        if event.is_jump:
            movement = self.movement(phases["to"][event.phase - 1], first)
            return f"At {self.label(start)}, {self.subject} {movement}; {UNTESTED}."
        trend = dict(zip(self.answer.fit.tables.names, self.answer.fit.tables.params, strict=True))
        if trend.get("trend", 0) * (last - first) > 0:
            status = "part of a lasting trend"
        elif "slope" in self.answer.fit.tables.regimes and self.answer.analysis.wanders is False:
            status = "the trend of that time"
        else:
            status = UNTESTED
        return (
            f"From {self.label(start)} to {self.label(stop - 1)}, {self.subject} "
            f"{self.movement(first, last)}; {status}."
        )

    def about_events(self) -> list[str]:
        events, interval = story(self.answer), ResultTables(self.answer).confint()
        sentences = [
            self.change_sentence(event.rows, interval) if event.rows else self.turn_sentence(event)
            for event in events
        ]
        rest = self.changes.drop([row for event in events for row in event.rows])
        if len(rest):
            sentences.append(f"The table of changes has {counted(len(rest), 'smaller one')}.")
            if self.spec.change == "mean" and not self.answer.fit.columns:
                size = number(1.1 * rest["size"].abs().median(), 2).replace(",", "")
                sentences[-1] += f" To leave out small shifts, give min_shift, such as {size}."
        return sentences

    def about_a_steady_series(self) -> list[str]:
        if self.answer.fit.columns:
            return []
        phases, span = self.answer.description.phases, self.series.elapsed[-1]
        first, last = phases["from"].iloc[0], phases["to"].iloc[-1]
        if len(phases) > 1:
            return []
        if first == last:
            return [f"Throughout, {self.subject} stays near {number(first)}."]
        if self.spec.transform == "log":
            rate = self.rate(math.log(last / first) / span, 1)
        else:
            rate = self.rate((last - first) / span, 0)
        return [
            f"Over the record, {self.subject} steadily {self.movement(first, last)}, or {rate}."
        ]

    def about_the_test(self) -> list[str]:
        """For an answer with no change: what came nearest, and what would have been found."""
        analysis, sentences = self.answer.analysis, []
        if analysis.rejected and analysis.pvalue and analysis.pvalue < MAX_HINTED_P:
            sentences.append(
                f"The best sign of a change is at {self.label(analysis.rejected[0])}, but noise "
                f"like this shows as much too often ({_sureness(analysis.pvalue)})."
            )
        if analysis.given is None or analysis.alpha is None or self.answer.fit.residuals.perfect:
            return sentences
        if self.answer.outcome.settings["max_changepoints"] == 0:
            return sentences
        question = self.answer.model.stored, analysis.given, analysis.alpha, Settings()
        if "d" not in analysis.given and len(found := changes_if_no_walk(*question)):
            dates = _listed([self.label(position) for position in found[:MAX_NAMED]])
            sentences.append(
                "If you know that the series is no random walk, pass d=0: that finds "
                f"{counted(len(found), 'change')}, {'first ' if len(found) > MAX_NAMED else ''}"
                f"at {dates}."
            )
        if self.answer.verdict == "steady" and (size := smallest_shift_found(*question)):
            sentences.append(
                f"A lasting shift of about {number(size, 2)} in the middle of the record would "
                "have been found."
            )
        return sentences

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
        periods = self.answer.analysis.periods or self.spec.periods
        names = [cycle_name(self.series, period) for period in periods]
        items = []
        if names:
            items.append(f"the {_listed(names)} {'cycle' if len(names) == 1 else 'cycles'}")
        if n_outliers := len(ResultTables(self.answer).outliers):
            items.append(counted(n_outliers, "outlier"))
        return [f"This allows for {_listed(items)}."] if items else []


def narrate(answer: Answer) -> list[str]:
    """Paragraphs, the answer first."""
    narrator = Narrator(answer)
    if answer.verdict == "changes":
        paragraphs = narrator.about_events()
    elif answer.verdict == "steady":
        paragraphs = ["No change was found.", *narrator.about_a_steady_series()]
        paragraphs += narrator.about_the_test()
    else:
        paragraphs = narrator.about_events()
        paragraphs.append("The level wanders, and no movement passed the test for a change.")
        paragraphs += narrator.about_the_test()
    return paragraphs + narrator.about_the_end() + narrator.about_allowances()
