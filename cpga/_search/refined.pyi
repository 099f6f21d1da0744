from collections.abc import Sequence

from cpga._search.operators import Breeder
from cpga._search.space import Space

class RefinedBreeder(Breeder):
    def __init__(
        self,
        space: Space,
        p_crossover: float,
        p_mutation: float,
        p_changepoint: float,
        hints: Sequence[int] = (),
    ) -> None: ...
