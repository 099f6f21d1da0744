"""The AR orders and the criterion that detect uses unless the caller names some."""

import math
from typing import Any

from cpga._checks import Range


class DefaultRange(tuple):
    """Tells a range that the caller left out from the same range written down."""


class DefaultName(str):
    """Tells a name that the caller left out from the same name written down."""


DEFAULT_CRITERION: Any = DefaultName("mbic")
DEFAULT_AR: Range = DefaultRange((0, 3))
# By order, the fewest values that carry it. On white noise, allowing it from there on raises the
# share of series with a false change by under 3 points, and leaves it below 14%.
CARRIES = {1: 26, 2: 36, 3: 44}


def carried_ar(df_resid: int) -> Range:
    return 0, sum(df_resid >= needed for needed in CARRIES.values())


SHORT = range(12, 100)  # values. Fewer cannot carry an AR term, and more can choose their order.
SMALL_SAMPLE = 100  # The evaluation's study of tests measures the false changes that this leaves.


def short_series_penalty(size: int, n_parameters: int) -> float:
    """mBIC's most for a change, and a term of order 1 / n for the bias of a short series' AR(1)."""
    return round((n_parameters + 2) * math.log(size) + SMALL_SAMPLE * n_parameters / size, 1)
