from collections.abc import Sequence

import numpy as np

from cpga._objectives.scorer import Scorer

def profiles(
    scorer: Scorer,
    changepoints: Sequence[int],
    orders: Sequence[int],
    n: int,
    min_dist: int,
    budget: float,
) -> list[tuple[int, np.ndarray]]: ...
def rises(
    scorer: Scorer, changepoints: Sequence[int], orders: Sequence[int], n: int
) -> np.ndarray: ...
def wander(
    scorer: Scorer,
    changepoints: Sequence[int],
    orders: Sequence[int],
    n: int,
    min_dist: int,
    movers: Sequence[int],
    temperature: float,
    per_length: float,
    sweeps: int,
) -> np.ndarray: ...
