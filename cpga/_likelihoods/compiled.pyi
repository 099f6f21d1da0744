from typing import Any

import numpy as np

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

def innovations(
    residuals: np.ndarray, ar: Any, ma: Any, d: int = 0, offsets: np.ndarray | None = None
) -> np.ndarray: ...

class Moments:
    n: int
    def __init__(self, y: np.ndarray, lags: int, floor: float) -> None: ...
