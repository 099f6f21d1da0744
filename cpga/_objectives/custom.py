"""Objectives that users write, in Python or in Cython."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from cpga._checks import MAX_LENGTH, Chromosome, Order, order_ranges, whole
from cpga._objectives.base import Objective
from cpga._objectives.pool import Pool
from cpga._objectives.scorer import KernelScorer, PythonScorer, Scorer
from cpga._runtime import Watch
from cpga.kernel import Kernel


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
        self.n = self._size = whole("n", n, 2, MAX_LENGTH)
        self._func, self._ranges = func, order_ranges(orders)

    def _score(self, chromosome: Chromosome) -> float:
        changepoints, orders = chromosome
        value: Any = self._func(
            np.array(changepoints, dtype=np.intp), dict(zip(self._ranges, orders, strict=True))
        )
        if not isinstance(value, str | bytes):
            try:
                return float(value.item() if isinstance(value, np.ndarray) else value)
            except (TypeError, ValueError):
                pass
        raise TypeError(f"The objective function must return one number, not {value!r}.")

    def _scorer(self, watch: Watch, guided: bool = False, pool: Pool | None = None) -> Scorer:
        return PythonScorer(pool or Pool(self._score, 1), len(self._ranges), watch)


class KernelObjective(Objective):
    def __init__(self, kernel: Kernel) -> None:
        if kernel.orders is None:
            raise TypeError(f"{type(kernel).__name__}.__init__ must call super().__init__(n).")
        self.n = self._size = kernel.n
        self._kernel, self._ranges, self._least = kernel, dict(kernel.orders), kernel.min_dist

    def _scorer(self, watch: Watch, guided: bool = False) -> Scorer:
        return KernelScorer(self._kernel.spawn(), watch)


def objective_of(objective: Any) -> Objective:
    if isinstance(objective, Objective):
        return objective
    if isinstance(objective, Kernel):
        return KernelObjective(objective)
    hint = "CustomObjective(func, n)" if callable(objective) else "ARMAObjective(y)"
    raise TypeError(
        f"objective must be a cpga objective, not {type(objective).__name__}: pass cpga.{hint}."
    )
