"""The call that chooses the model."""

import inspect
from collections.abc import Collection
from typing import Any

from cpga._checks import checked_alpha
from cpga._methods.detect import detect
from cpga._models.catalogue import stored_of
from cpga._models.model import Model
from cpga._models.spec import CHECKS, Spec
from cpga._result.result import Result, concluded
from cpga._search.outcome import Outcome
from cpga._selection.selection import select
from cpga._series.regressors import ROW_ARGUMENTS

ARGUMENTS = frozenset(inspect.signature(detect).parameters) - {"y"}


def check_arguments(
    function: str, given: dict[str, Any], allowed: Collection[str] = ARGUMENTS
) -> None:
    """Once for all the series, so that a misspelt argument is not each one's failure."""
    for name in sorted(given.keys() - ARGUMENTS):
        raise TypeError(f"{function} has no argument {name!r}. It passes on those of cpga.detect.")
    for name in sorted(given.keys() - set(allowed)):
        raise ValueError(
            f"{function} does not support {name}: it fits shifts of level, and takes only "
            f"{', '.join(allowed)}."
        )
    Spec.of(**{name: value for name, value in given.items() if name in CHECKS})


def analyze(y: Any, *, alpha: float = 0.05, **given: Any) -> Result:
    """Find the changepoints of a series, and choose the model that shows them.

    It chooses among level shifts, with a trend or without; bends; shifts of level and trend;
    changes in variance or dynamics; and a random walk. It also chooses the scale, the cycles, the
    outliers and the orders. `result.summary()` opens with the answer in plain words.

    Parameters
    ----------
    y : array_like, Series or DataFrame
        As in `detect`. Dates suggest which cycles to look for.
    alpha : float
        No change is reported unless `result.pvalue` is at most this.
    **given
        Any argument of `detect`. Those given are kept, and the others are chosen.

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
    check_arguments("analyze", given)
    return concluded(*analysis((y, given), checked_alpha(alpha)))


def analysis(task: tuple[Any, dict[str, Any]], alpha: float) -> tuple[Model, Outcome]:
    y, given = task
    data = stored_of(y, **{name: given[name] for name in ROW_ARGUMENTS if name in given})
    return select(data, {k: v for k, v in given.items() if k not in ROW_ARGUMENTS}, alpha)
