"""The numbers and tables of a result. Result inherits them, and the views print and draw them."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cpga._docstrings import documented
from cpga._inference.answer import Answer
from cpga._inference.diagnostics import Diagnostics, diagnose
from cpga._inference.numbers import Verdict
from cpga._inference.uncertainty import intervals
from cpga._search.space import Space


def _read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view


class ResultTables:
    def __init__(self, answer: Answer) -> None:
        self._answer = answer

    def _encoded(self, splits: Sequence[int], orders: Sequence[int]) -> np.ndarray:
        answer = self._answer
        ranges = answer.ranges.values()
        searched = [order for order, (low, high) in zip(orders, ranges, strict=True) if low < high]
        return np.array([len(splits), *searched, *answer.positions(splits), answer.n + 1])

    def _shaped(self, values: np.ndarray, name: str) -> Any:
        """A copy of `values` in the kind of container that the data came in."""
        answer = self._answer
        if answer.builtin is None:
            return answer.series.like(values, name)
        stored = answer.model.stored
        if not stored.names:
            return stored.series.like(values, name)
        return pd.DataFrame(values, stored.series.index, list(stored.names), copy=True)

    @property
    def changepoints(self) -> np.ndarray:
        """The number of observations before each change: ``y[:tau]`` is the old regime."""
        return _read_only(self._answer.changepoints)

    @property
    def verdict(self) -> Verdict:
        """The answer in one word: "changes", "wanders" or "steady".

        It is "changes" if there is a changepoint, and else "wanders" if the level moves as
        persistent noise can. "steady" includes a steady trend or cycle.
        """
        return self._answer.verdict

    @property
    def orders(self) -> dict[str, int]:
        """Every order, fixed ones included. With ``change="all"``, "ar" is the regimes' highest."""
        return self._answer.orders

    @property
    def score(self) -> float:
        """The objective's value. Lower is better."""
        return self._answer.outcome.score

    @property
    def chromosome(self) -> np.ndarray:
        """The paper's (m, searched orders, changepoints, n + 1)."""
        return _read_only(self._encoded(*self._answer.outcome.best))

    @property
    def history(self) -> np.ndarray:
        """The best score after each generation, or in `cptgaisl` after each migration."""
        return _read_only(self._answer.outcome.history)

    @property
    def n_generations(self) -> int:
        """The number of generations on each island."""
        return self._answer.outcome.n_generations

    @property
    def n_evaluations(self) -> int:
        """Scores computed, on all islands. Those found in a cache do not count."""
        return self._answer.outcome.n_evaluations

    @property
    def converged(self) -> bool:
        """Whether the search ended by its patience, or with an exact answer that needed none."""
        return self._answer.outcome.converged

    @property
    def exact(self) -> bool:
        """Whether the answer is proven to be the minimum."""
        return self._answer.outcome.exact

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments of the model and the search, with defaults and the seed filled in."""
        answer = self._answer
        arguments = {} if answer.builtin is None else answer.builtin.stored.stated_arguments
        return arguments | answer.outcome.settings.to_dict()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings that the search raised about this answer."""
        return tuple(self._answer.outcome.warnings)

    @cached_property
    def population(self) -> tuple[np.ndarray, ...]:
        """The final chromosomes, island after island, each best first."""
        return tuple(_read_only(self._encoded(*member)) for member, _ in self._answer.population)

    @property
    def population_scores(self) -> np.ndarray:
        """The scores of `population`, as the search saw them."""
        return _read_only(np.concatenate([scores for scores, _ in self._answer.outcome.islands]))

    @property
    def labels(self) -> pd.Index:
        """The index label of the last observation before each change. An array's is tau - 1."""
        answer = self._answer
        return answer.series.labels[answer.changepoints - 1]

    @property
    def segments(self) -> pd.DataFrame:
        """A row for each regime: ``y[start:stop]``, its observed values, labels and estimates."""
        answer, series = self._answer, self._answer.series
        bounds = np.array([0, *answer.outcome.best.changepoints, len(series.observed)])
        table = {
            "start": [0, *answer.changepoints],
            "stop": [*answer.changepoints, answer.n],
            "n": np.diff(bounds),
            "first": series.labels[series.observed[bounds[:-1]]].to_flat_index(),
            "last": series.labels[series.observed[bounds[1:] - 1]].to_flat_index(),
        }
        return pd.DataFrame(table | answer.regime_estimates())

    @property
    def changes(self) -> pd.DataFrame:
        """A row for each changepoint: the labels on both sides, its size, and how it weighs.

        `kind` is "step", "ramp" or "bend", or what else changed. `level_before` and `level_after`
        are the level on each side. `size` is their difference, or for a bend the change of slope;
        its standard error takes the changepoints as known. `evidence` is how much the score rises
        without the change; from `analyze` it is twice the log of the change's odds. `pvalue` is for
        that change, given the others. `importance` is the share of the seasonally adjusted
        variation that the level loses without it. `percent` is the size beside the level before,
        where that has a meaning. `episode` numbers the two ends of a departure that returns.
        """
        answer, series = self._answer, self._answer.series
        after = series.observed[np.array(answer.outcome.best.changepoints, dtype=np.intp)]
        table = {
            "changepoint": answer.changepoints,
            "before": self.labels.to_flat_index(),
            "after": series.labels[after].to_flat_index(),
        }
        return pd.DataFrame(table | answer.change_estimates())

    @property
    def phases(self) -> pd.DataFrame:
        """The straight pieces of `level`, whether or not any starts at a change.

        One starts at each changepoint, and at each further turn. A row has `start` and `stop`,
        the labels `first` and `last`, the levels `from` and `to`, and `tested`, which is true where
        it starts at a changepoint. A ramp is split between two phases, and their levels are those
        on each side of it. A frame's phases are those of its first principal component.
        """
        answer, line = self._answer, self._answer.estimates.line
        series = answer.model.stored.series
        stops = np.append(line.starts[1:], answer.n)
        firsts = series.observed[series.observed.searchsorted(line.starts)]
        lasts = series.observed[series.observed.searchsorted(stops) - 1]
        table = {
            "start": line.starts,
            "stop": stops,
            "first": series.labels[firsts].to_flat_index(),
            "last": series.labels[lasts].to_flat_index(),
            "from": line.levels[:, 0],
            "to": line.levels[:, 1],
            "tested": np.isin(line.starts, answer.changepoints),
        }
        return pd.DataFrame(table, copy=True)

    @documented()
    def confint(self, level: float = 0.95) -> pd.DataFrame:
        """Give an interval for each changepoint's position, given the number of changepoints.

        $parameters

        Returns
        -------
        pandas.DataFrame
            `changepoint`, `lower` and `upper`, ends included, and the label of the last
            observation before each.
        """
        answer = self._answer
        series = answer.series
        lower, upper = intervals.bounds(answer.profiles, answer.outcome.best.changepoints, level)
        if answer.outcome.settings.candidates:
            allowed = np.searchsorted(series.observed, answer.outcome.settings.candidates)
            lower = allowed[allowed.searchsorted(lower)]
            upper = allowed[allowed.searchsorted(upper, "right") - 1]
        table = {
            "changepoint": answer.changepoints,
            "lower": series.to_positions(lower),
            "upper": series.observed[upper],  # any position in a gap fits equally well
        }
        labels = {
            f"{name}_label": series.labels[at - 1].to_flat_index() for name, at in table.items()
        }
        return pd.DataFrame(table | labels)

    @property
    def params(self) -> pd.Series:
        """The estimates. `shift_j` and `slope_j` are offsets from the first regime."""
        return self._answer.params.rename("estimate")

    @property
    def bse(self) -> pd.Series:
        """The standard errors of `params`, which take the changepoints as known."""
        tables = self._answer.fit.tables
        return pd.Series(tables.bse, index=tables.names, name="se", copy=True)

    @property
    def level(self) -> Any:
        """The level at every position, in the data's units, less any cycles and regressors.

        It is shaped as `fitted` is, and is NaN before the first value and after the last. For
        counts with an exposure it is a rate. It stays inside the data's range.
        """
        return self._shaped(self._answer.estimates.level, "level")

    @property
    def fitted(self) -> Any:
        """The fitted mean at every position: a Series or frame if y was one, or else an array."""
        return self._shaped(self._answer.fitted, "fitted")

    @property
    def resid(self) -> Any:
        """``y - fitted``. These keep their autocorrelation; `diagnostics` removes it first."""
        return self._shaped(self._answer.estimates.resid, "resid")

    @property
    def loglik(self) -> float:
        """The log likelihood of the fit."""
        return float(self._answer.fit.loglik)

    @property
    def model(self) -> dict[str, Any]:
        """Arguments such that ``detect(y, **result.model)`` fits this model."""
        answer = self._answer
        space, series = answer.space, answer.model.series
        most = answer.outcome.settings.max_changepoints
        capped = most != Space.of(answer.model, space.min_dist, None).most
        arguments = answer.model.arguments | {
            "min_dist": space.min_dist,
            "max_changepoints": most if capped else None,
            "n_changepoints": answer.outcome.settings.n_changepoints,
            "seed": answer.outcome.settings.seed,
        }
        known = list(answer.outcome.settings.known)
        if answer.analysis.pinned:  # detect's search would find other changes.
            arguments["max_changepoints"], known = 0, answer.changepoints.tolist()
        return arguments | ({"known": series.labels[known].tolist()} if known else {})

    @property
    def alternatives(self) -> pd.DataFrame:
        """From `analyze`, a row for each set of changes that it graded, best first."""
        answer = self._answer
        rows = answer.analysis.alternatives or []
        columns = ["model", "score", "n_changepoints", "changepoints", "arguments"]
        table = pd.DataFrame(copy.deepcopy(rows), columns=columns)
        for arguments in table["arguments"]:  # JSON has no tuples.
            arguments |= {k: tuple(v) for k, v in arguments.items() if isinstance(v, list)}
        return table

    @property
    def outliers(self) -> pd.DataFrame:
        """A row for each value set aside: `position`, `label`, `value`, and `size` from the fit."""
        answer = self._answer
        tables = []
        for series, fit in answer.fit.columns or [(answer.model.stored.series, answer.fit)]:
            if fit is not None:
                at = fit.outliers
                table = {"position": at, "label": series.labels[at].to_flat_index()}
                resid = series.values - fit.fitted if answer.fit.columns else answer.estimates.resid
                table |= {"value": series.values[at], "size": resid[at]}
                table |= {"column": [series.name] * len(at)} if answer.fit.columns else {}
                tables.append(pd.DataFrame(table))
        return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)

    @property
    def pvalue(self) -> float:
        """The p-value for "no change at all", allowing for the search and the autocorrelation.

        From `analyze` it is the smallest of its tests' p-values, and is not reported below 0.001.
        From other calls it joins a test for one change with a test for several, whatever the
        criterion. So it can be small where the search found no change.
        """
        return self._answer.pvalue

    @documented()
    def diagnostics(self, lags: int | None = None) -> Diagnostics:
        """Check the innovations for correlation, and the residuals for a unit root.

        $parameters

        Returns
        -------
        Diagnostics
            The correlations and the tests.
        """
        answer = self._answer
        if answer.fit.columns:
            raise ValueError("Diagnostics are for one series: take them from detect on one column.")
        return diagnose(answer.model.series, answer.model.residuals(answer.outcome.best), lags)
