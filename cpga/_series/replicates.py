"""Several values at each x, as at the doses of an assay."""

from typing import Any

import numpy as np
import pandas as pd

from cpga._series.series import Series
from cpga._series.values import floats

TIE = 1e-6  # of the least spacing: replicates are placed this far apart, so that they have an order


def with_replicates(y: Any) -> Any:
    """y as a series at uneven x, if its index is numbers in order that repeat. Otherwise y."""
    if not isinstance(y, pd.Series) or y.index.dtype.kind not in "iuf":
        return y
    if y.index.is_unique or not y.index.is_monotonic_increasing or y.index[0] == y.index[-1]:
        return y
    x = y.index.to_numpy(dtype=np.float64)
    rank = np.arange(len(x)) - np.searchsorted(x, x)
    clock = x - x[0] + rank * (TIE * np.diff(np.unique(x)).min())
    return Series(floats("y", y, y.index), y.index.copy(deep=True), y.name, None, clock)
