"""The distance between two sets of changepoints."""

from typing import Any

import numpy as np

from cpga._checks import positions, whole
from cpga._docstrings import documented


@documented(
    a=("sequence of int", "One set of changepoints."),
    b=("sequence of int", "The other."),
    n=("int", "The length of the series."),
)
def cpt_dist(a: Any, b: Any, n: int) -> float:
    """The distance between two sets of changepoints in a series of length n.

    It is the difference in their numbers, plus the least total of ``|tau - eta| / n`` over the ways
    to pair each changepoint of the smaller set with its own one of the larger.

    $parameters

    Returns
    -------
    float
        The distance, which is 0 only for equal sets.

    $raises

    See Also
    --------
    ts_sim : Simulate a series whose changepoints are known.

    References
    ----------
    $li_lu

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
    # On a line, some best pairing keeps the order. costs[j]: with j of the larger set passed over.
    n_unpaired, others = len(more) - len(fewer), np.array(more, dtype=np.int64)
    costs = np.zeros(n_unpaired + 1, dtype=np.int64)
    for i, tau in enumerate(fewer):
        costs = np.minimum.accumulate(costs + np.abs(others[i : i + n_unpaired + 1] - tau))
    return n_unpaired + int(costs[-1]) / n
