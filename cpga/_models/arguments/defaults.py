"""The AR orders that are searched unless the caller names some."""

from cpga._checks import Range


class DefaultRange(tuple):
    """Tells a range that the caller left out from the same range written down."""


DEFAULT_AR: Range = DefaultRange((0, 3))
# By order, the fewest values that carry it. On white noise, allowing it from there on raises the
# share of series with a false change by under 3 points, and leaves it below 14%.
CARRIES = {1: 26, 2: 36, 3: 44}


def carried_ar(df_resid: int) -> Range:
    return 0, sum(df_resid >= needed for needed in CARRIES.values())
