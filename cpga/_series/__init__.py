"""Values, gaps, labels and times."""

from cpga._series.series import Series  # stored pickles look for it here

__all__ = ["Series"]
