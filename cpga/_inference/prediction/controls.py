"""A synthetic control: the mixture of untouched series that best followed y before a date.

The weights are not negative, as in Abadie, Diamond and Hainmueller (2010), and a ridge penalty
shrinks them, so there may be more controls than values. The penalty is the largest whose
cross-validated error is within one standard error of the least.
"""

from typing import Any

import numpy as np

from cpga._series import Series
from cpga._series.containers import as_pandas
from cpga._series.regressors import check_rows
from cpga._series.values import floats, where

MAX_FOLDS = 10  # Each is a stretch of consecutive values, since neighbours are alike.
PENALTIES = np.logspace(-4, 1, 11)  # in units of a control's mean sum of squares
MIN_BEFORE = 6  # values


def control_table(controls: Any, series: Series, rows: np.ndarray) -> np.ndarray:
    """A column for each control, checked to have a value in these rows."""
    controls = as_pandas(controls)
    check_rows("controls", controls, series)
    cells = np.asarray(controls, dtype=object).reshape(len(series.values), -1)
    if cells.shape[1] == 0:
        raise ValueError("controls has no columns.")
    columns = []
    for name, column in zip(
        getattr(controls, "columns", range(cells.shape[1])), cells.T, strict=True
    ):
        columns.append(floats(f"The control {name!r}", column))
        missing = rows[np.isnan(columns[-1][rows])]
        if len(missing):
            raise ValueError(
                f"The control {name!r} is missing at {where(missing[0], series.index)}, where y "
                "is not. Fill it in, or leave that control out."
            )
    return np.column_stack(columns)


def _predict(x: np.ndarray, y: np.ndarray, penalty: float, new: np.ndarray) -> np.ndarray:
    from scipy.optimize import nnls

    centre, k = x.mean(axis=0), x.shape[1]
    ridge = np.sqrt(penalty * np.sum((x - centre) ** 2) / k) * np.eye(k)
    design, target = np.vstack([x - centre, ridge]), np.append(y - y.mean(), np.zeros(k))
    return y.mean() + (new - centre) @ nnls(design, target, maxiter=100 * k)[0]


def synthetic_control(
    table: np.ndarray, y: np.ndarray, before: np.ndarray
) -> tuple[np.ndarray, float]:
    """Its value at every row; and the factor by which its fit `before` understates its errors."""
    if len(before) < MIN_BEFORE:
        raise ValueError(f"controls need {MIN_BEFORE} values before the change, not {len(before)}.")
    unit = np.abs(y[before]).max() or 1
    table, y = table / unit, y / unit
    folds = np.array_split(before, min(MAX_FOLDS, len(before)))

    errors = np.empty((len(PENALTIES), len(folds)))
    for j, fold in enumerate(folds):
        rest = np.setdiff1d(before, fold)
        for i, penalty in enumerate(PENALTIES):
            errors[i, j] = np.mean(
                (y[fold] - _predict(table[rest], y[rest], penalty, table[fold])) ** 2
            )
    means = errors.mean(axis=1)
    limit = means.min() + errors[means.argmin()].std() / np.sqrt(len(folds) - 1)
    chosen = np.flatnonzero(means <= limit)[-1]
    control = _predict(table[before], y[before], PENALTIES[chosen], table)
    fitted_error = np.mean((y - control)[before] ** 2) + 1e-300
    return unit * control, max(1.0, float(np.sqrt(means[chosen] / fitted_error)))
