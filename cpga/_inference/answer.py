"""A search's outcome with its model, and the estimates that follow from the two.

Each is computed when first asked for, and once, unless it is among the stored `numbers`.
tables.py lays them out for users.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import Chromosome, Range, confidence_level
from cpga._contract.problem import Problem
from cpga._inference.fitting.known import search_penalty
from cpga._inference.level.estimates import Estimates, has_natural_zero
from cpga._inference.numbers import Numbers, Profile, Verdict
from cpga._inference.uncertainty import intervals
from cpga._inference.uncertainty.episodes import episodes
from cpga._inference.uncertainty.significance import pvalue, searched_pvalues
from cpga._models.arguments.given import Given
from cpga._models.fits.fit import Fit
from cpga._models.model import Model
from cpga._prediction.effects import Effect
from cpga._prediction.known_dates import known_date_pvalue
from cpga._prediction.predictors import Predictors
from cpga._prediction.structural import Shape
from cpga._search.analysis import Analysis
from cpga._search.outcome import Outcome, unpacked
from cpga._search.space import Space
from cpga._series import Series
from cpga._series.labels import rows_until
from cpga._spelling import named, passed

SURE = 0.001  # Forecasts of every other series of M3 were best with only the changes this sure.
MAX_STEADY_PERSISTENCE = 0.7  # the sum of AR coefficients beyond which errors wander, as in analyze


@dataclass(frozen=True, eq=False)
class Outlook:
    """What a summary, a plot or a page is asked about effects and forecasts."""

    until: Any = None
    controls: Any = None
    level: float = 0.95
    steps: int | None = None  # to forecast
    future: Any = None  # the regressors for those steps


@dataclass(frozen=True, eq=False)
class Answer:
    n: int
    ranges: dict[str, Range]
    builtin: Model | None  # None for a user's objective: see CustomAnswer
    outcome: Outcome
    numbers: Numbers = field(default_factory=Numbers, kw_only=True)
    outlook: Outlook = field(default_factory=Outlook, kw_only=True)

    @property
    def model(self) -> Model:
        if self.builtin is None:
            raise AttributeError(
                "This needs a built-in objective: cpga does not know a custom one's data or model."
            )
        return self.builtin

    @property
    def analysis(self) -> Analysis:
        return self.outcome.analysis

    @property
    def objective(self) -> Problem:
        return self.model

    @property
    def series(self) -> Series:
        return self.model.series

    def positions(self, splits: Sequence[int]) -> np.ndarray:
        if self.builtin is None:
            return np.array(splits, dtype=np.intp)
        return self.builtin.to_positions(splits)

    @property
    def changepoints(self) -> np.ndarray:
        return self.positions(self.outcome.best.changepoints)

    @property
    def orders(self) -> dict[str, int]:
        if self.builtin is None:
            return dict(zip(self.ranges, self.outcome.best.orders, strict=True))
        return self.builtin.orders(self.outcome.best)

    @cached_property
    def population(self) -> list[tuple[Chromosome, float]]:
        """The final members and their scores, island after island."""
        islands = self.outcome.islands
        members = chain.from_iterable(unpacked(islands, len(self.ranges)))
        return list(zip(members, chain.from_iterable(s.tolist() for s, _ in islands), strict=True))

    @cached_property
    def fit(self) -> Fit:
        return self.numbers.fit or self.model.fit(self.outcome.best)

    @property
    def params(self) -> pd.Series:
        return pd.Series(self.fit.tables.params, self.fit.tables.names, copy=True)

    @property
    def fitted(self) -> np.ndarray:
        return self.estimates.fitted

    @cached_property
    def is_known(self) -> np.ndarray:
        """For each change, whether the caller gave it."""
        given = np.searchsorted(self.series.observed, self.outcome.settings.known)
        return np.isin(self.outcome.best.changepoints, given)

    @cached_property
    def evidence(self) -> np.ndarray:
        if self.numbers.evidence is not None:
            return self.numbers.evidence
        best, is_known = self.outcome.best, self.is_known
        waived = search_penalty(self.model, best.keeping(is_known).changepoints)
        rises = intervals.evidence(self.model, best)
        rises = rises + is_known * waived / max(1, is_known.sum())
        # A change that analyze tested has that test's evidence, so that it agrees with the p-value.
        if self.analysis.evidence is None:
            return rises
        tested = np.array(self.analysis.evidence, dtype=float)
        return np.where(np.isnan(tested), rises, tested)

    @cached_property
    def profiles(self) -> list[Profile]:
        if self.numbers.profiles is not None:
            return self.numbers.profiles
        best, min_dist = self.outcome.best, self.space.min_dist
        windows = self.analysis.windows or [None] * len(best.changepoints)
        windows = [0 if self.is_known[j] else window for j, window in enumerate(windows)]
        profiles = intervals.weights(self.model, best, min_dist, self.evidence, windows)
        if self.space.candidates:
            allowed = self.space.places
            for first, weights in profiles:
                weights *= np.isin(first + np.arange(len(weights)), allowed)
        return profiles

    @cached_property
    def estimates(self) -> Estimates:
        """The level, and all that is read from it."""
        best = self.outcome.best
        return Estimates(self.model, self.fit, best, self.analysis, self.shapes, self.numbers)

    @cached_property
    def importances(self) -> np.ndarray:
        """Where more than the level changes, it is at least Cox and Snell's R² of the evidence."""
        of_level = self.estimates.importances
        others = ~np.isin(self.kinds, ["mean", "slope", "trend"])
        if not others.any():
            return of_level
        of_evidence = -np.expm1(-np.fmax(0, self.evidence) / self.model.size)
        return np.maximum(of_level, others * of_evidence)

    @cached_property
    def predictors(self) -> Predictors:
        given, wanders = Given.of(self.analysis.given or {}), bool(self.analysis.wanders)
        # A doubtful move is left to the predictor's drifting level, unless d=0 rules that out.
        pvalues, shapes = self.analysis.pvalues or [], self.shapes
        for row, own in enumerate(pvalues if given.spec.d or "d" not in given else []):
            if own is not None and own > SURE and self.kinds[row] in ("mean", "slope", "trend"):
                shapes[row] = Shape("none")
        return Predictors(
            self.model, self.outcome.best, shapes, given if self.is_analysis else None, wanders
        )

    def asked(self, outlook: Outlook) -> "Answer":
        """The same answer, with what has been computed of it, for another outlook."""
        confidence_level(outlook.level)
        other = replace(self, outlook=outlook)
        vars(other).update(vars(self) | {"outlook": outlook, "_effects": {}})
        return other

    @cached_property
    def _effects(self) -> dict[int, Effect]:
        return {}

    def _start(self, row: int) -> int:
        """Of a change's window. Outliers beside a known date lie on their own side of it."""
        if self.is_known[row]:
            return self.outcome.settings.known[int(self.is_known[:row].sum())]
        return int(self.series.observed[self.outcome.best.changepoints[row]])

    def effect(self, row: int) -> Effect:
        """Of the change in this row. One that was found after a known one may be its effect."""
        if row in self._effects:
            return self._effects[row]
        until, start = self.outlook.until, self.changepoints[row]
        later = self.changepoints[self.is_known] if self.is_known[row] else self.changepoints
        stop = int(later[later > start].min(initial=self.n))
        if until is not None:
            stop = rows_until(self.model.stored.series, until, "until")
            if stop <= self.series.observed[self.outcome.best.changepoints[row]]:
                raise ValueError(
                    f"{passed('until', until)} comes before the first value after the change."
                )
        self._effects[row] = self.predictors.effect(
            row, self._start(row), stop, self.outlook.controls
        )
        return self._effects[row]

    def effect_estimates(self, row: int) -> pd.Series:
        in_percent = has_natural_zero(self.model.stored.series)
        return self.effect(row).estimates(self.outlook.level, in_percent)

    @cached_property
    def effect_rows(self) -> list[int]:
        """Of the changes whose effects are told: the known ones, before any end of the window.

        If none is known, and effects are asked for, it is the most important.
        """
        outlook = self.outlook
        if outlook.until is None and outlook.controls is None:
            measurable = not self.fit.columns and self.model.spec.change != "variance"
            return np.flatnonzero(self.is_known & measurable).tolist()
        first, *others = np.flatnonzero(self.is_known).tolist() or [self.main_row]
        if outlook.until is None:
            return [first, *others]
        stop = rows_until(self.model.stored.series, outlook.until, "until")
        return [first, *(row for row in others if self.changepoints[row] < stop)]

    @property
    def main_row(self) -> int:
        """That of the first known change, or else of the most important."""
        if len(self.changepoints) == 0:
            raise ValueError(f"There is no change to measure. Give its date with {named('known')}.")
        return int((self.is_known if self.is_known.any() else self.importances).argmax())

    def _known_date_pvalue(self, row: int) -> float:
        """After analyze it is that of the effect, as far as the next change."""
        if not self.is_analysis or self.fit.columns or self.kinds[row] == "variance":
            return known_date_pvalue(self.model, self.outcome.best, row)
        stop = int([*self.changepoints, self.n][row + 1])
        return self.predictors.effect(row, self._start(row), stop).pvalue

    @cached_property
    def pvalues(self) -> np.ndarray:
        """For each change: from analyze's test if it has one, or else from the fit."""
        if self.numbers.pvalues is not None:
            return self.numbers.pvalues
        tested = self.analysis.pvalues or [None] * len(self.changepoints)
        pvalues = np.array(tested, dtype=float)
        for row in np.flatnonzero(self.is_known):
            pvalues[row] = self._known_date_pvalue(int(row))
        if np.isnan(pvalues).any():
            searched = searched_pvalues(self.model, self.outcome.best)
            pvalues = np.where(np.isnan(pvalues), searched, pvalues)
        return pvalues

    @property
    def is_analysis(self) -> bool:
        """Whether analyze chose the model."""
        return self.analysis.alternatives is not None

    @cached_property
    def kinds(self) -> list[str]:
        """What each change changes. In analyze's answer that may be less than its model allows."""
        general = self.model.spec.change
        own = self.analysis.kinds or [None] * len(self.changepoints)
        return [kind or general for kind in own]

    @property
    def shapes(self) -> list[Shape]:
        durations = self.analysis.durations or [0] * len(self.kinds)
        return list(map(Shape, self.kinds, durations))

    @cached_property
    def episodes(self) -> np.ndarray:
        if self.fit.columns:
            return np.full(len(self.changepoints), np.nan)
        # Where a slope changes too, a level that comes back has not undone the change.
        bends = np.isin(self.kinds, ["slope", "trend"])
        sizes = np.where(bends, np.nan, self.estimates.sizes.size)
        return episodes(self.changepoints, sizes)

    @property
    def verdict(self) -> Verdict:
        if self.numbers.verdict is not None:
            return self.numbers.verdict
        if len(self.changepoints):
            return "changes"
        wanders = self.analysis.wanders
        if wanders is None and self.builtin is not None:  # The fitted errors must then say.
            persistence = max(ar.sum() for ar in self.model.residuals(self.outcome.best).ar)
            wanders = self.builtin.spec.d > 0 or persistence > MAX_STEADY_PERSISTENCE
        return "wanders" if wanders else "steady"

    @cached_property
    def space(self) -> Space:
        """The chromosomes that the search allowed, besides the known changes."""
        settings, problem = self.outcome.settings, self.objective
        space = Space.of(problem, settings.min_dist, settings.max_changepoints)
        space = space.among(problem, settings.candidates or None)
        count = 1 if settings.operators == "amoc" else settings.n_changepoints
        return space if count is None else replace(space, most=count, fewest=count)

    @cached_property
    def pvalue(self) -> float:
        if self.numbers.pvalue is not None:
            return self.numbers.pvalue
        analysis = self.analysis
        all_tested = analysis.unrounded_pvalue is not None and None not in (analysis.pvalues or [])
        if all_tested and analysis.pvalue is not None:
            return analysis.pvalue
        if self.is_known.any():  # Bonferroni's bound, over the known dates and the search
            n_tests = self.is_known.sum() + bool(self.outcome.settings.max_changepoints)
            return float(min(1, n_tests * self.pvalues.min()))
        most = 1 if analysis.pvalue is None else analysis.pvalue
        return float(min(most, pvalue(self.model)))

    def regime_estimates(self) -> dict[str, Any]:
        return self.estimates.regimes

    def change_estimates(self) -> dict[str, Any]:
        weights = {
            "evidence": self.evidence,
            "pvalue": self.pvalues,
            "importance": self.importances,
            "percent": self.estimates.percents,
            "episode": self.episodes,
        }
        return self.estimates.changes | weights | self.estimates.sides
