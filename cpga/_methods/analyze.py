"""The call that chooses the model."""

from typing import Any

from cpga._checks import Order, checked_alpha
from cpga._docstrings import documented
from cpga._methods.arguments import stated_arguments
from cpga._models.catalogue import stored_of
from cpga._models.model import Model
from cpga._models.names import Auto, ChangeName, Criterion, Family, Transform
from cpga._models.spec import Harmonics, Period
from cpga._result.result import Result, make_result
from cpga._search.outcome import Outcome
from cpga._selection.selection import select
from cpga._series.regressors import ROW_ARGUMENTS
from cpga._stages import Stages, completed


@documented()
def analyze(
    y: Any,
    *,
    alpha: float = 0.05,
    change: ChangeName | Auto = "auto",
    trend: bool | Auto = "auto",
    period: Period | Auto = "auto",
    harmonics: Harmonics | Auto = "auto",
    exog: Any = None,
    ar: Order | Auto = "auto",
    ma: Order | Auto = "auto",
    d: int | Auto = "auto",
    outliers: bool | Auto = "auto",
    transform: Transform | Auto | None = "auto",
    min_shift: float | None = None,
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

    It chooses among level shifts, with a trend or without; bends; shifts of level and trend;
    changes of the cycles, the variance or the dynamics; and a random walk. It also chooses the
    scale, the cycles, the outliers and the orders: every argument that is left at "auto". One that
    you give is kept. `result.summary()` opens with the answer in plain words.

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

    $mbic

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
    return make_result(*completed(analysis((y, given), checked_alpha(alpha))))


def analysis(task: tuple[Any, dict[str, Any]], alpha: float) -> Stages[tuple[Model, Outcome]]:
    y, given = task
    data = stored_of(y, **{name: given[name] for name in ROW_ARGUMENTS if name in given})
    arguments = {name: value for name, value in given.items() if name not in ROW_ARGUMENTS}
    return (yield from select(data, arguments, alpha))
