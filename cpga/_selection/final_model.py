"""The model of the full data that reports the chosen changes, as arguments of `detect`."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from cpga._checks import MAX_SHARED, Chromosome
from cpga._models.catalogue import build_model
from cpga._models.composite import Composite
from cpga._models.defaults import carried_ar
from cpga._models.means.forms import MOST_REGRESSORS
from cpga._models.model import Model, Stored
from cpga._selection.changes import Change
from cpga._selection.cycles import Cycle
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.proposal import Proposal

MAX_HARMONICS = 24  # in all: a fit's cost grows with the square of their number
MAX_OUTLIERS = 99  # With more, they are the series' own behaviour.
MAX_MISS = 0.5  # residual standard deviations by which a fitted level may miss its regime's values
MAX_FILTERED = 4000  # values, beyond which seasonal errors are too slow to be chosen unasked
# A model with a later kind of change can describe the earlier ones too.
KINDS_BY_GENERALITY = "mean", "slope", "trend", "variance", "meanvar", "all", "regression", "season"


def _kind_of(changes: Sequence[Change]) -> str:
    kinds = {change.kind for change in changes}
    kinds |= {"trend"} if {"mean", "slope"} <= kinds else set()
    kinds |= {"meanvar"} if {"mean", "variance"} <= kinds else set()
    return max(kinds, key=KINDS_BY_GENERALITY.index, default="mean")


def _cycle_arguments(cycles: Sequence[Cycle], changing: bool, on_grid: bool) -> dict[str, Any]:
    """A mean for each season if that is nearly as few parameters, or else harmonics."""
    if not cycles:
        return {}
    cycles = sorted(cycles, key=lambda cycle: cycle.period)
    longest, total = cycles[-1].period, sum(cycle.harmonics for cycle in cycles)
    nested = all(longest % cycle.period == 0 for cycle in cycles) and longest % 1 == 0
    max_columns, max_harmonics = (
        (MOST_REGRESSORS, MOST_REGRESSORS // 2 - 3) if changing else (MAX_SHARED, MAX_HARMONICS)
    )
    if (
        on_grid
        and nested
        and longest <= max_columns + 1
        and total >= min(longest // 2, max_harmonics)
    ):
        return {"period": int(longest)}
    share = min(1, max_harmonics / total)
    counts = [max(min(cycle.harmonics, 3), math.floor(share * cycle.harmonics)) for cycle in cycles]
    return {"period": tuple(cycle.period for cycle in cycles), "harmonics": tuple(counts)}


def _shared_cycles(proposals: Sequence[Proposal]) -> list[Cycle]:
    """Those that a third of the columns have, with the most harmonics that any needs."""
    cycles = [cycle for proposal in proposals for cycle in proposal.cycles]
    votes = Counter(cycle.period for cycle in cycles)
    return [
        Cycle(period, max(cycle.harmonics for cycle in cycles if cycle.period == period))
        for period, count in votes.items()
        if 3 * count >= len(proposals)
    ]


def _drifts(column: Preprocessed, changes: Sequence[Change]) -> bool:
    """Whether one slope explains most of what is left once each regime has its own level."""
    counts = [change.count for change in changes if change.count < len(column.values)]
    regimes = np.searchsorted(counts, np.arange(len(column.values)), side="right")
    sizes = np.maximum(1, np.bincount(regimes))
    y, t = (
        x - (np.bincount(regimes, x) / sizes)[regimes]
        for x in (column.values, column.series.observed_times)
    )
    return bool((y @ t) ** 2 > (y @ y) * (t @ t) / 2 > 0)


def _level_arguments(proposal: Proposal, changes: Sequence[Change]) -> dict[str, Any]:
    """The trend and the errors that the block means call for."""
    sustained = any(change.sustained for change in changes)
    arguments = (proposal.changed if sustained else proposal.unchanged).arguments
    # In a walk a change's size is one jump, which would miss most of a shift that takes longer.
    surest = min(changes, key=lambda change: change.pvalue, default=None)
    abrupt = surest is None or (surest.is_step and surest.width <= 2)
    d = arguments.get("d", 0) * (abrupt or sustained)
    trend = arguments.get("trend", arguments["change"] != "mean")
    chosen = {"trend": trend or (not d and _drifts(proposal.column, changes)), "d": d}
    if proposal.blocks.size == 1 and "ma" in arguments and d == arguments.get("d", 0):
        return chosen | {name: arguments[name] for name in ("ar", "ma")}
    return chosen


def _options(
    proposals: Sequence[Proposal], changes: Sequence[Change], data: Stored, given: dict[str, Any]
) -> list[dict[str, Any]]:
    """Groups of arguments that the data call for, in order of importance."""
    columns, first = [proposal.column for proposal in proposals], proposals[0]
    levels = [_level_arguments(proposal, changes) for proposal in proposals]
    level = max(levels, key=levels.count)
    kind = given.get("change", _kind_of(changes))
    options: list[dict[str, Any]] = [{"change": kind}]
    if "period" not in given:
        options.append(
            _cycle_arguments(_shared_cycles(proposals), kind == "season", data.series.clock is None)
        )
    elif len(first.cycles) > 1 or any(cycle.period % 1 for cycle in first.cycles):
        options.append(
            {"harmonics": tuple(min(cycle.harmonics, MAX_HARMONICS // 2) for cycle in first.cycles)}
        )
    options += [{"trend": level["trend"] and kind not in ("slope", "trend")}, {"d": level["d"]}]
    if first.column.scale == "count" and not data.names:
        options.append({"family": "count"})
    if all(column.scale == "log" and column.series.present.min() > 0 for column in columns):
        options.append({"transform": "log"})
    options.append(
        {
            "outliers": kind != "season"
            and any(0 < column.outliers.sum() <= MAX_OUTLIERS for column in columns)
        }
    )
    if (
        first.noise_cycles
        and len(first.column.values) <= MAX_FILTERED
        and first.column.series.clock is None
    ):
        means = {cycle.period for cycle in first.cycles}
        cycles = first.cycles + [
            Cycle(c.period, 1) for c in first.noise_cycles if c.period not in means
        ]
        options.append(
            {"periodic": True}
            | ({} if "period" in given else _cycle_arguments(cycles, False, True))
        )
    if (
        "ma" in level
        and not (data.names or first.column.sparse)
        and not given.keys() & {"ar", "ma"}
    ):
        options.append({"ar": level["ar"], "ma": level["ma"]})
    return [option for option in options if option]


def _fallbacks(options: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """All the options, and then with fewer and fewer: one, two and so on are left out."""
    for n_dropped in range(len(options) + 1):
        for kept in combinations(options, len(options) - n_dropped):
            yield {name: value for option in kept for name, value in option.items()}


def final_model(
    proposals: Sequence[Proposal], changes: Sequence[Change], data: Stored, given: dict[str, Any]
) -> Model:
    """The caller's arguments stand. Of the chosen ones, those that a model refuses are left out."""
    n = min(len(proposal.column.values) for proposal in proposals)
    orders = {"ar": (0, max(carried_ar(n)[1], int(n > 5)))}
    if "exposure" in data.extras:
        orders |= {"family": "count"}  # type: ignore[dict-item]
    options = _options(proposals, changes, data, given)
    options = [
        option
        for option in options
        if any(name not in given and value for name, value in option.items())
    ]
    for chosen in _fallbacks(options):
        try:
            return build_model(data.stating(orders | chosen | given))
        except ValueError:
            if not chosen:
                raise
    raise AssertionError("The last fallback has no chosen argument.")


