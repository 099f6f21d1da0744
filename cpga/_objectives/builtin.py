"""The built-in objectives: they check their arguments and choose a model."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cpga._checks import MAX_CELLS, Order, Range, choice, flag, order_range, whole
from cpga._objectives.base import Objective
from cpga._objectives.criteria import checked_criterion
from cpga._objectives.mean_model import MeanModel, TwoStepModel
from cpga._objectives.scorer import Scorer
from cpga._objectives.shared import (
    exog_columns,
    season_count,
    shared_regressors,
    without_intercept,
)
from cpga._objectives.variance_model import VarianceModel
from cpga._runtime import Watch
from cpga._series import Series

CHANGES = ("mean", "trend", "variance", "meanvar", "all")


class SeriesObjective(Objective):
    """An objective that knows its data, and so can report a fit."""

    _model: MeanModel | VarianceModel
    _arguments: dict[str, Any]  # the constructor's, but for y and exog

    def _take(self, y: Any, exog: Any) -> None:
        self._series = y if isinstance(y, Series) else Series.of(y)
        self.n, self._size = len(self._series.values), len(self._series.observed)
        if isinstance(y, Series):  # rebuilt from its own parts
            self._exog: dict[str, np.ndarray] = exog or {}
        else:
            self._exog = without_intercept(exog_columns(exog, self._series), self._series)

    def _require(self, needed: int) -> None:
        if self._size < needed:
            state = "is empty" if self.n == 0 else f"is too short, with {self._size} observed"
            missing = f" and {self.n - self._size} missing" if self.n > self._size else ""
            raise ValueError(
                f"y {state}{missing}: this model needs a length of at least {needed} values."
            )

    def _scorer(self, watch: Watch, guided: bool = False) -> Scorer:
        return self._model.scorer(watch, guided)

    def _to_counts(self, name: str, changepoints: Any) -> tuple[int, ...]:
        return self._series.to_counts(name, changepoints)

    def _to_positions(self, counts: Sequence[int]) -> np.ndarray:
        return self._series.to_positions(counts)

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuilt, (type(self), self._series, self._exog, self._arguments)

    def __repr__(self) -> str:
        arguments = "".join(f", {name}={value!r}" for name, value in self._arguments.items())
        return f"{type(self).__name__}(<{self.n} values>{arguments})"


def rebuilt(
    kind: Any, series: Series, exog: dict[str, np.ndarray], arguments: dict[str, Any]
) -> SeriesObjective:
    return kind(series, exog=exog, **arguments)


def _as_argument(bounds: Range) -> Order:
    return bounds[0] if bounds[0] == bounds[1] else bounds


class ARMAObjective(SeriesObjective):
    """A penalised exact Gaussian likelihood, for regimes with ARMA errors.

    Parameters
    ----------
    y : array_like, Series or one-column DataFrame
        NaN, None, ``pd.NA``, masked values and dates absent from a regular index are gaps.
    change : {"mean", "trend", "variance", "meanvar", "all"}
        What differs between regimes: the level; level and slope; the innovation variance; level
        and variance; or level, variance, AR order and AR coefficients.
    trend : bool
        Add one slope, on t / n, that all regimes share.
    period : int, optional
        Add shared seasonal means for a cycle of this many steps.
    exog : array_like or DataFrame, optional
        Shared regressors, a row for each value of `y`. A column of ones is allowed.
    ar, ma : int or (low, high)
        The orders: fixed, or searched with both ends included.
    criterion : {"mbic", "bic", "mdl"} or float
        The penalty. A number is the price of each changepoint, in units of -2 log L.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(200, changepoints=[80], shifts=[3], ar=[0.5], seed=1)
    >>> objective = cpga.ARMAObjective(y, ar=(0, 2))
    >>> objective([80], {"ar": 1}) < objective([], {"ar": 1})
    True
    """

    def __init__(
        self,
        y: Any,
        *,
        change: str = "mean",
        trend: bool = False,
        period: int | None = None,
        exog: Any = None,
        ar: Order = 0,
        ma: Order = 0,
        criterion: str | float = "mbic",
    ) -> None:
        self._change = choice("change", change, CHANGES)
        trend, criterion = flag("trend", trend), checked_criterion(criterion)
        period = None if period is None else whole("period", period, 2)
        ar, ma = order_range("ar", ar), order_range("ma", ma)
        self._arguments = {
            "change": change,
            "trend": trend,
            "period": period,
            "ar": _as_argument(ar),
            "ma": _as_argument(ma),
            "criterion": criterion,
        }
        self._take(y, exog)
        if change in ("mean", "trend"):
            self._model_means(trend and change == "mean", period, ar, ma, criterion)
            return
        others = {"trend": trend, "period": period, "exog": self._exog, "ma": ma[1]}
        for name in filter(others.get, others):
            raise ValueError(
                f"change={change!r} does not support {name}: it models a level with AR errors. "
                f"Leave {name} out, or use change='mean'."
            )
        self._model_variances(ar, criterion)

    def _model_means(
        self, trend: bool, period: int | None, ar: Range, ma: Range, criterion: str | float
    ) -> None:
        series, sloped = self._series, self._change == "trend"
        shared = trend + season_count(series, period) + len(self._exog)
        if period is not None:
            self._require(period + 1 if series.complete else 2)
        self._require(2 + sloped + shared + ar[0] + ma[0])
        spare = self._size - 2 - sloped - shared  # higher orders could never be fitted
        self._ranges = {
            "ar": (ar[0], min(ar[1], spare - ma[0])),
            "ma": (ma[0], min(ma[1], spare - ar[0])),
        }
        self._least = 3 if sloped else 1
        regressors = None
        if shared:
            regressors = shared_regressors(series, trend, period, self._exog, sloped)
        self._model = MeanModel(
            series, regressors, sloped, self._ranges["ar"][1], self._ranges["ma"][1], criterion
        )

    def _model_variances(self, ar: Range, criterion: str | float) -> None:
        self._require(2 + 2 * ar[0])
        ar = ar[0], min(ar[1], (self._size - 2) // 2)
        if ar[1] and len(self._series.gaps):
            raise ValueError(
                f"change={self._change!r} does not support gaps (missing values) together with AR "
                "errors. Pass ar=0, or a stretch of the series that has no gap."
            )
        if self._size * (ar[1] + 2) > MAX_CELLS:
            raise ValueError(
                f"change={self._change!r} is limited to n * (ar + 2) <= {MAX_CELLS:,}: lower ar."
            )
        piecewise = self._change == "all"
        self._least = 10 + 2 * ar[1] if piecewise else max(10, ar[1] + 2)
        # With "all" each regime picks its order inside the score, so the search has none to pick.
        self._ranges = {"ar": (ar[1], ar[1]) if piecewise else ar, "ma": (0, 0)}
        self._model = VarianceModel(self._series, self._change, ar, self._least, criterion)

    def __call__(self, changepoints: Any, orders: Mapping[str, int] | None = None) -> float:
        """The criterion at these changepoints. Lower is better; +inf means that there is no fit.

        `orders` must give every searched order, as in ``{"ar": 1, "ma": 1}``. With
        ``change="all"`` it is optional, and "ar" is the highest order that a regime may take.
        """
        model = self._model
        if not (self._change == "all" and isinstance(orders, Mapping) and "ar" in orders):
            return super().__call__(changepoints, orders)
        assert isinstance(model, VarianceModel)
        values = self._order_values({**orders, "ar": model.ar[1]})
        scorer = model.scorer(Watch(), most_ar=whole("The order 'ar'", orders["ar"], *model.ar))
        return scorer.evaluate(self._to_counts("changepoints", changepoints), values)


class AR1Objective(SeriesObjective):
    """The paper's two-step BIC for mean shifts with AR(1) errors (``arima_bic`` in R).

    The means come from least squares and the AR coefficient from their residuals. The score is
    ``(n - 1) log(sigma2) + (2 m + 3) log(n - 1)``, and costs O(m).

    Parameters
    ----------
    y : array_like, Series or one-column DataFrame
        A series with no gaps.
    exog : array_like or DataFrame, optional
        Shared regressors. A column of ones is allowed.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(1000, changepoints=[249, 749], shifts=[2, -2], intercept=0.5, ar=[0.5],
    ...                 seed=12345, rng="r")
    >>> round(cpga.AR1Objective(y)([250, 750]), 5)
    68.54954
    """

    def __init__(self, y: Any, *, exog: Any = None) -> None:
        self._arguments, self._ranges = {}, {"ar": (1, 1), "ma": (0, 0)}
        self._take(y, exog)
        self._require(3 + len(self._exog))
        series = self._series
        if not series.complete or len(series.gaps):
            where = (
                "" if series.complete else f" (NaN at position {np.isnan(series.values).argmax()})"
            )
            raise ValueError(
                f"y has missing values{where}, which AR1Objective cannot take. "
                "ARMAObjective(y, ar=1) can."
            )
        shared = shared_regressors(series, False, None, self._exog, False) if self._exog else None
        self._model = TwoStepModel(series, shared)
