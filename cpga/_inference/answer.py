"""A search's outcome with its model, and all that follows from the two.

Each part is computed when first asked for. `Result` documents them.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import Range
from cpga._inference import intervals, weighing
from cpga._inference.diagnostics import Diagnostics, diagnose
from cpga._inference.intervention import known_date_pvalue
from cpga._inference.known import search_penalty
from cpga._inference.phases import find_phases
from cpga._inference.significance import pvalue
from cpga._models.fit import Fit
from cpga._models.model import Model
from cpga._search.outcome import Outcome
from cpga._search.space import Space
from cpga._series.units import first_component


@dataclass(frozen=True, eq=False)
class Answer:
    n: int
    ranges: dict[str, Range]
    model: Model | None  # a user's function is not kept: it may not pickle
    outcome: Outcome

    @property
    def known(self) -> Model:
        if self.model is None:
            raise AttributeError(
                "This needs a built-in objective: cpga does not know a custom one's data or model."
            )
        return self.model

    def positions(self, counts: Sequence[int]) -> np.ndarray:
        if self.model is None:
            return np.array(counts, dtype=np.intp)
        return self.model.to_positions(counts)

    def encoded(self, counts: Sequence[int], orders: Sequence[int]) -> np.ndarray:
        ranges = self.ranges.values()
        searched = [order for order, (low, high) in zip(orders, ranges, strict=True) if low < high]
        return np.array([len(counts), *searched, *self.positions(counts), self.n + 1])

    @property
    def changepoints(self) -> np.ndarray:
        return self.positions(self.outcome.best.changepoints)

    @property
    def orders(self) -> dict[str, int]:
        if self.model is None:
            return dict(zip(self.ranges, self.outcome.best.orders, strict=True))
        return self.model.orders(self.outcome.best)

    @property
    def settings(self) -> dict[str, Any]:
        settings = (
            {} if self.model is None else self.model.stored.arguments
        ) | self.outcome.settings
        if "known" in settings:
            settings["known"] = list(settings["known"])
        if "suggestions" in settings:
            settings["suggestions"] = [list(given) for given in settings["suggestions"]]
        return settings

    @property
    def labels(self) -> pd.Index:
        index = pd.RangeIndex(self.n) if self.model is None else self.model.series.labels
        return index[self.changepoints - 1]

    @cached_property
    def fit(self) -> Fit:
        return self.known.fit(self.outcome.best)

    @cached_property
    def is_known(self) -> np.ndarray:
        """For each change, whether the caller gave it."""
        given = np.searchsorted(self.known.series.observed, self.outcome.settings.get("known", []))
        return np.isin(self.outcome.best.changepoints, given)

    @cached_property
    def evidence(self) -> np.ndarray:
        best, is_known = self.outcome.best, self.is_known
        waived = search_penalty(self.known, np.array(best.changepoints)[is_known].tolist())
        rises = intervals.evidence(self.known, best)
        return rises + is_known * waived / max(1, is_known.sum())

    @cached_property
    def profiles(self) -> list[tuple[int, np.ndarray]]:
        best, min_dist = self.outcome.best, self.outcome.settings["min_dist"]
        windows = (self.outcome.analysis or {}).get("windows", [None] * len(best.changepoints))
        windows = [
            0 if is_known else window
            for is_known, window in zip(self.is_known, windows, strict=True)
        ]
        return intervals.weights(self.known, best, min_dist, self.evidence, windows)

    @cached_property
    def importances(self) -> np.ndarray:
        return weighing.importances(self.known, self.outcome.best)

    @cached_property
    def pvalues(self) -> np.ndarray:
        """For each change: from analyze's test if it has one, or else from the fit."""
        tested = (self.outcome.analysis or {}).get("pvalues", [None] * len(self.changepoints))
        pvalues = np.array(tested, dtype=float)
        for row in np.flatnonzero(self.is_known):
            pvalues[row] = known_date_pvalue(self.known, self.outcome.best, int(row))
        if np.isnan(pvalues).any():
            searched = weighing.searched_pvalues(self.known, self.outcome.best)
            pvalues = np.where(np.isnan(pvalues), searched, pvalues)
        return pvalues

    @property
    def percents(self) -> np.ndarray:
        """A percentage has a meaning only for a positive level, in data that are not negative."""
        fit, missing = self.fit, np.full(len(self.changepoints), np.nan)
        kind = self.known.stored.arguments.get("change")
        if fit.columns or kind == "slope":
            return missing
        before = fit.tables.regimes["sigma"][:-1] if kind == "variance" else fit.before
        if kind != "variance" and self.known.stored.series.present.min() < 0:
            return missing
        return np.divide(100 * fit.tables.changes["size"], before, out=missing, where=before > 0)

    @cached_property
    def episodes(self) -> np.ndarray:
        if self.fit.columns or self.known.stored.arguments.get("change") == "slope":
            return np.full(len(self.changepoints), np.nan)
        return weighing.episodes(self.changepoints, self.fit.tables.changes["size"])

    @property
    def is_multiplicative(self) -> bool:
        arguments = self.known.stored.arguments
        return arguments.get("transform") == "log" or arguments.get("family") == "count"

    @cached_property
    def adjusted(self) -> np.ndarray:
        """The series less its cycles, with NaN at outliers.

        For a frame it is the first principal component of the standardised columns.
        """
        fit, rows = self.fit, []
        for series, own in fit.columns or [(self.known.stored.series, fit)]:
            if own is None:
                continue
            values = series.values.copy()
            if own.course is not None and self.is_multiplicative:
                values *= own.course / np.where(own.fitted > 0, own.fitted, np.nan)
            elif own.course is not None:
                values += own.course - own.fitted
            values[own.outliers] = np.nan
            rows.append(values)
        return rows[0] if not fit.columns else first_component(np.array(rows))

    @cached_property
    def spans_decades(self) -> bool:
        """Whether a reader would want a log axis: the fit is to logs, which range over tenfold."""
        values = self.adjusted[~np.isnan(self.adjusted)]
        logs = self.known.stored.arguments.get("transform") == "log" and not self.fit.columns
        return bool(logs and np.quantile(values, 0.99) > 10 * np.quantile(values, 0.01))

    @cached_property
    def _phases(self) -> pd.DataFrame:
        series, observed = self.known.series, np.flatnonzero(~np.isnan(self.adjusted))
        values = np.log(self.adjusted[observed]) if self.spans_decades else self.adjusted[observed]
        changes = np.searchsorted(observed, self.changepoints).tolist()
        counts, levels = find_phases(series.elapsed[observed], values, changes)
        levels, bounds = (
            np.exp(levels) if self.spans_decades else levels,
            np.array([0, *counts, len(observed)]),
        )
        if not self.fit.columns and self.known.stored.series.present.min() >= 0:
            levels = np.maximum(levels, 0)
        starts = [
            self.changepoints[changes.index(c)] if c in changes else observed[c - 1] + 1
            for c in counts
        ]
        return pd.DataFrame(
            {
                "start": [0, *starts],
                "stop": [*starts, self.n],
                "first": series.labels[observed[bounds[:-1]]].to_flat_index(),
                "last": series.labels[observed[bounds[1:] - 1]].to_flat_index(),
                "from": levels[:, 0],
                "to": levels[:, 1],
                "tested": np.isin([0, *starts], self.changepoints),
            }
        )

    def phases(self) -> pd.DataFrame:
        return self._phases.copy()

    @cached_property
    def space(self) -> Space:
        settings = self.outcome.settings
        return Space.of(self.known, settings["min_dist"], settings.get("max_changepoints"))

    @cached_property
    def pvalue(self) -> float:
        analysis = self.outcome.analysis or {}
        if "unrounded_pvalue" in analysis and None not in analysis["pvalues"]:
            return float(analysis["pvalue"])
        if self.is_known.any():  # Bonferroni's bound, over the known dates and the search
            n_tests = self.is_known.sum() + (self.outcome.settings["max_changepoints"] > 0)
            return float(min(1, n_tests * self.pvalues.min()))
        found = pvalue(self.known, self.space, self.outcome.best, self.outcome.score)
        # In results of format 2, analyze gave each family of models a share of alpha.
        return float(min(analysis.get("pvalue", 1), found / analysis.get("share", 1)))

    @property
    def arguments(self) -> dict[str, Any]:
        space, series = self.space, self.known.series
        capped = space.most != Space.of(self.known, space.min_dist, None).most
        arguments = self.known.arguments | {
            "min_dist": space.min_dist,
            "max_changepoints": space.most if capped else None,
            "n_changepoints": self.outcome.settings.get("n_changepoints"),
            "seed": self.outcome.settings["seed"],
        }
        known = self.outcome.settings.get("known", [])
        if (self.outcome.analysis or {}).get("pinned"):  # detect's search would find other changes.
            arguments["max_changepoints"], known = 0, self.changepoints.tolist()
        return arguments | ({"known": series.labels[known].tolist()} if known else {})

    def alternatives(self) -> pd.DataFrame:
        rows = (self.outcome.analysis or {}).get("alternatives", [])
        columns = ["model", "score", "n_changepoints", "changepoints", "arguments"]
        table = pd.DataFrame(copy.deepcopy(rows), columns=columns)
        for arguments in table["arguments"]:  # JSON has no tuples.
            arguments |= {k: tuple(v) for k, v in arguments.items() if isinstance(v, list)}
        return table

    def outliers(self) -> pd.DataFrame:
        tables = []
        for series, fit in self.fit.columns or [(self.known.stored.series, self.fit)]:
            if fit is not None:
                at = fit.outliers
                table = {"position": at, "label": series.labels[at].to_flat_index()}
                table |= {"value": series.values[at], "size": fit.resid[at]}
                table |= {"column": [series.name] * len(at)} if self.fit.columns else {}
                tables.append(pd.DataFrame(table))
        return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)

    def shaped(self, values: np.ndarray, name: str) -> Any:
        """A copy of `values` in the kind of container that the data came in."""
        stored = self.known.stored
        if not stored.names:
            return stored.series.like(values, name)
        return pd.DataFrame(values, stored.series.index, list(stored.names), copy=True)

    def diagnostics(self, lags: int | None) -> Diagnostics:
        if self.fit.columns:
            raise ValueError("Diagnostics are for one series: take them from detect on one column.")
        return diagnose(self.known.series, self.fit.residuals, lags)

    def segments(self) -> pd.DataFrame:
        series = self.known.series
        bounds = np.array([0, *self.outcome.best.changepoints, len(series.observed)])
        return pd.DataFrame(
            {
                "start": [0, *self.changepoints],
                "stop": [*self.changepoints, self.n],
                "n": np.diff(bounds),
                "first": series.labels[series.observed[bounds[:-1]]].to_flat_index(),
                "last": series.labels[series.observed[bounds[1:] - 1]].to_flat_index(),
                **self.fit.tables.regimes,
            }
        )

    def changes(self) -> pd.DataFrame:
        series = self.known.series
        after = series.observed[np.array(self.outcome.best.changepoints, dtype=np.intp)]
        return pd.DataFrame(
            {
                "changepoint": self.changepoints,
                "before": self.labels.to_flat_index(),
                "after": series.labels[after].to_flat_index(),
                **self.fit.tables.changes,
                "evidence": self.evidence,
                "pvalue": self.pvalues,
                "importance": self.importances,
                "percent": self.percents,
                "episode": self.episodes,
            }
        )

    def confint(self, level: float = 0.95) -> pd.DataFrame:
        series = self.known.series
        lower, upper = intervals.bounds(self.profiles, self.outcome.best.changepoints, level)
        table = {
            "changepoint": self.changepoints,
            "lower": series.to_positions(lower),
            "upper": series.observed[upper],  # any position in a gap fits equally well
        }
        labels = {
            f"{name}_label": series.labels[at - 1].to_flat_index() for name, at in table.items()
        }
        return pd.DataFrame(table | labels)
