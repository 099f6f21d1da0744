"""The likelihood ratio test for at most one change."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from cpga._checks import Chromosome, Order, choice, order_range, real
from cpga._docstrings import ONE_SERIES, documented
from cpga._inference.uncertainty.largest_ratio import asymptotic_pvalue, largest_ratio_pvalue
from cpga._models.catalogue import model_of, single
from cpga._runtime import Watch

CHANGES = "mean", "trend", "slope", "regression", "variance"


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
        Its p-value.
    asymptotic_pvalue : float
        The same by the statistic's limit alone, as the R package's paper gives it.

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
    asymptotic_pvalue: float


@documented(
    y=ONE_SERIES,
    change=(
        '{"mean", "trend", "slope", "regression", "variance"}',
        "What may change: the level; level and slope; the slope of a continuous line; the level "
        "and the coefficients of `exog`; or the innovation variance.",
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
    change: Literal["mean", "trend", "slope", "regression", "variance"] = "mean",
    ar: Order = 1,
    ma: Order = 0,
    trend: bool = False,
    exog: Any = None,
    trim: float = 0.05,
) -> AmocTest:
    """Test no change against one change, by the largest likelihood ratio over its places.

    $parameters

    Returns
    -------
    AmocTest
        The changepoint, the statistic and its p-value, which allows for the search over
        places. It comes from the statistic's limit, with a correction for short or persistent
        series.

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
    model = model_of(
        single(y),
        exog,
        change=choice("change", change, CHANGES),
        ar=ar,
        ma=ma,
        trend=trend,
        criterion=0,
    )
    lowest_orders = order_range("ar", ar)[0] + order_range("ma", ma)[0]
    model.require(3 + trend + len(model.stored.exog) + lowest_orders)
    n, scorer = model.size, model.scorer(Watch())
    orders = model.best_orders(())[0].orders
    shortest = max(model.min_regime_length, math.floor(trim * n))
    model.require(2 * shortest)
    places = range(shortest, n - shortest + 1)
    best, lowest = places[0], math.inf
    for place in places:
        score = scorer.attempt((place,), orders, lowest)
        if score < lowest:
            best, lowest = place, score
    statistic = max(
        0.0, scorer.evaluate((), orders) - min(lowest, scorer.evaluate((best,), orders))
    )
    changepoint = int(model.to_positions([best])[0])
    pvalue = largest_ratio_pvalue(model, Chromosome((best,), orders), statistic, trim)
    limit = asymptotic_pvalue(model, statistic, trim)
    return AmocTest(changepoint, statistic, float(pvalue), float(limit))
