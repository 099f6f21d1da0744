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
from cpga._inference import intervals
from cpga._inference.diagnostics import Diagnostics, diagnose
from cpga._inference.significance import pvalue
from cpga._models.fit import Fit
from cpga._models.model import Model
from cpga._search.outcome import Outcome
from cpga._search.space import Space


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
        return self.positions(self.outcome.best[0])

    @property
    def orders(self) -> dict[str, int]:
        if self.model is None:
            return dict(zip(self.ranges, self.outcome.best[1], strict=True))
        return self.model.orders(self.outcome.best)

    @property
    def settings(self) -> dict[str, Any]:
        settings = (
            {} if self.model is None else self.model.stored.arguments
        ) | self.outcome.settings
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
    def evidence(self) -> np.ndarray:
        return intervals.evidence(self.known, self.outcome.best, self.outcome.score)

    @cached_property
    def profiles(self) -> list[tuple[int, np.ndarray]]:
        min_dist = self.outcome.settings["min_dist"]
        return intervals.weights(self.known, self.outcome.best, min_dist, self.evidence)

    @cached_property
    def space(self) -> Space:
        settings = self.outcome.settings
        return Space.of(self.known, settings["min_dist"], settings.get("max_changepoints"))

    @cached_property
    def pvalue(self) -> float:
        """analyze's test stopped at a clear verdict, which may be refined but not overturned."""
        analysis = self.outcome.analysis or {"pvalue": 1.0, "share": 1}
        found = pvalue(self.known, self.space, self.outcome.best, self.outcome.score)
        return float(min(analysis["pvalue"], found / analysis["share"]))

    @property
    def arguments(self) -> dict[str, Any]:
        space = self.space
        capped = space.most != Space.of(self.known, space.min_dist, None).most
        return self.known.arguments | {
            "min_dist": space.min_dist,
            "max_changepoints": space.most if capped else None,
            "n_changepoints": self.outcome.settings.get("n_changepoints"),
            "seed": self.outcome.settings["seed"],
        }

    def alternatives(self) -> pd.DataFrame:
        rows = (self.outcome.analysis or {}).get("alternatives", [])
        columns = ["model", "score", "n_changepoints", "changepoints", "arguments"]
        return pd.DataFrame(copy.deepcopy(rows), columns=columns)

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
        bounds = np.array([0, *self.outcome.best[0], len(series.observed)])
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
        after = series.observed[np.array(self.outcome.best[0], dtype=np.intp)]
        return pd.DataFrame(
            {
                "changepoint": self.changepoints,
                "before": self.labels.to_flat_index(),
                "after": series.labels[after].to_flat_index(),
                **self.fit.tables.changes,
                "evidence": self.evidence,
            }
        )

    def confint(self, level: float = 0.95) -> pd.DataFrame:
        series = self.known.series
        lower, upper = intervals.bounds(self.profiles, self.outcome.best[0], level)
        table = {
            "changepoint": self.changepoints,
            "lower": series.to_positions(lower),
            "upper": series.observed[upper],  # any position in a gap fits equally well
        }
        labels = {
            f"{name}_label": series.labels[at - 1].to_flat_index() for name, at in table.items()
        }
        return pd.DataFrame(table | labels)
