"""The fits of several columns as one."""

import math
from collections.abc import Hashable

import numpy as np

from cpga._models.fits.fit import Columns, Fit, Tables
from cpga._series import Series


def side_by_side(data: list[Series], fits: dict[int, tuple[list[int], Fit]], m: int) -> Fit:
    """`fits` has, for each column that varies, the changes that it takes and its own fit."""
    values = np.column_stack([series.values for series in data])
    fitted, regimes, tables = values.copy(), Columns(), Tables([], np.empty(0), np.empty(0))
    level = values.copy()
    touched: list[list[tuple[float, Hashable, float, float]]] = [[] for _ in range(m)]
    for k, (taken, fit) in fits.items():
        name, own = data[k].name, fit.tables
        fitted[:, k], level[:, k] = fit.fitted, fit.level
        regimes[f"level[{name}]"] = own.regimes["level"][np.searchsorted(taken, np.arange(m + 1))]
        tables += Tables([f"{parameter}[{name}]" for parameter in own.names], own.params, own.bse)
        for j, size, error in zip(taken, own.changes["size"], own.changes["size_se"], strict=True):
            doubt = error / abs(size) if size else math.inf
            touched[j].append((doubt, name, float(size), float(error)))
    ranked = [sorted(row, key=lambda entry: entry[0]) for row in touched]
    changes = {
        heading: [tuple(entry[i] for entry in row) for row in ranked]
        for i, heading in enumerate(("columns", "size", "size_se"), 1)
    }
    tables = Tables(tables.names, tables.params, tables.bse, regimes, changes)
    columns = [(series, fits[k][1] if k in fits else None) for k, series in enumerate(data)]
    loglik = sum(fit.loglik for _, fit in fits.values())
    return Fit(loglik, lambda: tables, fitted, level, [], columns=columns)
