"""What the integer and the binary searches share: the warnings about how they ended."""

import numpy as np

from cpga._search.compiled import Record
from cpga._search.supervisor import Supervisor

NOTABLE_GAIN = 0.5  # in a score on the scale of -2 log L


def limit_warning(record: Record, supervisor: Supervisor, argument: str) -> list[str]:
    if record.converged or supervisor.stopped:
        return []
    return [
        f"The search stopped at its limit before it had converged, so a better answer may exist. "
        f"Try a larger {argument}."
    ]


def late_gain_warning(history: np.ndarray, patience: int) -> list[str]:
    """A gain that came after most of the patience had gone might as well not have come."""
    gains = np.flatnonzero(history[1:] < history[:-1] - NOTABLE_GAIN)
    if len(gains) == 0 or np.diff(gains, prepend=0).max() < patience / 2:
        return []
    return [
        "The search found a better answer only after a long wait, so this objective has many local "
        "minima, and another seed may do better. Try several seeds, or a larger patience."
    ]
