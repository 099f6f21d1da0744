import numpy as np

from cpga._objectives.likelihood import Likelihood
from cpga._runtime import Watch

class Design:
    n: int
    def __init__(
        self,
        columns: np.ndarray,
        times: np.ndarray,
        gaps: np.ndarray,
        basis: int,
        lags: int,
        floor: float,
    ) -> None: ...

class Regimes:
    def __init__(self, design: Design, watch: Watch) -> None: ...

class Regression(Likelihood):
    def __init__(self, regimes: Regimes, watch: Watch) -> None: ...
