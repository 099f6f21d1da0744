"""Several models of one series, fitted and ranked."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cpga._checks import collected_warnings, warn
from cpga._docstrings import documented
from cpga._methods.detect import detect
from cpga._result.comparison import Comparison, make_comparison

MEANS: dict[str, dict[str, Any]] = {
    "level": {"max_changepoints": 0},
    "mean shifts": {},
    "line": {"trend": True, "max_changepoints": 0},
    "line with mean shifts": {"trend": True},
    "trend shifts": {"change": "trend"},
    "bent line": {"change": "slope"},
}
ERRORS = {"independent": 0, "AR(1)": 1, "AR(2)": 2}
# By argument: its default, and why scores cannot be compared where it differs.
MUST_AGREE: dict[str, tuple[Any, str]] = {
    "criterion": ("mbic", "their penalties differ"),
    "d": (0, "one likelihood is of the values, and the other of their differences"),
    "family": ("gaussian", "one likelihood is a density, and the other a probability"),
    "known": (None, "only one of them pays for finding those dates"),
    "weights": (None, "they weigh the values differently"),
}


def _default_models(shared: dict[str, Any]) -> dict[str, dict[str, Any]]:
    if own := sorted(shared.keys() & {"change", "trend", "n_changepoints"}):
        raise ValueError(f"The usual models set {own[0]} themselves: leave it out, or name models.")
    if "ar" in shared:
        return MEANS
    return {
        f"{mean}, {errors}": arguments | {"ar": order}
        for mean, arguments in MEANS.items()
        for errors, order in ERRORS.items()
    }


def _check_comparable(calls: dict[str, dict[str, Any]]) -> None:
    (first, standard), *others = calls.items()
    for name, call in others:
        refusal = f"The scores of {first!r} and {name!r} cannot be compared"
        for argument, (default, reason) in MUST_AGREE.items():
            if not np.array_equal(standard.get(argument, default), call.get(argument, default)):
                raise ValueError(f"{refusal}: {reason}. Give both the same {argument}.")
        if (standard.get("transform") == "rank") != (call.get("transform") == "rank"):
            raise ValueError(f"{refusal}: one likelihood is of ranks. Use ranks in both or none.")
        if standard.get("outliers") or call.get("outliers"):
            raise ValueError(
                f"{refusal}: each model would set its own outliers aside. Make them gaps first."
            )


@documented(
    models=(
        "mapping",
        "By name, each model's arguments of `detect`. By default: a level, a line and a bent "
        "line, with changes and without, under independent, AR(1) and AR(2) errors.",
    ),
    shared=("", "Arguments of `detect` for every model that does not state its own."),
)
def compare(
    y: Any, models: Mapping[str, Mapping[str, Any]] | None = None, **shared: Any
) -> Comparison:
    """Fit several models to one series, each with its own changepoints, and rank them by score.

    $parameters

    Returns
    -------
    Comparison
        The table of models, and each one's result. Only the best model's warnings are raised.

    Raises
    ------
    ValueError
        If two models' scores cannot be compared, or a model cannot be fitted.

    See Also
    --------
    detect : Fit one model.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(300, changepoints=[100], shifts=[4], ar=[0.5], seed=2)
    >>> cpga.compare(y).table.index[0]
    'mean shifts, AR(1)'
    """
    if models is None:
        models = _default_models(shared)
    if not isinstance(models, Mapping) or not all(isinstance(m, Mapping) for m in models.values()):
        raise TypeError("models must map names to arguments, as in {'line': {'trend': True}}.")
    if not models:
        raise ValueError("models is empty: name at least one, or leave it out.")
    # The criterion is stated, so that a short series does not get another in some models.
    calls = {name: {"criterion": "mbic", **shared, **own} for name, own in models.items()}
    _check_comparable(calls)
    results = {}
    for name, call in calls.items():
        try:
            with collected_warnings():
                results[name] = detect(y, **call)
        except (ValueError, TypeError) as error:
            raise type(error)(f"The model {name!r}: {error}") from error
    comparison = make_comparison(results)
    for message in comparison.best.warnings:
        warn(message)
    return comparison
