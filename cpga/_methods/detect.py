"""The call for a model that the caller states."""

from dataclasses import replace
from typing import Any

import numpy as np

from cpga._checks import Chromosome, Order
from cpga._docstrings import documented
from cpga._inference.fitting.known import known_positions
from cpga._inference.fitting.search import cap_warning, search_model, short_regime_warning
from cpga._models.arguments.defaults import (
    DEFAULT_AR,
    DEFAULT_CRITERION,
    SHORT,
    carried_ar,
    short_series_penalty,
)
from cpga._models.arguments.names import Auto, ChangeName, Criterion, Family, Transform
from cpga._models.arguments.spec import Harmonics, Period
from cpga._models.catalogue import model_of, vary_model
from cpga._models.model import Model
from cpga._result.result import Result, make_result
from cpga._search.settings import SearchSettings
from cpga._series.replicates import with_replicates
from cpga._spelling import analyze_name

# The docstring's entry for `ar`, wherever its default is DEFAULT_AR.
AR_ENTRY = (
    "int or (int, int)",
    "The errors' AR order: fixed, or searched with both ends included. Unless it is "
    "given, a series of under 44 values is searched up to a lower order.",
)


def _is_short(model: Model) -> bool:
    """Whether a search over orders would prefer false changes to an AR term."""
    spec = model.spec
    is_plain = spec.family == "gaussian" and spec.change != "all" and not model.stored.names
    return is_plain and spec.ma == (0, 0) and spec.d == 0 and model.df_resid in SHORT


@documented(
    ar=AR_ENTRY,
    criterion=(
        '{"mbic", "bic", "mdl"} or float',
        "The penalty. A number is the penalty for each changepoint, in units of -2 log L. Unless "
        "this, `ar`, `ma` or `d` is given, a series of 12 to 99 values gets AR(1) errors and a "
        "stricter penalty.",
    ),
    min_dist=(
        "int",
        "The minimum number of observed values in a regime: by default 2, or 3 with "
        "`outliers`, or the model's own minimum.",
    ),
)
def detect(
    y: Any,
    *,
    change: ChangeName = "mean",
    trend: bool = False,
    period: Period = None,
    harmonics: Harmonics = None,
    exog: Any = None,
    holidays: Any = None,
    ar: Order = DEFAULT_AR,
    ma: Order = 0,
    d: int = 0,
    outliers: bool = False,
    transform: Transform | None = None,
    min_shift: float | str | None = None,
    weights: Any = None,
    periodic: bool = False,
    family: Family = "gaussian",
    exposure: Any = None,
    criterion: Criterion = DEFAULT_CRITERION,
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    n_changepoints: int | None = None,
    known: Any = None,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | Auto = "auto",
) -> Result:
    """Find the changepoints of a series, and the autocorrelation of its noise along with them.

    The answer is exact where enumeration or dynamic programming can prove it. Otherwise it is the
    best that a short refined search finds. A `ChangepointWarning` says when it deserves doubt.

    $parameters

    $returns_result

    $raises

    $warns

    See Also
    --------
    analyze : Choose the model as well.
    cptga : Search with your own settings.

    References
    ----------
    $li_lu

    $mbic

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(600, changepoints=[150, 400], shifts=[5, -1], ar=[0.6], seed=3)
    >>> result = cpga.detect(y)
    >>> result.changepoints, result.orders
    (array([150, 400]), {'ar': 1, 'ma': 0})
    """
    search = SearchSettings.of("detect", locals())
    if all(np.array_equal(order, 0) for order in (ar, ma, d)):
        y = with_replicates(y)
    model = model_of(
        y, exog, weights, exposure, holidays, change=change, trend=trend, period=period,
        ar=ar, ma=ma, d=d, outliers=outliers, transform=transform, min_shift=min_shift,
        harmonics=harmonics, periodic=periodic, family=family, criterion=criterion,
    )  # fmt: skip
    carried = carried_ar(model.df_resid) if ar is DEFAULT_AR else ar
    if ar is DEFAULT_AR and criterion is DEFAULT_CRITERION and _is_short(model):
        carried = 1, 1
        penalty = short_series_penalty(model.df_resid, model.n_change_parameters)
        model = vary_model(model, ar=1, criterion=penalty)
    elif ar is DEFAULT_AR and carried != ar:
        model = vary_model(model, ar=carried)
    search = replace(search, known=known_positions(model.series, known))
    model, outcome = search_model(model, search, progress)
    outcome.warnings += cap_warning(model, outcome)
    outcome.warnings += model.diagnostic_warnings(outcome.best, outcome.score)
    outcome.warnings += short_regime_warning(model, outcome) if min_dist is None else []
    uncarried = ar is DEFAULT_AR and carried == (0, 0)
    if uncarried and not outcome.warnings and not model.residuals(Chromosome((), (0, 0))).perfect:
        outcome.warnings.append(
            f"The series is short ({model.size} values): too short to estimate autocorrelation, so "
            f"the errors were taken as independent. Try {analyze_name()}, which allows for it."
        )
    return make_result(model, outcome)
