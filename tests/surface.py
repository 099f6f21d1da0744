"""What a program can rely on, as plain data: signatures, flags, and all that a result reports."""

import ast
import inspect

import numpy as np
import pytest

import cpga
from cpga._cli.arguments import parser


def signatures():
    """By public name, each parameter's name, kind and default. None for a property."""
    members = {name: getattr(cpga, name) for name in cpga.__all__ if name != "__version__"}
    for name, owner in list(members.items()):
        if inspect.isclass(owner) and not issubclass(owner, Warning | str):
            public = [m for m in dir(owner) if not m.startswith("_")]
            members |= {f"{name}.{member}": getattr(owner, member) for member in public}
            members[f"{name}.__call__"] = owner.__call__ if "Objective" in name else None
    return {
        name: [
            [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
            for p in inspect.signature(member).parameters.values()
        ]
        if callable(member) and member not in (cpga.ChangepointWarning, cpga.Summary)
        else None
        for name, member in members.items()
    }


def flags(command):
    """By flag, whether it takes a value, and its choices."""
    actions = parser()._subparsers._group_actions[0].choices[command]._actions
    return {
        flag: {"takes_value": action.nargs != 0, "choices": list(action.choices or ())}
        for action in actions
        for flag in action.option_strings
    }


def _columns(table):
    return {
        name: column.tolist() if column.dtype.kind in "if" else list(map(str, column))
        for name, column in table.drop(columns="ar", errors="ignore").items()
    } | {"columns": list(table.columns)}


def report(result):
    found = {
        "search": {
            "changepoints": result.changepoints.tolist(),
            "labels": list(map(str, result.labels)),
            "chromosome": result.chromosome.tolist(),
            "score": [result.score],
            "history": result.history[[0, -1]].tolist(),
            "population": np.concatenate(result.population).tolist(),
        },
        "settings": {name: [repr(value)] for name, value in result.settings.items()},
    }
    if hasattr(result, "params"):
        checks = result.diagnostics(3)
        found |= {
            "segments": _columns(result.segments),
            "changes": _columns(result.changes),
            "confint": _columns(result.confint()),
            "ljung_box": _columns(checks.ljung_box.fillna(-1)),
            "unit_root": _columns(checks.unit_root),
            "fit": {
                "names": list(result.params.index),
                "params": result.params.tolist(),
                "bse": result.bse.fillna(-1).tolist(),
                "loglik": [result.loglik],
                "fitted": np.asarray(result.fitted)[::20].tolist(),
                "resid": np.asarray(result.resid)[::20].tolist(),
            },
        }
    return found


def tables(answer):
    """What a Result or Results reports, of the tables that every model has."""
    names = "changes", "segments", "outliers", "alternatives", "adjusted"
    found = {
        name: _columns(getattr(answer, name).rename(columns={"columns": "touched"}))
        for name in names
        if hasattr(answer, name)
    }
    if isinstance(answer, cpga.Results):
        return found | {"keys": {"all": list(map(str, answer)), "failed": list(answer.failures)}}
    return found


def _unpacked(name, values):
    """A frame's sizes are tuples, stored as text. Their last digits depend on the processor."""
    if name in ("size", "size_se") and values and isinstance(values[0], str):
        return [number for text in values for number in ast.literal_eval(text)]
    return values


def assert_reports_as_before(now, before):
    """Every table has the columns that it had, in their order and with their values."""
    for table, columns in before.items():
        for name, values in columns.items():
            if name == "columns":
                assert now[table][name][: len(values)] == values, table
                continue
            if name == "importance":  # It was never stored, and is now read from the level.
                assert all(0 <= share <= 1 for share in now[table][name]), table
                assert len(now[table][name]) == len(values)
                continue
            found, values = _unpacked(name, now[table][name]), _unpacked(name, values)
            numeric = values and not isinstance(values[0], str)
            expected = pytest.approx(values, rel=1e-4, abs=1e-6, nan_ok=True) if numeric else values
            assert found == expected, (table, name)
