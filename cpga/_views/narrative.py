"""An answer in plain words for the data's owner, with the most important change first."""

import math
from typing import Any

import numpy as np
import pandas as pd

from cpga._inference.answer import Answer
from cpga._series.clock import cycle_name, duration_text, rate_unit, season_names
from cpga._series.times import label_texts

MAX_DESCRIBED = 5  # changes or episodes that get a sentence
SMALL = 0.01  # A change of less importance is only counted, unless it is the most important.
SMALLEST_P = 0.001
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
    return f"{count} {noun}{'s' * (count != 1)}"


def _sureness(pvalue: float) -> str:
    return f"p ≤ {SMALLEST_P}" if pvalue <= SMALLEST_P else f"p = {pvalue:.2g}"


def main_changes(answer: Answer) -> list[list[int]]:
    """The rows of the changes that deserve a sentence, the most important first.

    The two ends of an episode go together.
    """
    groups: dict[Any, list[int]] = {}
    for row, episode in enumerate(answer.episodes):
        groups.setdefault(("change", row) if np.isnan(episode) else episode, []).append(row)
    ranked = sorted(groups.values(), key=lambda rows: -answer.importances[rows].max())
    known = [rows for rows in ranked if answer.is_known[rows].any()]
    large = [rows for rows in ranked[1:MAX_DESCRIBED] if answer.importances[rows].max() >= SMALL]
    return [rows for rows in ranked if rows is ranked[0] or rows in large or rows in known]


