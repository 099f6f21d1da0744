from typing import Any

import numpy as np

from cpga._objectives.whitened import Whitened

class Kalman(Whitened): ...

def innovations(residuals: np.ndarray, ar: Any, ma: Any) -> np.ndarray: ...
