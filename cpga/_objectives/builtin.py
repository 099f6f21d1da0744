"""The built-in objectives. Stored pickles name this module's classes, and `rebuilt`."""

from typing import Any

import numpy as np

from cpga._checks import Order
from cpga._docstrings import ONE_SERIES, documented
from cpga._models.arguments.names import ChangeName, Criterion, Family, Transform
from cpga._models.arguments.spec import Harmonics, Period, Spec
from cpga._models.catalogue import build_model, model_of, single, two_step_model
from cpga._models.data.extras import extras_of, with_extras
from cpga._models.data.stored import Stored
from cpga._models.model import Model
from cpga._objectives.base import Objective, wrapped
from cpga._series import Series
from cpga._series.holidays import Holidays
from cpga._storage import old_formats

PICKLE_FORMAT = 4


class SeriesObjective(Objective):
    """An objective that knows its data, and so can report a fit."""

    _problem: Model

    def __reduce__(self) -> tuple[Any, ...]:
        stored = self._problem.stored
        parts = stored.series, stored.exog, stored.stated_arguments, extras_of(stored), stored.names
        holidays = stored.holidays, stored.holiday_names
        return rebuilt, (type(self), *parts, stored.kind, PICKLE_FORMAT, *holidays)

    def __repr__(self) -> str:
        arguments = self._problem.stored.stated_arguments
        listed = "".join(f", {name}={value!r}" for name, value in arguments.items())
        return f"{type(self).__name__}(<{self.n} values>{listed})"


@documented(y=ONE_SERIES)
class ARMAObjective(SeriesObjective):
    """A penalised exact Gaussian likelihood, for regimes with ARMA errors.

    Call it with changepoints and orders for their score, or pass it to a search.

    $parameters

    $raises

    See Also
    --------
    cptga : Minimise it.
    detect : Build it and minimise it in one call.

    References
    ----------
    $li_lu

    $mbic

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
        change: ChangeName = "mean",
        trend: bool = False,
        period: Period = None,
        harmonics: Harmonics = None,
        exog: Any = None,
        ar: Order = 0,
        ma: Order = 0,
        d: int = 0,
        outliers: bool = False,
        transform: Transform | None = None,
        min_shift: float | str | None = None,
        weights: Any = None,
        periodic: bool = False,
        family: Family = "gaussian",
        exposure: Any = None,
        criterion: Criterion = "mbic",
    ) -> None:
        model = model_of(
            single(y), exog, weights, exposure, change=change, trend=trend, period=period, ar=ar,
            harmonics=harmonics, outliers=outliers, transform=transform, min_shift=min_shift,
            ma=ma, d=d, periodic=periodic, family=family, criterion=criterion,
        )  # fmt: skip
        super().__init__(model)


@documented(y=("array_like, Series or one-column DataFrame", "A series with no gaps."))
class AR1Objective(SeriesObjective):
    """The paper's two-step BIC for mean shifts with AR(1) errors (``arima_bic`` in R).

    The means come from least squares and the AR coefficient from their residuals. The score is
    ``(n - 1) log(sigma2) + (2 m + 3) log(n - 1)``, and costs O(m).

    $parameters

    $raises

    See Also
    --------
    ARMAObjective : The exact likelihood.

    References
    ----------
    $li_lu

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


def rebuilt(
    kind: type[Objective],
    series: Series,
    exog: dict[str, np.ndarray],
    arguments: dict[str, Any],
    extras: dict[str, np.ndarray] | None = None,
    names: tuple[Any, ...] = (),
    builder: str | None = None,
    version: int = 2,
    holidays: Holidays | None = None,
    holiday_names: tuple[str, ...] = (),
) -> Objective:
    """Pickles of format 1 give only the first four arguments, and format 2 gives no version."""
    builder = builder or next(name for name, known in KINDS.items() if issubclass(kind, known))
    spec = Spec.of(**arguments)
    stored = Stored(builder, series, spec, exog, holidays=holidays, holiday_names=holiday_names)
    stored = with_extras(stored, extras or {}, names)
    return wrapped(kind, build_model(old_formats.upgraded_data(stored, version)))
