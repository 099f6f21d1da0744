from collections.abc import Sequence

import numpy as np

from cpga._checks import Chromosome
from cpga._runtime import Watch
from cpga._search.evaluator import Evaluator
from cpga._search.operators import Breeder
from cpga._search.outcome import Packed

class Record:
    rounds: int
    stalled: int
    patience: int
    limit: int
    def __init__(self, limit: int, patience: int, tolerance: float, watch: Watch) -> None: ...
    @property
    def converged(self) -> bool: ...
    @property
    def finished(self) -> bool: ...
    @property
    def best(self) -> float: ...
    def history(self) -> np.ndarray: ...

class Island:
    evaluator: Evaluator
    def __init__(
        self,
        evaluator: Evaluator,
        breeder: Breeder,
        size: int,
        given: Sequence[Chromosome],
        seed: int,
        polish: bool,
        speculative: bool,
    ) -> None: ...
    def run(self, record: Record, generations: int) -> None: ...
    def best(self) -> tuple[float, Chromosome]: ...
    def packed(self) -> Packed: ...
