"""Many series on one index, whose times are then read only once."""

import dataclasses
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from cpga._series import Series


class SharedIndex:
    def __init__(self, index: pd.Index) -> None:
        self.index = index
        try:
            self.blank: Series | None = Series.of(pd.Series(0.0, index))
        except (ValueError, TypeError):
            self.blank = None

    def series(self, values: Any, name: Hashable) -> Series | pd.Series:
        """A copy of the values on this index.

        Where they or the index need mending or refusing, it is a pandas Series, so that the
        warning or the error is reported for that series as it would be for one given alone.
        """
        plain = isinstance(values, np.ndarray) and values.dtype in (np.float32, np.float64)
        if self.blank is None or not plain or np.isinf(values).any():
            return pd.Series(values, self.index, name=name, copy=True)
        return dataclasses.replace(self.blank, values=values.astype(np.float64), name=name)