def least_squares_instead(model: Model, best: Chromosome) -> Model | None:
    """The same mean under independent errors, if the fit to these has lost sight of the data.

    With an AR root near 1, generalised least squares takes a shift's size from the one jump at
    its date, and the fitted levels can then lie far from the values.
    """
    if (
        not (isinstance(model, Composite) and best.changepoints and any(best.orders))
        or model.spec.d
        or model.errors.by_regime
    ):
        return None
    fitted, starts = model.residuals(best), [0, *best.changepoints]
    lengths, unit = np.diff([*starts, model.size]), np.abs(fitted.resid).max() or 1
    misses = np.add.reduceat(fitted.resid / unit, starts) / lengths
    # Innovations scatter no more than the errors of least squares, so this often spares that fit.
    if np.abs(misses).max() <= MAX_MISS * fitted.sigma / unit:
        return None
    plain = model.with_errors(dataclasses.replace(model.spec, ar=(0, 0), ma=(0, 0), periodic=False))
    ols = plain.residuals(Chromosome(best.changepoints, (0, 0))).resid / unit
    misses -= np.add.reduceat(ols, starts) / lengths
    if np.abs(misses).max() <= MAX_MISS * ols.std():
        return None
    # The inflation is the residuals' long-run variance over their variance, by batch means.
    size = math.isqrt(model.size) * 2
    batches = ols[: model.size // size * size].reshape(-1, size).mean(axis=1)
    lagged = np.clip(batches[1:] @ batches[:-1] / (batches @ batches + 1e-300), 0, 0.9)
    inflation = max(
        1, size * np.mean(batches**2) / (ols.var() + 1e-300) * (1 + lagged) / (1 - lagged)
    )
    extras = plain.stored.extras | {"variance inflation": np.array([inflation])}
    return build_model(dataclasses.replace(plain.stored, extras=extras))


def with_outliers(model: Model, proposal: Proposal, positions: np.ndarray) -> Model:
    """The model with the preprocessing's outliers set aside, but for any beside a change."""
    if not model.stored.arguments.get("outliers") or model.stored.names:
        return model
    outliers = proposal.column.series.observed[proposal.column.outliers]
    beside = np.isin(outliers, positions[:, None] + np.arange(-2, 2))
    extras = model.stored.extras | {"outliers": outliers[~beside]}
    if np.array_equal(extras["outliers"], model.stored.extras["outliers"]):
        return model
    return build_model(dataclasses.replace(model.stored, extras=extras))