class Narrator:
    """The sentences about one answer."""

    def __init__(self, answer: Answer) -> None:
        self.answer, self.series = answer, answer.known.stored.series
        self.arguments, self.changes = answer.known.stored.arguments, answer.changes()
        self.subject = "the series" if self.series.name is None else str(self.series.name)
        self.unit, self.steps = rate_unit(self.series)
        self.logarithmic = (
            self.arguments.get("transform") == "log" or self.arguments.get("family") == "count"
        )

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
            self.answer.known.series.observed[self.answer.outcome.best.changepoints[row]]
        )

    def rate(self, slope: float, level: float) -> str:
        """A slope per step, in the unit of time; on a log scale, as growth in percent."""
        if self.logarithmic and level > 0 and abs(slope / level * self.steps) < 10:
            return f"{_percent(100 * math.expm1(slope / level * self.steps))} {self.unit}"
        return f"{'+' * bool(slope > 0)}{number(slope * self.steps)} {self.unit}"

    def _columns_clause(self, change: pd.Series) -> str:
        pairs = list(zip(change["columns"], change["size"], strict=True))
        named = [f"{name} ({size:+.3g})" for name, size in pairs[:MAX_NAMED]]
        named += [f"{len(pairs) - MAX_NAMED} more"] * (len(pairs) > MAX_NAMED)
        what = "trend" if self.arguments["change"] == "slope" else "level"
        return f"the {what} changes in {_listed(named)}" if pairs else "no column changes clearly"

    def _season_clause(self, row: int) -> str:
        """The seasons that move, if they are few; or else the peak's time or the swing."""
        assert self.answer.fit.cycle_shapes is not None
        times, shapes = self.answer.fit.cycle_shapes
        (before, after), period = shapes[row : row + 2], np.max(self.arguments["period"])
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

    def clauses(self, row: int) -> str:
        """What a change does."""
        change, regimes = self.changes.iloc[row], self.answer.fit.tables.regimes
        if self.answer.fit.columns:
            return self._columns_clause(change)
        kind, parts = self.arguments.get("change", "mean"), []
        if kind not in ("slope", "variance"):
            before, size = self.answer.fit.before[row], change["size"]
            share = "" if np.isnan(change["percent"]) else f" ({_percent(change['percent'])})"
            clause = (
                f"{self.subject} {'rises' if size > 0 else 'falls'} "
                f"{from_to(before, before + size)}{share}"
            )
            parts += [clause] * bool(kind == "mean" or abs(size) > 2 * change["size_se"])
        if "slope" in regimes:
            rates = (self.rate(regimes["slope"][j], regimes["level"][j]) for j in (row, row + 1))
            words = "its" if parts else f"{self.subject}'s" if self.series.name else "the"
            trend = "growth" if self.logarithmic else "trend"
            clear = kind == "slope" or abs(change["slope_change"]) > 2 * change["slope_change_se"]
            parts += ["{} {} goes from {} to {}".format(words, trend, *rates)] * bool(
                clear or not parts
            )
        if "swing" in regimes:
            parts.append(self._season_clause(row))
        if "sigma" in regimes:
            before, after = regimes["sigma"][row : row + 2]
            share = f" ({_percent(100 * (after / before - 1))})" if before > 0 else ""
            parts.append(f"the noise's standard deviation goes {from_to(before, after)}{share}")
        if "ar" in regimes:
            parts.append(
                "its persistence goes from {:.2f} to {:.2f}".format(
                    *map(sum, regimes["ar"][row : row + 2])
                )
            )
        for name in self.answer.known.stored.exog.keys() & regimes.keys():
            parts.append(f"the coefficient of {name} goes {from_to(*regimes[name][row : row + 2])}")
        return _listed(parts[::-1] if kind == "season" else parts)

    def change_sentence(self, rows: list[int], interval: pd.DataFrame) -> str:
        first, last = rows[0], rows[-1]
        sureness = _sureness(self.changes["pvalue"].iloc[rows].max())
        if last > first:
            return (
                f"At {self.start(first)}, {self.clauses(first)}, and at {self.start(last)} it "
                f"returns; {sureness}."
            )
        lower, upper = interval[["lower", "upper"]].iloc[first]
        doubt = (
            f" It could have begun from {self.label(lower)} to {self.label(upper)} (95% interval)."
        )
        given = " (a known date)" * bool(self.answer.is_known[first])
        return (
            f"At {self.start(first)}{given}, {self.clauses(first)}; "
            f"{sureness}.{doubt * int(lower < upper)}"
        )

    def about_changes(self) -> list[str]:
        groups, interval = main_changes(self.answer), self.answer.confint()
        sentences = [self.change_sentence(rows, interval) for rows in groups]
        rest = self.changes.drop([row for rows in groups for row in rows])
        if len(rest):
            remedy = ""
            if self.arguments["change"] == "mean" and not self.answer.fit.columns:
                remedy = (
                    " To leave out shifts below some size, give min_shift, such as "
                    f"{1.1 * rest['size'].abs().median():.2g}."
                )
            sentences.append(f"The table has {counted(len(rest), 'smaller change')}.{remedy}")
        return sentences

    def about_phases(self) -> list[str]:
        """What a series with no change does do."""
        phases, fit = self.answer.phases(), self.answer.fit
        if fit.columns or (fit.residuals.perfect and phases["from"][0] == phases["to"][0]):
            return []
        if len(phases) > 1:
            parts = []
            for start, first, last in zip(
                phases["start"], phases["from"], phases["to"], strict=True
            ):
                course = (
                    f"stays near {number(first)}"
                    if first == last
                    else f"{'rises' if last > first else 'falls'} {from_to(first, last)}"
                )
                parts.append(f"from {self.label(start)} it {course}")
            return [
                f"By eye, {self.subject} has {len(phases)} phases: {'; '.join(parts)}. They "
                "are not "
                "tested: a random walk could also produce such phases."
            ]
        first, last, span = phases["from"][0], phases["to"][0], self.series.elapsed[-1]
        if first == last:
            return [f"Throughout, {self.subject} stays near {number(first)}."]
        positive = min(first, last) > 0
        rate = (
            self.rate(math.log(last / first) / span, 1)
            if self.logarithmic and positive
            else self.rate((last - first) / span, 0)
        )
        share = f"{_percent(100 * (last / first - 1))}, or " * bool(positive) if first else ""
        walk = " A random walk could also produce such a trend." * (not self.arguments.get("trend"))
        return [
            f"Over the record, {self.subject} {'rises' if last > first else 'falls'} "
            f"{from_to(first, last)} ({share}{rate}).{walk}"
        ]

    def about_the_end(self) -> list[str]:
        """Outliers at the very end may be spikes, or the start of a change."""
        last = self.series.observed[-2:]
        count = int(np.cumprod(np.isin(last, self.answer.fit.outliers)[::-1]).sum())
        count = count or int(self.answer.changepoints.max(initial=0) >= last[0] > 0) * 2
        subject = "The last value stands out" if count == 1 else "The last 2 values stand out"
        return [
            f"{subject}, and it is too early to tell whether a lasting change has begun."
        ] * bool(count)

    def about_allowances(self) -> list[str]:
        periods = (self.answer.outcome.analysis or {}).get("periods") or np.atleast_1d(
            self.arguments.get("period") or []
        )
        names = [cycle_name(self.series, period) for period in periods]
        items = [f"the {_listed(names)} cycle{'s' * bool(names[1:])}"] * bool(names)
        n_outliers = len(self.answer.outliers())
        items += [counted(n_outliers, "outlier")] * bool(n_outliers)
        return [f"This allows for {_listed(items)}."] * bool(items)


def narrate(answer: Answer) -> list[str]:
    """Paragraphs, the answer first."""
    narrator, analysis = Narrator(answer), answer.outcome.analysis or {}
    if len(answer.changepoints):
        return narrator.about_changes() + narrator.about_the_end() + narrator.about_allowances()
    paragraphs = ["No change was found.", *narrator.about_phases()]
    for position in analysis.get("rejected", [])[:1] if analysis.get("pvalue", 1) < 0.2 else ():
        paragraphs.append(
            f"The best sign of a change is at {narrator.label(position)}, but noise like this "
            "shows "
            f"as much too often ({_sureness(analysis['pvalue'])})."
        )
    return paragraphs + narrator.about_the_end() + narrator.about_allowances()
