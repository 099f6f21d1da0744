"""Which changes undo each other."""

import numpy as np

RETURNED = 1 / 3  # A departure has returned when at most this share of it is left.


def episodes(changepoints: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """A number from 1 up for both ends of each departure that returns, and NaN for other changes.

    One change may lie between the ends. The briefest departures are paired first. A change whose
    size is NaN belongs to none.
    """
    levels, pairs = np.append(0, np.nancumsum(sizes)), []
    for first in range(len(sizes) - 1):
        for last in range(first + 1, min(first + 3, len(sizes))):
            if np.isnan(sizes[first : last + 1]).any():
                continue
            away = (levels[first + 1 : last + 1] - levels[first]) * np.sign(sizes[first])
            if abs(levels[last + 1] - levels[first]) <= RETURNED * away.max() < away.min():
                pairs.append((changepoints[last] - changepoints[first], first, last))
    taken, chosen = np.zeros(len(sizes), dtype=bool), []
    for _, first, last in sorted(pairs):
        if not taken[first : last + 1].any():
            taken[first : last + 1] = True
            chosen.append([first, last])
    numbers = np.full(len(sizes), np.nan)
    for number, ends in enumerate(sorted(chosen), 1):
        numbers[ends] = number
    return numbers
