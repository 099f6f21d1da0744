"""An objective that users write in Python."""

from collections.abc import Callable, Mapping

import numpy as np

from cpga._checks import MAX_LENGTH, Order, order_ranges, whole
from cpga._contract.users import PythonProblem
from cpga._objectives.base import Objective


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
        Name to ``(low, high)`` (searched, both ends included) or to an int (fixed).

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
    ) -> None:
        if not callable(func):
            raise TypeError(f"func must be a function of (changepoints, orders), not {func!r}.")
        size = whole("n", n, 2, MAX_LENGTH)
        super().__init__(PythonProblem(func, size, order_ranges(orders)))
