"""The likelihood ratio test for at most one change in mean."""

import math
from dataclasses import dataclass
from typing import Any

from cpga._checks import Order, order_range, real
from cpga._docstrings import documented
from cpga._models.catalogue import model_of, single
from cpga._runtime import Watch


@dataclass(frozen=True)
class AmocTest:
    """The result of `amoc_test`.

    Attributes
    ----------
    changepoint : int
        The number of observations before the likeliest change.
    statistic : float
        The largest likelihood ratio statistic.
    pvalue : float
        Its asymptotic p-value.

    See Also
    --------
    amoc_test : Run the test.

    Examples
    --------
    >>> import cpga
    >>> cpga.amoc_test(cpga.ts_sim(100, changepoints=[40], shifts=[6], seed=1)).changepoint
    40
    """

    changepoint: int
    statistic: float
    pvalue: float


def tail_probability(x: float, trim: float) -> float:
    """P(sup B(t)^2 / (t (1 - t)) > x) over [trim, 1 - trim], after Miller and Siegmund (1982)."""
    span = 2 * math.log((1 - trim) / trim)
    # The approximation holds for large x. Below its last peak it falls again, even below zero.
    linear, constant = 2 * span - 4, span - 4
    discriminant = linear * linear + 4 * span * constant
    peak = (linear + math.sqrt(discriminant)) / (2 * span) if discriminant > 0 else 0
    if x <= max(peak, 0):
        return 1.0
    density = math.sqrt(x / (2 * math.pi)) * math.exp(-x / 2)
    return min(1.0, density * ((1 - 1 / x) * span + 4 / x))


@documented(
    y=(
        "array_like, Series, one-column DataFrame or DataArray",
        "The series. Missing values, and dates absent from a regular index, are gaps.",
    ),
    ar=(
        "int or (int, int)",
        "The errors' AR order. From a range, the order that fits best with no change is taken.",
    ),
    ma=("int or (int, int)", "The errors' MA order, likewise."),
    trim=("float", "The share of the series at each end where the change may not lie."),
)
def amoc_test(
    y: Any,
    *,
    ar: Order = 1,
    ma: Order = 0,
    trend: bool = False,
    exog: Any = None,
    trim: float = 0.05,
) -> AmocTest:
    """Test no change against one change in mean, by the largest likelihood ratio over its places.

    $parameters

    Returns
    -------
    AmocTest
        The changepoint, the statistic and its p-value, which allows for the search over
        places. It is asymptotic and derived for a constant mean: with a trend it is too
        small.

    $raises

    See Also
    --------
    detect : Find any number of changes.

    References
    ----------
    Miller and Siegmund (1982), Maximally selected chi square statistics, Biometrics 38.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(1000, changepoints=[499], shifts=[2], intercept=0.5, ar=[0.5], seed=1234,
    ...                 rng="r")
    >>> test = cpga.amoc_test(y)
    >>> test.changepoint, round(test.statistic, 4)
    (486, 124.5826)
    """
    if not 0 < real("trim", trim) < 0.5:
        raise ValueError(f"trim must lie strictly between 0 and 0.5, not {trim}.")
    model = model_of(single(y), exog, ar=ar, ma=ma, trend=trend, criterion=0)
    lowest_orders = order_range("ar", ar)[0] + order_range("ma", ma)[0]
    model.require(3 + trend + len(model.stored.exog) + lowest_orders)
    n, scorer = model.size, model.scorer(Watch())
    orders = model.best_orders(())[0].orders
    places = range(max(1, math.floor(trim * n)), min(n - 1, math.ceil((1 - trim) * n)) + 1)
    best, lowest = places[0], math.inf
    for place in places:
        score = scorer.attempt((place,), orders, lowest)
        if score < lowest:
            best, lowest = place, score
    statistic = max(
        0.0, scorer.evaluate((), orders) - min(lowest, scorer.evaluate((best,), orders))
    )
    changepoint = int(model.to_positions([best])[0])
    return AmocTest(changepoint, statistic, tail_probability(statistic, trim))
