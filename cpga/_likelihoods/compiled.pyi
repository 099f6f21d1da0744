from typing import Any

import numpy as np

from cpga._runtime import Watch

class Likelihood: ...

class Design:
    n: int
    def __init__(
        self,
        columns: np.ndarray,
        times: np.ndarray,
        gaps: np.ndarray,
        sloped: bool,
        joined: bool,
        lags: int,
        d: int,
        floor: float,
        own: np.ndarray | None = None,
        own_sums: np.ndarray | None = None,
        cross_sums: np.ndarray | None = None,
        *,
        period: int = 0,
        phases: Any = (),
    ) -> None: ...
    def follow_seasons(self, offsets: np.ndarray) -> None: ...

class Regimes:
    def __init__(self, design: Design, watch: Watch) -> None: ...

class Regression(Likelihood):
    def __init__(self, regimes: Regimes, watch: Watch) -> None: ...

class Autoregression(Regression): ...
class Whitened(Regression): ...
class MovingAverage(Whitened): ...
class Kalman(Whitened): ...

def innovations(
    residuals: np.ndarray, ar: Any, ma: Any, d: int = 0, offsets: np.ndarray | None = None
) -> np.ndarray: ...

class Moments:
    n: int
    def __init__(self, y: np.ndarray, lags: int, floor: float) -> None: ...

class Heteroscedastic(Likelihood):
    def __init__(self, moments: Moments, one_mean: bool, watch: Watch) -> None: ...
