from collections.abc import Sequence

import numpy as np

from cpga._objectives.criteria import Penalty
from cpga._objectives.moments import Moments
from cpga._objectives.scorer import Guide, Scorer
from cpga._runtime import Watch

class VarianceScorer(Scorer):
    def __init__(
        self, moments: Moments, penalty: Penalty, one_mean: bool, least: int, watch: Watch
    ) -> None: ...
    def estimate(
        self, start: int, changepoints: Sequence[int], stop: int, p: int
    ) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
    def variances(self, contrasts: Sequence[tuple[list[int], list[float]]]) -> np.ndarray: ...

class PiecewiseScorer(VarianceScorer):
    def __init__(
        self, moments: Moments, penalty: Penalty, low: int, high: int, least: int, watch: Watch
    ) -> None: ...
    def order(self, start: int, stop: int) -> int: ...

class VarianceGuide(Guide):
    def __init__(self, scorer: VarianceScorer) -> None: ...

class PiecewiseGuide(VarianceGuide): ...
