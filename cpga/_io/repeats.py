"""Rows that share a time, and rows that are out of order."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import choice
from cpga._series.times import as_times

REPEATS = "mean", "sum", "first", "last"


def has_times(index: pd.Index) -> bool:
    return len(index) > 1 and not isinstance(index, pd.RangeIndex) and as_times(index) is not None


def merge_repeats(table: Any, repeats: str, groups: Sequence[Sequence[str]] = ()) -> Any:
    """One row for each time in each group, where the first of its rows was.

    Missing values are passed over, and a time with none but those stays missing.
    """
    keys = [table.index, *(np.array(cells, dtype=object) for cells in groups)]
    grouped = table.groupby(keys, sort=False)
    merged = (
        grouped.sum(min_count=1)
        if choice("repeats", repeats, REPEATS) == "sum"
        else grouped.agg(repeats)
    )
    return merged.set_axis(table.index[grouped.cumcount().to_numpy() == 0])
