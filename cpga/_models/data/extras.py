"""Between a Stored and `extras`, the flat mapping of names to arrays that JSON and pickles hold.

The names are part of the stored formats. A frame's column k adds " k" to them.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cpga._models.data.stored import FrameColumn, Learned, Stored

Extras = dict[str, np.ndarray]
# By the field of Learned, its stored name. A number is stored as an array of one.
ARRAYS = {
    "outliers": "outliers",
    "seasonal_variance": "seasonal variance",
    "seasonal_ar": "seasonal ar",
    "effects": "effects",
    "changes": "changes",
    "history": "history",
    "noise": "noise",
}
NUMBERS = {
    "variance_inflation": ("variance inflation", float),
    "moment_dispersion": ("moment dispersion", bool),
    "min_regime_length": ("least", int),
    "broad_penalty": ("broad penalty", float),
}


def _flattened(learned: Learned, suffix: str) -> Extras:
    extras = {}
    for field, name in ARRAYS.items():
        if getattr(learned, field) is not None:
            extras[name + suffix] = getattr(learned, field)
    for field, (name, _) in NUMBERS.items():
        if getattr(learned, field) != getattr(Learned(), field):
            extras[name + suffix] = np.array([getattr(learned, field)], dtype=float)
    return extras


def _learned_from(extras: Extras, suffix: str) -> Learned:
    fields: dict[str, Any] = {field: extras.get(name + suffix) for field, name in ARRAYS.items()}
    for field, (name, convert) in NUMBERS.items():
        if name + suffix in extras:
            fields[field] = convert(extras[name + suffix][0])
    return Learned(**fields)


def extras_of(stored: Stored) -> Extras:
    extras = _flattened(stored.learned, "")
    if stored.weights is not None:
        extras["weights"] = stored.weights
    if stored.exposure is not None:
        extras["exposure"] = stored.exposure
    for k, column in enumerate(stored.frame):
        extras[f"y {k}"] = column.values
        extras |= _flattened(column.learned, f" {k}")
    return extras


def with_extras(stored: Stored, extras: Extras, names: Sequence[Hashable]) -> Stored:
    """`names` are those of a frame's columns."""
    frame = tuple(
        FrameColumn(name, extras[f"y {k}"], _learned_from(extras, f" {k}"))
        for k, name in enumerate(names)
    )
    return replace(
        stored,
        weights=extras.get("weights"),
        exposure=extras.get("exposure"),
        frame=frame,
        learned=_learned_from(extras, ""),
    )
