"""The answer of a search."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cpga._checks import Range
from cpga._objectives.base import Objective
from cpga._objectives.builtin import SeriesObjective
from cpga._objectives.fit import Fit
from cpga._objectives.variance_model import VarianceModel
from cpga._result import diagnostics, intervals, plotting, storage, summary
from cpga._search.outcome import Outcome

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view


class Result:
    """The changepoints that a search found, and the fit at them. Immutable and picklable.

    `summary` and `plot` give the overview. Everything about the fit, from `segments` on, needs a
    built-in objective, and is computed when first asked for.

    Examples
    --------
    >>> import cpga
    >>> result = cpga.detect(cpga.ts_sim(300, changepoints=[100], shifts=[6], ar=[0.5], seed=2))
    >>> result.segments[["start", "stop"]]
       start  stop
    0      0   100
    1    100   300
    >>> cpga.Result.from_json(result.to_json()).changepoints
    array([100])
    """

    _n: int
    _ranges: dict[str, Range]
    _objective: SeriesObjective | None  # a user's function is not kept: it may not pickle
    _outcome: Outcome

    def __init__(self) -> None:
        raise TypeError("A Result comes from a search, or from Result.from_json.")

    @classmethod
    def _of(cls, objective: Objective, outcome: Outcome) -> "Result":
        known = objective if isinstance(objective, SeriesObjective) else None
        return cls._assemble(objective.n, objective._ranges, known, outcome)

    @classmethod
    def _assemble(
        cls, n: int, ranges: dict[str, Range], objective: SeriesObjective | None, outcome: Outcome
    ) -> "Result":
        result = object.__new__(cls)
        vars(result).update(_n=n, _ranges=ranges, _objective=objective, _outcome=outcome)
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return self._assemble, (self._n, self._ranges, self._objective, self._outcome)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Result is immutable: {name} cannot be set.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"A Result is immutable: {name} cannot be deleted.")

    def __repr__(self) -> str:
        changepoints = np.array2string(self.changepoints, separator=", ", threshold=20)
        return f"Result(changepoints={changepoints}, orders={self.orders}, score={self.score:.4f})"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    def _positions(self, counts: Any) -> np.ndarray:
        if self._objective is None:
            return np.array(counts, dtype=np.intp)
        return self._objective._to_positions(counts)

    def _encoded(self, counts: Any, orders: Any) -> np.ndarray:
        ranges = self._ranges.values()
        searched = [order for order, (low, high) in zip(orders, ranges, strict=True) if low < high]
        return _read_only(np.array([len(counts), *searched, *self._positions(counts), self._n + 1]))

    @property
    def changepoints(self) -> np.ndarray:
        """The number of observations before each change: ``y[:tau]`` is the old regime."""
        return _read_only(self._positions(self._outcome.best[0]))

    @property
    def orders(self) -> dict[str, int]:
        """Every order, fixed ones included. With ``change="all"``, "ar" is the regimes' highest."""
        counts, values = self._outcome.best
        orders = dict(zip(self._ranges, values, strict=True))
        model = self._objective and self._objective._model
        if isinstance(model, VarianceModel) and model.change == "all":
            orders["ar"] = max(model.regime_orders(counts))
        return orders

    @property
    def score(self) -> float:
        """The objective's value. Lower is better."""
        return self._outcome.score

    @property
    def chromosome(self) -> np.ndarray:
        """The paper's (m, searched orders, changepoints, n + 1)."""
        return self._encoded(*self._outcome.best)

    @property
    def history(self) -> np.ndarray:
        """The best score after each generation, or in `cptgaisl` after each migration."""
        return _read_only(self._outcome.history)

    @property
    def n_generations(self) -> int:
        """On each island."""
        return self._outcome.n_generations

    @property
    def n_evaluations(self) -> int:
        """Scores computed, on all islands. Those found in a cache do not count."""
        return self._outcome.n_evaluations

    @property
    def converged(self) -> bool:
        """Whether the search ended by its patience, or with an exact answer that needed none."""
        return self._outcome.converged

    @property
    def exact(self) -> bool:
        """Whether the answer is proven to be the minimum."""
        return self._outcome.exact

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments of the model and the search, with defaults and the seed filled in."""
        model = {} if self._objective is None else self._objective._arguments
        settings = model | self._outcome.settings
        if "suggestions" in settings:
            settings["suggestions"] = [list(given) for given in settings["suggestions"]]
        return settings

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubts that the search raised about this answer."""
        return tuple(self._outcome.warnings)

    @cached_property
    def population(self) -> tuple[np.ndarray, ...]:
        """The final chromosomes, island after island, each best first."""
        members = storage.unpacked(self._outcome.islands, len(self._ranges))
        return tuple(self._encoded(*member) for island in members for member in island)

    @property
    def population_scores(self) -> np.ndarray:
        """Their scores, as the search saw them."""
        return _read_only(np.concatenate([scores for scores, _ in self._outcome.islands]))

    @property
    def labels(self) -> pd.Index:
        """The index label of the last observation before each change. An array's is tau - 1."""
        index = pd.RangeIndex(self._n) if self._objective is None else self._known._series.labels
        return index[self.changepoints - 1]

    @property
    def _known(self) -> SeriesObjective:
        if self._objective is None:
            raise AttributeError(
                "This needs a built-in objective: cpga does not know a custom one's data or model."
            )
        return self._objective

    @cached_property
    def _fit(self) -> Fit:
        return self._known._model.fit(*self._outcome.best)

    @property
    def segments(self) -> pd.DataFrame:
        """A row for each regime: ``y[start:stop]``, its observed values, labels and estimates."""
        series = self._known._series
        bounds = np.array([0, *self._outcome.best[0], len(series.observed)])
        return pd.DataFrame(
            {
                "start": [0, *self.changepoints],
                "stop": [*self.changepoints, self._n],
                "n": np.diff(bounds),
                "first": series.labels[series.observed[bounds[:-1]]].to_flat_index(),
                "last": series.labels[series.observed[bounds[1:] - 1]].to_flat_index(),
                **self._fit.regimes,
            }
        )

    @cached_property
    def _evidence(self) -> np.ndarray:
        return intervals.evidence(self._known, self._outcome.best, self.score)

    @property
    def changes(self) -> pd.DataFrame:
        """A row for each changepoint: the labels on both sides, its size, and its evidence.

        The evidence is how much the score rises without it. The standard errors take the
        changepoints as known.
        """
        series = self._known._series
        after = series.observed[np.array(self._outcome.best[0], dtype=np.intp)]
        return pd.DataFrame(
            {
                "changepoint": self.changepoints,
                "before": self.labels.to_flat_index(),
                "after": series.labels[after].to_flat_index(),
                **self._fit.changes,
                "evidence": self._evidence,
            }
        )

    @cached_property
    def _profiles(self) -> list[tuple[int, np.ndarray]]:
        min_dist = self.settings["min_dist"]
        return intervals.weights(self._known, self._outcome.best, min_dist, self._evidence)

    def confint(self, level: float = 0.95) -> pd.DataFrame:
        """An interval for each changepoint's position, given the number of changepoints.

        Returns `changepoint`, `lower` and `upper`, ends included, and the label of the last
        observation before each.
        """
        series = self._known._series
        lower, upper = intervals.bounds(self._profiles, self._outcome.best[0], level)
        table = {
            "changepoint": self.changepoints,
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
        return pd.Series(self._fit.params, index=self._fit.names, name="estimate", copy=True)

    @property
    def bse(self) -> pd.Series:
        """The standard errors of `params`, which take the changepoints as known."""
        return pd.Series(self._fit.bse, index=self._fit.names, name="se", copy=True)

    @property
    def fitted(self) -> Any:
        """The fitted mean at every position: a Series if y was one, or else an array."""
        return self._known._series.like(self._fit.fitted, "fitted")

    @property
    def resid(self) -> Any:
        """``y - fitted``. These keep their autocorrelation; `diagnostics` removes it first."""
        series = self._known._series
        return series.like(series.spread(self._fit.errors.resid), "resid")

    @property
    def loglik(self) -> float:
        return float(self._fit.errors.loglik)

    def summary(self) -> summary.Summary:
        """The answer and the fit as text, which a notebook shows as HTML."""
        return summary.summarise(self)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the series, the fitted mean, and the changepoints with their 95% intervals."""
        return plotting.plot_fit(self, ax)

    def diagnostics(self, lags: int | None = None) -> diagnostics.Diagnostics:
        """The innovations' `acf`, `pacf` and `ljung_box`, and the residuals' `unit_root` test."""
        return diagnostics.diagnose(self._known._series, self._fit.errors, lags)

    def plot_diagnostics(self, lags: int | None = None) -> "Figure":
        """Draw the innovations, their normal quantiles, their ACF and their PACF."""
        return plotting.plot_diagnostics(self._known._series, self.diagnostics(lags))

    def to_json(self) -> str:
        """Everything in the result, the series included, in a format that later releases read."""
        return storage.dumps(self)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Result":
        """The inverse of `to_json`."""
        return cls._assemble(*storage.loads(text))
