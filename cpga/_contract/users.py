"""Users' scores as problems."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cpga._checks import Chromosome, Range
from cpga._contract.problem import Problem
from cpga._contract.scorer import KernelScorer, PythonScorer, Scorer
from cpga._contract.workers import Pool
from cpga._runtime import Watch
from cpga._series import Series
from cpga.kernel import Kernel


def as_score(value: Any) -> float:
    if isinstance(value, float):  # the usual case, which needs none of the checks
        return value
    if not isinstance(value, str | bytes):
        try:
            return float(value.item() if isinstance(value, np.ndarray) else value)
        except (TypeError, ValueError):
            pass
    raise TypeError(f"The objective function must return one number, not {value!r}.")


class PythonProblem(Problem):
    def __init__(
        self,
        func: Callable[..., Any],
        n: int,
        ranges: dict[str, Range],
        series: Series | None,  # for the result's labels and plot
        estimate: Callable[..., Any] | None = None,
    ) -> None:
        self.n = self.size = n
        self.series, self.estimate = series, estimate
        self.func, self.ranges, self.function = func, ranges, self.call

    def as_arguments(self, chromosome: Chromosome) -> tuple[np.ndarray, dict[str, int]]:
        changepoints, orders = chromosome
        named = dict(zip(self.ranges, orders, strict=True)) if orders else {}
        return np.array(changepoints, dtype=np.intp), named

    def call(self, chromosome: Chromosome) -> float:
        return as_score(self.func(*self.as_arguments(chromosome)))

    def regime_estimates(self, splits: tuple[int, ...]) -> dict[str, list[float]]:
        """Further columns for the result's segments."""
        return {}

    def scorer(self, watch: Watch, with_surrogate: bool = False) -> Scorer:
        return PythonScorer(Pool(self.call, 1), len(self.ranges), watch)


class KernelProblem(Problem):
    def __init__(self, kernel: Kernel) -> None:
        if kernel.orders is None:
            raise TypeError(f"{type(kernel).__name__}.__init__ must call super().__init__(n).")
        self.n = self.size = kernel.n
        self.kernel = kernel
        self.ranges = dict(kernel.orders)
        self.min_regime_length = kernel.min_dist

    def scorer(self, watch: Watch, with_surrogate: bool = False) -> Scorer:
        return KernelScorer(self.kernel.spawn(), watch)
