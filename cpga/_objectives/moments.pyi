import numpy as np

class Moments:
    n: int
    def __init__(self, y: np.ndarray, lags: int, floor: float) -> None: ...
