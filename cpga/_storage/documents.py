"""The JSON format of a result. docs/api.md describes its fields.

A change to what is written needs a new FORMAT, and a migration in old_formats.py.
"""

import json
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from cpga._checks import Chromosome, order_ranges, positions, whole
from cpga._inference.answer import Answer
from cpga._inference.custom import CustomAnswer
from cpga._models.arguments.spec import Spec
from cpga._models.catalogue import build_model
from cpga._models.data.extras import extras_of, with_extras
from cpga._models.data.stored import Stored
from cpga._models.model import Model
from cpga._search.analysis import Analysis
from cpga._search.outcome import Outcome, unpacked
from cpga._search.settings import SearchSettings
from cpga._series import Series
from cpga._series.values import floats, json_numbers
from cpga._storage import old_formats
from cpga._storage.arrays import runs_of
from cpga._storage.labels import index_from, index_to, label_from, label_to
from cpga._storage.numbers import numbers_from, numbers_to
from cpga._version import __version__

FORMAT = 5
T = TypeVar("T")


def _scores(values: list[float | None]) -> np.ndarray:
    return np.array([np.inf if value is None else value for value in values], dtype=np.float64)


def _stored_series(series: Series) -> dict[str, Any]:
    fields = {
        "name": label_to(series.name),
        "y": json_numbers(series.values),
        "index": None if series.index is None else index_to(series.index),
        "steps": None if series.irregular_steps is None else series.irregular_steps.tolist(),
    }
    return fields if series.clock is None else fields | {"clock": series.clock.tolist()}


def _stored_objective(stored: Stored) -> dict[str, Any]:
    added = {
        "extras": {name: json_numbers(values) for name, values in extras_of(stored).items()},
        "names": list(map(label_to, stored.names)),
        "holidays": stored.holidays,
        "holiday_names": list(stored.holiday_names),
    }
    return {
        "kind": stored.kind,
        "arguments": stored.stated_arguments,
        **_stored_series(stored.series),
        "exog": {name: json_numbers(column) for name, column in stored.exog.items()},
    } | {name: field for name, field in added.items() if field}


def document_of(answer: Answer) -> dict[str, Any]:
    outcome = answer.outcome
    scores, repeats = runs_of(outcome.history)
    members = unpacked(outcome.islands, len(answer.ranges))
    custom = answer if isinstance(answer, CustomAnswer) else None
    return {
        "format": "cpga.Result",
        "format_version": FORMAT,
        "cpga_version": __version__,
        "n": answer.n,
        "changepoints": answer.changepoints.tolist(),
        "orders": answer.orders,
        "order_ranges": answer.ranges,
        "score": answer.outcome.score,
        "exact": answer.outcome.exact,
        "converged": answer.outcome.converged,
        "n_generations": answer.outcome.n_generations,
        "n_evaluations": answer.outcome.n_evaluations,
        "settings": outcome.settings.to_dict(),
        "analysis": (custom.stored_details if custom else outcome.analysis).to_dict() or None,
        "warnings": answer.outcome.warnings,
        "history": {"scores": json_numbers(scores), "repeats": repeats},
        "islands": [
            {
                "scores": json_numbers(scores),
                "changepoints": [answer.positions(splits).tolist() for splits, _ in island],
                "orders": [orders for _, orders in island],
            }
            for (scores, _), island in zip(outcome.islands, members, strict=True)
        ],
        "numbers": answer.builtin and numbers_to(answer),
        "objective": answer.builtin and _stored_objective(answer.builtin.stored),
        "series": custom and custom.y and _stored_series(custom.y),
    }


def dumps(answer: Answer) -> str:
    return json.dumps(document_of(answer), allow_nan=False)


def _check_lengths(n: int, *columns: Any) -> None:
    if any(column is not None and len(column) != n for column in columns):
        raise ValueError("its series, index and exog differ in length")


def _series_from(stored: dict[str, Any]) -> Series:
    values = floats("y", stored["y"])
    index = None if stored["index"] is None else index_from(stored["index"])
    steps = None if stored["steps"] is None else np.array(stored["steps"], dtype=np.int64)
    clock = floats("clock", stored["clock"]) if "clock" in stored else None
    if clock is not None and not (np.diff(clock) > 0).all():
        raise ValueError("its times do not increase")
    _check_lengths(len(values), index, steps, clock)
    if steps is not None and not (steps[0] == 0 < np.diff(steps).min() and steps[-1] < 2**30):
        raise ValueError("its time steps do not increase from 0")
    return Series(values, index, label_from(stored["name"]), steps, clock)


