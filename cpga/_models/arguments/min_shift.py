"""The smallest shift that matters: a size, or a percentage of the level before."""

import re
from typing import Any

import numpy as np

from cpga._checks import real
from cpga._spelling import named

MinShift = float | str


def checked_min_shift(value: Any) -> MinShift:
    if not isinstance(value, str):
        return real("min_shift", value, 0)
    if not re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*", value):
        raise ValueError(
            f"{named('min_shift')} must be a number, or a percentage such as '5%'; not {value!r}."
        )
    return "".join(value.split())


def smallest_sizes(min_shift: MinShift, levels: np.ndarray) -> np.ndarray:
    """In the data's units, for shifts from these levels."""
    if isinstance(min_shift, str):
        return float(min_shift[:-1]) / 100 * np.abs(levels)
    return np.full(np.shape(levels), min_shift)


def over_min_shift(sizes: np.ndarray, levels: np.ndarray, min_shift: MinShift) -> np.ndarray:
    """Each shift's size, as a multiple of the smallest that matters."""
    smallest = smallest_sizes(min_shift, levels)
    return np.divide(np.abs(sizes), smallest, out=np.full(len(sizes), np.inf), where=smallest > 0)
