"""Arrays of floats in JSON, with their missing and infinite values."""

from typing import Any

import numpy as np

from cpga._series.values import json_numbers


def array_to(values: Any) -> list[Any]:
    """NaN is null, and an infinity is the text "inf" or "-inf"."""
    values = np.asarray(values, dtype=float)
    cells: list[Any] = json_numbers(values)
    for at in np.flatnonzero(np.isinf(values)):
        cells[at] = str(values[at])
    return cells


def array_from(cells: list[Any]) -> np.ndarray:
    return np.array(cells, dtype=float)


def runs_of(values: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """The value of each run of equal values, and its length."""
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    return values[starts], np.diff(starts, append=len(values)).tolist()


def rows_to(values: np.ndarray) -> dict[str, Any]:
    """A value for each row, as runs: a level mostly repeats. A frame's go column after column."""
    runs, repeats = runs_of(values.ravel("F"))
    return {"values": array_to(runs), "repeats": repeats}


def rows_from(stored: dict[str, Any], shape: tuple[int, ...]) -> np.ndarray:
    if sum(stored["repeats"]) != np.prod(shape):
        raise ValueError("its fit and its series differ in length")
    return np.repeat(array_from(stored["values"]), stored["repeats"]).reshape(shape, order="F")