def _objective_from(stored: dict[str, Any], version: int) -> Model:
    series = _series_from(stored)
    exog = {name: floats(name, column) for name, column in stored["exog"].items()}
    extras = {name: floats(name, column) for name, column in stored.get("extras", {}).items()}
    names = tuple(map(label_from, stored.get("names", ())))
    by_row = "weights", "exposure", *(f"y {k}" for k in range(len(names)))
    _check_lengths(len(series.values), *map(extras.get, by_row), *exog.values())
    data = Stored(
        stored["kind"],
        series,
        Spec.of(**stored["arguments"]),
        exog,
        holidays=stored.get("holidays"),
        holiday_names=tuple(stored.get("holiday_names", ())),
    )
    return build_model(old_formats.upgraded_data(with_extras(data, extras, names), version))


def answer_from(document: dict[str, Any]) -> Answer:
    objective = document["objective"] and _objective_from(
        document["objective"], document["format_version"]
    )
    n = objective.n if objective else whole("n", document["n"], 1)
    ranges = objective.ranges if objective else order_ranges(document["order_ranges"])

    def splits(changepoints: Any) -> tuple[int, ...]:
        if objective:
            return objective.to_splits("changepoints", changepoints)
        return positions("changepoints", changepoints, n)

    islands = []
    for island in document["islands"]:
        genes: list[int] = []
        for changepoints, orders in zip(island["changepoints"], island["orders"], strict=True):
            genes += [len(changepoints), *orders, *splits(changepoints)]
        islands.append((_scores(island["scores"]), np.array(genes, dtype=np.intc)))
    orders = tuple(
        low if low == high else whole(name, document["orders"][name], low, high)
        for name, (low, high) in ranges.items()
    )
    outcome = Outcome(
        Chromosome(splits(document["changepoints"]), orders),
        float(document["score"]),
        np.repeat(_scores(document["history"]["scores"]), document["history"]["repeats"]),
        document["n_generations"],
        document["n_evaluations"],
        document["converged"],
        document["exact"],
        SearchSettings.from_dict(document["settings"]),
        islands,
        document["warnings"],
        Analysis.from_dict(document.get("analysis")),
    )
    if objective:  # compiled code will index the series by these
        min_dist = whole("min_dist", outcome.settings.min_dist, objective.min_regime_length)
        lengths = np.diff([0, *outcome.best.changepoints, objective.size])
        if len(lengths) > 1 and lengths.min() < min_dist:
            raise ValueError("its changepoints are closer than its min_dist")
        numbers = numbers_from(document.get("numbers", {}), objective.stored)
        return Answer(n, ranges, objective, outcome, numbers=numbers)
    y = _series_from(document["series"]) if document.get("series") else None
    _check_lengths(n, y and y.values)
    return CustomAnswer(n, ranges, None, outcome, None, y)


def opened(text: str | bytes, name: str, latest: int, read: Callable[[dict[str, Any]], T]) -> T:
    """What `read` makes of the JSON that cpga's class of this name wrote."""
    if not isinstance(text, str | bytes):
        raise TypeError(
            f"from_json takes JSON text, not {type(text).__name__}: use Path(...).read_text()."
        )
    try:
        document = json.loads(text)
    except ValueError as error:
        raise ValueError(f"This is not the JSON text of a result: {error}.") from None
    if not isinstance(document, dict) or document.get("format") != f"cpga.{name}":
        raise ValueError(
            f"This JSON was not written by {name}.to_json: it has no such format field."
        )
    if document.get("format_version") not in range(1, latest + 1):
        raise ValueError(
            f"This result has format version {document.get('format_version')!r}, but cpga "
            f"{__version__} reads versions 1 to {latest}. Upgrade cpga to open it."
        )
    try:
        return read(document)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"This stored result is damaged: {cause}") from error


def loads(text: str | bytes) -> Answer:
    return old_formats.upgraded(opened(text, "Result", FORMAT, answer_from))
