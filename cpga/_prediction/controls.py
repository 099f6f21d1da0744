"""A synthetic control: the mixture of untouched series that best followed y before a date.

Each control is centred, and scaled to y's own spread before the date, so its units do not matter.
The weights are not negative and sum to 1, so a shock that all share cancels. Each control is then
treated in turn, as a placebo (Abadie, Diamond and Hainmueller, 2010).
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cpga._prediction.effects import Effect
from cpga._series import Series
from cpga._series.regressors import rows_by_label
from cpga._series.values import floats, where

MIN_BEFORE = 6  # values
PLACEBO_LEVEL = 0.95  # the share of the placebos that the intervals must cover
SUM_WEIGHT = 1e4  # of the equation that makes the weights sum to 1, in nonnegative least squares


def control_table(controls: Any, series: Series, rows: np.ndarray) -> pd.DataFrame:
    """A column for each control, checked to have a value in these rows."""
    table = rows_by_label("controls", controls, series.labels, series.labels[rows])
    if table.shape[1] == 0:
        raise ValueError("controls has no columns.")
    columns = []
    for name, column in table.items():
        columns.append(floats(f"The control {name!r}", column))
        missing = rows[np.isnan(columns[-1][rows])]
        if len(missing):
            raise ValueError(
                f"The control {name!r} is missing at {where(missing[0], series.index)}, where y "
                "is not. Fill it in, or leave that control out."
            )
    return pd.DataFrame(np.column_stack(columns), columns=table.columns)


def _mixture(
    y: np.ndarray, others: np.ndarray, before: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Of these columns, which vary before the date: their weights, and its value at every row."""
    from scipy.optimize import nnls

    table = np.column_stack([y, others])
    sizes = np.abs(table[before]).max(axis=0) + 1e-300
    centres, spreads = (table / sizes)[before].mean(axis=0), (table / sizes)[before].std(axis=0)
    scores = (table / sizes - centres) / np.where(spreads > 0, spreads, 1)
    equations = np.vstack([scores[before], np.full(table.shape[1], SUM_WEIGHT)])
    weights = nnls(equations[:, 1:], equations[:, 0], maxiter=100 * table.shape[1])[0]
    weights /= weights.sum()
    return weights, sizes[0] * (centres[0] + spreads[0] * scores[:, 1:] @ weights)


def _widening(excesses: list[float]) -> float:
    """The least that leaves no more than the stated share of the placebos significant.

    Of k placebos, one more would pass the j-th largest with the chance j / (k + 1). Where that is
    above the stated share, a normal tail makes up the difference.
    """
    from scipy.special import ndtri

    if not excesses:
        return 1
    rank = math.floor((1 - PLACEBO_LEVEL) * len(excesses) + 1e-9) + 1
    shortfall = ndtri((1 - PLACEBO_LEVEL) / 2) / ndtri(rank / (len(excesses) + 1) / 2)
    return max(1, sorted(excesses)[-rank] * max(1, shortfall))


def controlled_effect(
    y: np.ndarray,
    table: pd.DataFrame,
    before: np.ndarray,
    effect_of: Callable[[np.ndarray, np.ndarray], Effect],
) -> Effect:
    """`effect_of` gives a series' effect, from its values and those of its synthetic control."""
    if len(before) < MIN_BEFORE:
        raise ValueError(f"controls need {MIN_BEFORE} values before the change, not {len(before)}.")
    varying = np.flatnonzero(np.ptp(table.to_numpy()[before], axis=0) > 0)
    if len(varying) == 0:
        raise ValueError("No control varies before the change, so none can follow the series.")
    donors = table.to_numpy()[:, varying]
    placebos = np.full((table.shape[1], 3), [0, np.nan, np.nan])
    placebos[varying, 0], control = _mixture(y, donors, before)
    excesses = []
    for j in range(len(varying) if len(varying) > 1 else 0):
        own = donors[:, j]
        its_control = _mixture(donors[:, j], np.delete(donors, j, axis=1), before)[1]
        placebo, gaps = effect_of(own, its_control), np.abs(own - its_control)
        gaps /= np.nanmax(gaps) or 1
        squares = np.mean(gaps[placebo.positions] ** 2), np.mean(gaps[before] ** 2)
        mean = np.mean(placebo.observed - placebo.counterfactual)
        placebos[varying[j], 1:] = mean, math.sqrt(squares[0] / (squares[1] + 1e-300))
        excesses.append(placebo.excess(PLACEBO_LEVEL))
    widening = _widening(excesses)
    rows = pd.DataFrame(placebos, table.columns.rename("control"), ["weight", "effect", "ratio"])
    return replace(effect_of(y, control), widening=widening, placebos=rows)
