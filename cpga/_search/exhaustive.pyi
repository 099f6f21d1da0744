import numpy as np

from cpga._checks import Chromosome
from cpga._objectives.scorer import Scorer
from cpga._runtime import Watch
from cpga._search.space import Space

def enumerate_all(scorer: Scorer, description: Space) -> tuple[Chromosome, int]: ...

class Partitioner:
    def __init__(
        self,
        y: np.ndarray,
        times: np.ndarray | None,
        charges: np.ndarray,
        min_dist: int,
        watch: Watch,
    ) -> None: ...
    def solve(
        self, weight: float, extra: np.ndarray | None = None
    ) -> tuple[tuple[int, ...], float]: ...
