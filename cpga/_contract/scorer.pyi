from collections.abc import Sequence

import numpy as np

from cpga._contract.workers import Pool
from cpga._runtime import Watch
from cpga.kernel import Kernel

class Surrogate:
    faithful: bool
    def distrust(self) -> None: ...

class Scorer:
    surrogate: Surrogate | None
    def microseconds(self, m: int) -> float: ...
    def evaluate(self, changepoints: Sequence[int], orders: Sequence[int]) -> float: ...
    def without_each(self, changepoints: Sequence[int], orders: Sequence[int]) -> np.ndarray: ...
    def attempt(
        self, changepoints: Sequence[int], orders: Sequence[int], cutoff: float
    ) -> float: ...

class KernelScorer(Scorer):
    def __init__(self, kernel: Kernel, watch: Watch) -> None: ...

class PythonScorer(Scorer):
    def __init__(self, pool: Pool, n_orders: int, watch: Watch) -> None: ...

class Counting(Scorer):
    def __init__(self, inner: Scorer, fewest: int) -> None: ...
