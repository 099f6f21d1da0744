"""The built-in objectives. Stored pickles name this module's classes, and `rebuilt`."""

from typing import Any

import numpy as np

from cpga._checks import Order
from cpga._models.catalogue import from_format_2, model_of, restored, single, two_step_model
from cpga._models.model import Model, Stored
from cpga._models.spec import Harmonics, Period
from cpga._objectives.base import Objective, wrapped
from cpga._series import Series

PICKLE_FORMAT = 3


class SeriesObjective(Objective):
    """An objective that knows its data, and so can report a fit."""

    _problem: Model

    def __reduce__(self) -> tuple[Any, ...]:
        stored = self._problem.stored
        parts = stored.series, stored.exog, stored.arguments, stored.extras, stored.names
        return rebuilt, (type(self), *parts, stored.kind, PICKLE_FORMAT)

    def __repr__(self) -> str:
        arguments = self._problem.stored.arguments
        listed = "".join(f", {name}={value!r}" for name, value in arguments.items())
        return f"{type(self).__name__}(<{self.n} values>{listed})"


class ARMAObjective(SeriesObjective):
    """A penalised exact Gaussian likelihood, for regimes with ARMA errors.

    Parameters
    ----------
    y : array_like, Series or one-column DataFrame
        NaN, None, ``pd.NA``, masked values and dates absent from a regular index are gaps.
    change : {"mean", "trend", "slope", "regression", "variance", "meanvar", "all"}
        What differs between regimes: the level; level and slope; the slope of a continuous line;
        the level and the coefficients of `exog`; the innovation variance; level and variance; or
        level, variance, AR order and AR coefficients.
    trend : bool
        Add one slope, on t / n, that all regimes share.
    period : float or tuple of float, optional
        Add shared cycles of these lengths, in steps. One whole period of up to 401 steps gets a
        mean for each season, unless `harmonics` is given.
    harmonics : int or tuple of int, optional
        How many sine and cosine pairs shape each cycle: by default 3.
    exog : array_like or DataFrame, optional
        Shared regressors, a row for each value of `y`. A column of ones is allowed.
    ar, ma : int or (low, high)
        The orders: fixed, or searched with both ends included.
    d : {0, 1}
        With 1, the errors are a random walk whose steps are ARMA.
    outliers : bool
        Set wild values aside, so that they make no regime.
    transform : {"log", "rank"}, optional
        The scale of the fit. Regimes, changes and fitted values are in the data's units.
    min_shift : float, optional
        The least change of level to report, in the data's units.
    weights : array_like, optional
        Each value's relative precision: 1 over its variance. A weight of 0 makes a gap.
    periodic : bool
        The errors' variance and AR coefficients follow the `period`.
    family : {"gaussian", "count"}
        "count" finds changes in the rate of events, allowing for overdispersion and dependence.
    exposure : array_like, optional
        What each count is out of, such as days or people.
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
        period: Period = None,
        harmonics: Harmonics = None,
        exog: Any = None,
        ar: Order = 0,
        ma: Order = 0,
        d: int = 0,
        outliers: bool = False,
        transform: str | None = None,
        min_shift: float | None = None,
        weights: Any = None,
        periodic: bool = False,
        family: str = "gaussian",
        exposure: Any = None,
        criterion: str | float = "mbic",
    ) -> None:
        model = model_of(
            single(y), exog, weights, exposure, change=change, trend=trend, period=period, ar=ar,
            harmonics=harmonics, outliers=outliers, transform=transform, min_shift=min_shift,
            ma=ma, d=d, periodic=periodic, family=family, criterion=criterion,
        )  # fmt: skip
        super().__init__(model)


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
        super().__init__(two_step_model(y, exog))


KINDS = {"ARMAObjective": ARMAObjective, "AR1Objective": AR1Objective}


def objective_for(model: Model) -> Objective:
    return wrapped(KINDS.get(model.stored.kind, ARMAObjective), model)


def rebuilt(
    kind: type[Objective],
    series: Series,
    exog: dict[str, np.ndarray],
    arguments: dict[str, Any],
    extras: dict[str, np.ndarray] | None = None,
    names: tuple[Any, ...] = (),
    builder: str | None = None,
    version: int = 2,
) -> Objective:
    """The first release's pickles give the first four arguments alone, and the second's no version."""
    builder = builder or next(name for name, known in KINDS.items() if issubclass(kind, known))
    stored = Stored(builder, series, exog, arguments, extras or {}, names)
    return wrapped(kind, restored(stored if version > 2 else from_format_2(stored)))
