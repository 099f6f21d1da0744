"""The objectives that users write in Python."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import MAX_LENGTH, Order, order_ranges, real, whole
from cpga._contract.regimes import DistributionFit, RegimeProblem
from cpga._contract.users import PythonProblem
from cpga._objectives.base import Objective
from cpga._series import Series
from cpga._series.containers import as_pandas


class CustomObjective(Objective):
    """Any Python function as an objective.

    Parameters
    ----------
    func : callable
        ``func(changepoints, orders)`` returns the number to minimise, given an int array and a
        dict. A score that is not finite counts as +inf. Scores are cached, so the same arguments
        must give the same number.
    n : int
        Length of the series.
    orders : mapping, optional
        Name to ``(low, high)`` (searched, both ends included) or to an int (fixed). There may
        be up to 64.
    y : array_like or Series, optional
        The series, which gives the result its labels, its segments and its plot. Categories are
        drawn by their numbers.
    estimate : callable, optional
        ``estimate(changepoints, orders)`` returns the pair ``(params, fitted)`` for the result: a
        mapping of names to numbers, and `n` fitted values.

    Raises
    ------
    TypeError
        If `func` cannot be called.

    See Also
    --------
    cptga : Minimise it.

    Examples
    --------
    >>> import cpga, numpy as np
    >>> y = np.repeat([0.0, 5.0], 20)
    >>> def cost(changepoints, orders):
    ...     return sum(np.var(part) * len(part) + 1 for part in np.split(y, changepoints))
    >>> cpga.cptga(cpga.CustomObjective(cost, len(y)), patience=200).changepoints
    array([20])
    """

    def __init__(
        self,
        func: Callable[[np.ndarray, dict[str, int]], float],
        n: int,
        *,
        orders: Mapping[str, Order] | None = None,
        y: Any = None,
        estimate: Callable[[np.ndarray, dict[str, int]], tuple[Any, Any]] | None = None,
    ) -> None:
        if not callable(func):
            raise TypeError(f"func must be a function of (changepoints, orders), not {func!r}.")
        if estimate is not None and not callable(estimate):
            raise TypeError(
                f"estimate must be a function of (changepoints, orders), not {estimate!r}."
            )
        size = whole("n", n, 2, MAX_LENGTH)
        super().__init__(
            PythonProblem(func, size, order_ranges(orders), _series_of(y, size), estimate)
        )


class RegimeObjective(Objective):
    """A score that adds up each regime's own cost, and a penalty for each changepoint.

    Parameters
    ----------
    y : array_like or Series
        The series. Missing values are left out of their regimes.
    fit : callable or distribution
        ``fit(values)`` returns a regime's cost, on the scale of -2 log L. A continuous distribution
        of `scipy.stats`, such as ``genextreme``, is fitted by maximum likelihood to regimes of at
        least five values a parameter, and its estimates are columns of `segments`. Each regime is
        fitted once. It is impossible if its cost is not finite, or if `fit` raises
        `ArithmeticError` or `LinAlgError`. Any other error reaches you.
    penalty : float, optional
        For each changepoint. By default it is (k + 2) log n, for a distribution's k parameters, and
        k = 1 for a function.

    Raises
    ------
    TypeError
        If `fit` is neither a function nor a continuous distribution.

    See Also
    --------
    cptga : Minimise it.

    Examples
    --------
    >>> import cpga, numpy as np
    >>> y = cpga.ts_sim(400, changepoints=[150], shifts=[5], seed=1)
    >>> def cost(values):
    ...     return 2 * np.abs(values - np.median(values)).sum()
    >>> cpga.cptga(cpga.RegimeObjective(y, cost)).changepoints
    array([150])
    """

    def __init__(self, y: Any, fit: Any, *, penalty: float | None = None) -> None:
        series, n_parameters = Series.of(as_pandas(y)), 1
        whole("The number of observed values in y", len(series.observed), 2)
        if hasattr(fit, "nnlf") and hasattr(fit, "fit"):
            fit = DistributionFit(fit)
            n_parameters = len(fit.names)
        elif hasattr(fit, "rvs") or not callable(fit):
            raise TypeError(
                "fit must be a function of a regime's values, or a continuous distribution that is "
                f"not frozen, such as scipy.stats.gamma; not {fit!r}."
            )
        if penalty is None:
            penalty = (n_parameters + 2) * math.log(len(series.observed))
        super().__init__(RegimeProblem(series, fit, real("penalty", penalty, 0)))


def _series_of(y: Any, n: int) -> Series | None:
    if y is None:
        return None
    y = as_pandas(y)
    if np.ndim(y) == 1 and pd.api.types.infer_dtype(y) in ("string", "categorical"):
        labelled = pd.Series(y)
        codes = labelled.astype("category").cat.codes.where(labelled.notna())
        codes.name = labelled.name
        y = codes if isinstance(y, pd.Series) else codes.to_numpy()
    series = Series.of(y)
    if len(series.values) != n:
        raise ValueError(f"y has {len(series.values)} values, but n is {n}.")
    return series
