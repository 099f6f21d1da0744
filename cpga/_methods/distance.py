"""The distance between two sets of changepoints."""

from typing import Any

import numpy as np

from cpga._checks import positions, whole


def cpt_dist(a: Any, b: Any, n: int) -> float:
    """The distance between two sets of changepoints in a series of length n.

    It is the difference in their numbers, plus the least total of ``|tau - eta| / n`` over the ways
    to pair each changepoint of the smaller set with its own one of the larger.

    Examples
    --------
    >>> import cpga
    >>> cpga.cpt_dist([250, 750], [240, 500, 750], 1000)
    1.01
    """
    n = whole("n", n, 1)
    fewer, more = sorted(
        (positions("a", a, n, ordered=False), positions("b", b, n, ordered=False)), key=len
    )
    # On a line, some best pairing keeps the order. least[j]: with j of the larger set passed over.
    spare, others = len(more) - len(fewer), np.array(more, dtype=np.int64)
    least = np.zeros(spare + 1, dtype=np.int64)
    for i, tau in enumerate(fewer):
        least = np.minimum.accumulate(least + np.abs(others[i : i + spare + 1] - tau))
    return spare + int(least[-1]) / n
