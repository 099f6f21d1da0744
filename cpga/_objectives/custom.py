"""An objective that users write in Python."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import MAX_LENGTH, Order, order_ranges, whole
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
    ) -> None:
        if not callable(func):
            raise TypeError(f"func must be a function of (changepoints, orders), not {func!r}.")
        size = whole("n", n, 2, MAX_LENGTH)
        super().__init__(PythonProblem(func, size, order_ranges(orders), _series_of(y, size)))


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
