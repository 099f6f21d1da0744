"""The everyday call."""

from typing import Any

import numpy as np

from cpga._checks import Order, jobs, seed_of
from cpga._models.catalogue import model_of, varied
from cpga._models.defaults import DEFAULT_AR, carried_ar
from cpga._result.result import Result, concluded
from cpga._search.genetic.quick import quick_search, wants_more
from cpga._search.monitor import Monitor
from cpga._search.space import Space


def detect(
    y: Any,
    *,
    change: str = "mean",
    trend: bool = False,
    period: int | None = None,
    exog: Any = None,
    ar: Order = DEFAULT_AR,
    ma: Order = 0,
    criterion: str | float = "mbic",
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | str = "auto",
) -> Result:
    """Find the changepoints of a series, and the autocorrelation of its noise along with them.

    The answer is exact where enumeration or dynamic programming can prove it. Otherwise it is the
    best that a short refined search finds. A `ChangepointWarning` says when it deserves doubt.

    Parameters
    ----------
    y, change, trend, period, exog, ar, ma, criterion
        The data and the model, as in `ARMAObjective`. Unless `ar` is given, a series of under 44
        values is searched up to a lower order.
    min_dist : int, optional
        The least number of observed values in any regime: by default 2, or the model's own least.
    max_changepoints : int, optional
    seed : int or None
        One seed gives one result. None draws a seed, and records it.
    n_jobs : int
        The most cores to use. The search is too short to gain from more than one.
    progress : "auto" or bool
        "auto" shows a bar on a terminal, after the first second.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(600, changepoints=[150, 400], shifts=[5, -1], ar=[0.6], seed=3)
    >>> result = cpga.detect(y)
    >>> result.changepoints, result.orders
    (array([150, 400]), {'ar': 1, 'ma': 0})
    """
    jobs(n_jobs)
    seed = seed_of(seed)
    model = model_of(
        y, change=change, trend=trend, period=period, exog=exog, ar=ar, ma=ma, criterion=criterion
    )
    carried = carried_ar(model.spare) if ar is DEFAULT_AR else ar
    if carried != ar:
        model = varied(model, ar=carried)
    least = max(2, model.least) if min_dist is None else min_dist
    space = Space.of(model, least, max_changepoints)
    with Monitor(model, progress) as monitor:
        outcome = quick_search(model, space, seed, monitor)
        if max_changepoints and wants_more(model, space, outcome.score, monitor):
            outcome.warnings.append(
                f"The search hit its limit of {space.most} changepoints, and more would score "
                "better. Try a larger max_changepoints."
            )
    outcome.settings = {
        "method": "detect",
        "min_dist": space.min_dist,
        "max_changepoints": space.most,
        **outcome.settings,
        "seed": seed,
        "n_jobs": int(n_jobs),
    }
    outcome.warnings += model.doubts(outcome.best, outcome.score)
    if carried == (0, 0) != ar and not outcome.warnings and np.ptp(model.series.present):
        outcome.warnings.append(
            f"The series is short ({model.size} values): too short to estimate autocorrelation, "
            "so the errors were taken as independent. Try ar=1 if they are not."
        )
    return concluded(model, outcome)
