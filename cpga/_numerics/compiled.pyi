from collections.abc import Sequence

import numpy as np

from cpga._runtime import Watch

class NormalEquations:
    def __init__(self, watch: Watch) -> None: ...
    def variances(self, contrasts: Sequence[tuple[list[int], list[float]]]) -> np.ndarray: ...

def arma_series(shocks: np.ndarray, ar: np.ndarray, ma: np.ndarray) -> np.ndarray: ...
def scan_for_rise(
    scores: np.ndarray, mean_variances: np.ndarray, threshold: float
) -> tuple[int, int, float]: ...
