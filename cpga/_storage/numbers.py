"""The `numbers` of a result's JSON: its fit, its line, its p-values and its intervals."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from cpga._inference.answer import Answer
from cpga._inference.level.line import Line
from cpga._inference.numbers import Numbers, Profile
from cpga._models.data.stored import Stored
from cpga._models.families.panel import columns_of
from cpga._models.fits.fit import Columns, Fit, Sizes, Tables
from cpga._series import Series
from cpga._storage.arrays import array_from, array_to, rows_from, rows_to
from cpga._storage.labels import label_from, label_to


def _table_to(table: Columns) -> dict[str, Any]:
    return {name: list(map(label_to, column)) for name, column in table.items()}


def _table_from(stored: dict[str, Any]) -> Columns:
    return {name: list(map(label_from, cells)) for name, cells in stored.items()}


def _fit_to(fit: Fit) -> dict[str, Any]:
    tables, shapes = fit.tables, fit.cycle_shapes
    return {
        "loglik": label_to(fit.loglik),
        "names": tables.names,
        "params": array_to(tables.params),
        "bse": array_to(tables.bse),
        "regimes": _table_to(tables.regimes),
        "changes": _table_to(tables.changes),
        "before": array_to(tables.before),
        "level": rows_to(fit.level),
        "fitted": rows_to(fit.fitted),
        "effects": fit.effects,
        "outliers": fit.outliers.tolist(),
        "cycle_shapes": shapes and [array_to(shapes[0]), list(map(array_to, shapes[1]))],
        "columns": [own and _fit_to(own) for _, own in fit.columns],
    }


def _fit_from(stored: dict[str, Any], n: int, frame: list[Series]) -> Fit:
    tables = Tables(
        stored["names"],
        array_from(stored["params"]),
        array_from(stored["bse"]),
        _table_from(stored["regimes"]),
        _table_from(stored["changes"]),
        array_from(stored["before"]),
    )
    shape, shapes = (n, len(frame)) if frame else (n,), stored["cycle_shapes"]
    columns = zip(frame, stored["columns"], strict=True)
    return Fit(
        label_from(stored["loglik"]),
        lambda: tables,
        rows_from(stored["fitted"], shape),
        rows_from(stored["level"], shape),
        stored["effects"],
        np.array(stored["outliers"], dtype=np.intp),
        shapes and (array_from(shapes[0]), array_from(shapes[1])),
        [(series, own and _fit_from(own, n, [])) for series, own in columns],
    )


def _profile_to(profile: Profile, split: int) -> list[Any]:
    """Without its tails, whose weights are lost in rounding beside the largest."""
    first, weights = profile
    kept = [split - first, *np.flatnonzero(weights > np.finfo(float).eps * weights.max())]
    return [int(first + min(kept)), array_to(weights[min(kept) : max(kept) + 1])]


def _profiles_to(answer: Answer) -> list[Any]:
    pairs = zip(answer.profiles, answer.outcome.best.changepoints, strict=True)
    return [_profile_to(profile, split) for profile, split in pairs]


def numbers_to(answer: Answer) -> dict[str, Any]:
    """What a very short or degenerate series does not allow is left out. The rest is stored."""
    writers: dict[str, Callable[[], Any]] = {
        "fit": lambda: _fit_to(answer.fit),
        "line": lambda: answer.estimates.line.to_dict(),
        "sizes": lambda: list(map(array_to, answer.estimates.sizes)),
        "verdict": lambda: answer.verdict,
        "pvalue": lambda: label_to(answer.pvalue),
        "pvalues": lambda: array_to(answer.pvalues),
        "evidence": lambda: array_to(answer.evidence),
        "profiles": lambda: _profiles_to(answer),
    }
    if answer.model.stored.names:  # A frame's sizes are those of its columns, in the fit.
        del writers["sizes"]
    stored = {}
    for name, write in writers.items():
        with suppress(ValueError):
            stored[name] = write()
    return stored


def numbers_from(stored: dict[str, Any], data: Stored) -> Numbers:
    frame = [column.series for column in columns_of(data)] if data.names else []
    readers: dict[str, Callable[[Any], Any]] = {
        "fit": lambda fit: _fit_from(fit, len(data.series.values), frame),
        "line": Line.from_dict,
        "sizes": lambda sizes: Sizes(*map(array_from, sizes)),
        "verdict": str,
        "pvalue": label_from,
        "pvalues": array_from,
        "evidence": array_from,
        "profiles": lambda profiles: [(first, array_from(weights)) for first, weights in profiles],
    }
    return Numbers(**{name: readers[name](value) for name, value in stored.items()})
