"""The call for a model that the caller states."""

from typing import Any

from cpga._checks import Order
from cpga._inference.fitting import cap_doubt, searched, short_regime_warning
from cpga._inference.known import known_positions
from cpga._models.catalogue import model_of, varied
from cpga._models.defaults import DEFAULT_AR, carried_ar
from cpga._models.spec import Harmonics, Period
from cpga._result.result import Result, concluded


def detect(
    y: Any,
    *,
    change: str = "mean",
    trend: bool = False,
    period: Period = None,
    harmonics: Harmonics = None,
    exog: Any = None,
    ar: Order = DEFAULT_AR,
    ma: Order = 0,
    d: int = 0,
    outliers: bool = False,
    transform: str | None = None,
    min_shift: float | None = None,
    weights: Any = None,
    periodic: bool = False,
    family: str = "gaussian",
    exposure: Any = None,
    criterion: str | float = "mbic",
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    n_changepoints: int | None = None,
    known: Any = None,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | str = "auto",
) -> Result:
    """Find the changepoints of a series, and the autocorrelation of its noise along with them.

    The answer is exact where enumeration or dynamic programming can prove it. Otherwise it is the
    best that a short refined search finds. A `ChangepointWarning` says when it deserves doubt.

    Parameters
    ----------
    y : array_like, Series or DataFrame
        Several columns share their changepoints, and a change may touch only some of them.
    change, trend, period, harmonics, exog, ar, ma, d, outliers, transform, min_shift, weights,
    periodic, family, exposure, criterion
        The model, as in `ARMAObjective`. Unless `ar` is given, a series of under 44
        values is searched up to a lower order.
    min_dist : int, optional
        The least number of observed values in any regime: by default 2, or 3 with `outliers`, or
        the model's own least.
    max_changepoints, n_changepoints : int, optional
        The most changepoints; or exactly how many.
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
    model = model_of(
        y, exog, weights, exposure, change=change, trend=trend, period=period, ar=ar,
        ma=ma, d=d, outliers=outliers, transform=transform, min_shift=min_shift,
        harmonics=harmonics, periodic=periodic, family=family, criterion=criterion,
    )  # fmt: skip
    carried = carried_ar(model.spare) if ar is DEFAULT_AR else ar
    if ar is DEFAULT_AR and carried != ar:
        model = varied(model, ar=carried)
    model, outcome = searched(
        model,
        min_dist,
        max_changepoints,
        seed,
        n_jobs,
        progress,
        n_changepoints,
        known_positions(model.series, known),
    )
    outcome.warnings += cap_doubt(model, outcome) + model.doubts(outcome.best, outcome.score)
    outcome.warnings += short_regime_warning(model, outcome) if min_dist is None else []
    uncarried = ar is DEFAULT_AR and carried == (0, 0)
    if uncarried and not outcome.warnings and not model.residuals(((), (0, 0))).perfect:
        outcome.warnings.append(
            f"The series is short ({model.size} values): too short to estimate autocorrelation, "
            "so the errors were taken as independent. Try cpga.analyze, which allows for it."
        )
    return concluded(model, outcome)
