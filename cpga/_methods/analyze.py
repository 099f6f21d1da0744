"""The call that chooses the model."""

from dataclasses import replace
from typing import Any

from cpga._checks import Order, checked_alpha
from cpga._docstrings import documented
from cpga._inference.fitting.known import known_positions
from cpga._methods.arguments import stated_arguments
from cpga._models.arguments.given import Given
from cpga._models.arguments.names import Auto, ChangeName, Criterion, Family, Transform
from cpga._models.arguments.spec import Harmonics, Period
from cpga._models.catalogue import build_model, stored_of
from cpga._models.model import Model
from cpga._result.result import Result, make_result
from cpga._search.outcome import Outcome
from cpga._search.settings import SearchSettings
from cpga._selection.selection import select
from cpga._selection.settings import Settings
from cpga._series.regressors import ROW_ARGUMENTS
from cpga._series.replicates import with_replicates

DATA_ARGUMENTS = *ROW_ARGUMENTS, "holidays"
# The docstring's entries for arguments that mean more here than in detect.
OWN_ENTRIES = {
    "d": (
        "{0, 1}",
        "With 0 the series is known to be no random walk, which makes small changes easier to "
        "find. With 1 it is known to be one.",
    ),
    "criterion": (
        '{"mbic", "bic", "mdl"} or float',
        "A further condition: a change that passes the test is kept only if it also lowers this "
        "criterion in the final fit.",
    ),
}


@documented(**OWN_ENTRIES)
def analyze(
    y: Any,
    *,
    alpha: float = 0.05,
    change: ChangeName | Auto = "auto",
    trend: bool | Auto = "auto",
    period: Period | Auto = "auto",
    harmonics: Harmonics | Auto = "auto",
    exog: Any = None,
    holidays: Any = None,
    ar: Order | Auto = "auto",
    ma: Order | Auto = "auto",
    d: int | Auto = "auto",
    outliers: bool | Auto = "auto",
    transform: Transform | Auto | None = "auto",
    min_shift: float | str | None = None,
    weights: Any = None,
    periodic: bool | Auto = "auto",
    family: Family | Auto = "auto",
    exposure: Any = None,
    criterion: Criterion | Auto = "auto",
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    n_changepoints: int | None = None,
    known: Any = None,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | Auto = "auto",
) -> Result:
    """Find the changepoints of a series, and choose the model that shows them.

    A change is a step, a ramp or a bend in the level, or else a change of the cycles, the variance,
    the dynamics or a coefficient. It must pass at `alpha` against noise that may be as persistent
    as a random walk. `result.verdict` is the answer in a word, `result.phases` describes the
    movements whether or not they passed, and `result.summary()` tells both.

    The scale, the cycles, the outliers and the orders are chosen too: every argument that is left
    at "auto". One that you give is kept.

    $parameters

    $returns_result

    $raises

    $warns

    See Also
    --------
    detect : Fit a model that you state.
    each : Analyze many series.

    References
    ----------
    $moving_sums

    Examples
    --------
    >>> import cpga, numpy as np
    >>> y = cpga.ts_sim(360, changepoints=[200], shifts=[5], ar=[0.4], seed=1)
    >>> y += 6 * np.sin(np.arange(360) * np.pi / 6)
    >>> y[50] = 40
    >>> result = cpga.analyze(y)
    >>> result.changepoints, result.model["period"], 50 in result.outliers["position"].values
    (array([200]), 12, True)
    """
    given = stated_arguments(locals())
    return make_result(*analysis((y, given), checked_alpha(alpha)))


def analysis(task: tuple[Any, dict[str, Any]], alpha: float) -> tuple[Model, Outcome]:
    y, given = task
    rows = {name: given[name] for name in DATA_ARGUMENTS if name in given}
    data = stored_of(with_replicates(y), **rows)
    if len(data.series.observed) < 2:
        build_model(data)  # This raises the error that says so.
    known = known_positions(data.series, given.get("known"))
    search = replace(SearchSettings.of("detect", given), known=known)
    return select(data, Given.of(given), search, alpha, Settings(), given.get("progress", "auto"))
