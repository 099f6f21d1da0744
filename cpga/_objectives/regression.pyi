from collections.abc import Sequence

import numpy as np

from cpga._objectives.criteria import Penalty
from cpga._objectives.design import Design
from cpga._objectives.scorer import Scorer
from cpga._runtime import Watch

class RegressionScorer(Scorer):
    def __init__(self, design: Design, penalty: Penalty, most_ma: int, watch: Watch) -> None: ...
    def estimate(
        self, changepoints: Sequence[int], p: int, q: int
    ) -> tuple[float, float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
    def assume_ar1(self, phi: float) -> None: ...
    def coefficient_errors(self) -> np.ndarray: ...
    def variances(self, contrasts: Sequence[tuple[list[int], list[float]]]) -> np.ndarray: ...
