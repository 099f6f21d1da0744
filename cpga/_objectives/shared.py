"""The regressors that all regimes share: a trend, seasonal means and the user's own."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import MAX_CELLS, MAX_SHARED
from cpga._series import Series, floats


def exog_columns(exog: Any, series: Series) -> dict[str, np.ndarray]:
    """The checked columns of `exog`, by name."""
    if exog is None:
        return {}
    if isinstance(exog, pd.Series):
        exog = exog.to_frame("x1" if exog.name is None else exog.name)
    if not isinstance(exog, pd.DataFrame):
        array = exog if isinstance(exog, np.ndarray) else np.asarray(exog, dtype=object)
        if array.ndim not in (1, 2):
            raise ValueError(f"exog must have a row for each value of y, not shape {array.shape}.")
        array = array[:, None] if array.ndim == 1 else array
        given: list[tuple[str, Any]] = [(f"x{j + 1}", array[:, j]) for j in range(array.shape[1])]
    else:
        given = [(str(name), column) for name, column in exog.items()]
        labelled = series.index is not None and not isinstance(exog.index, pd.RangeIndex)
        if labelled and len(exog) == len(series.values) and not exog.index.equals(series.index):
            raise ValueError(
                "exog and y have different indexes. Align them with exog.reindex(y.index), or "
                "pass exog.to_numpy() to match rows by position."
            )
    if len(given) > MAX_SHARED:
        raise ValueError(f"exog has {len(given):,} columns; the limit is {MAX_SHARED}.")
    columns: dict[str, np.ndarray] = {}
    for name, column in given:
        if len(column) != len(series.values):
            raise ValueError(f"exog has {len(column)} rows, but y has {len(series.values)}.")
        if name in columns:
            raise ValueError(f"exog has two columns named {name!r}.")
        columns[name] = floats(f"exog column {name!r}", column)
        missing = series.observed[np.isnan(columns[name][series.observed])]
        if len(missing):
            raise ValueError(
                f"exog column {name!r} is missing (NaN) at position {missing[0]}, where y is not. "
                "Fill it in, or make y missing there too."
            )
    return columns


def without_intercept(columns: dict[str, np.ndarray], series: Series) -> dict[str, np.ndarray]:
    """Drop one constant column: the intercept is always in the model."""
    for name, column in columns.items():
        present = column[series.observed]
        if len(present) and present[0] != 0 and (present == present[0]).all():
            return {other: values for other, values in columns.items() if other != name}
    return columns


def season_count(series: Series, period: int | None) -> int:
    """How many columns the seasonal means take."""
    if period is None or len(series.observed) == 0:
        return 0
    return len(np.unique(series.steps[series.observed] % period)) - 1


@dataclass(frozen=True)
class Shared:
    """The columns as given, and an orthogonal basis of their centred span."""

    columns: np.ndarray  # a row for each position
    means: np.ndarray
    basis: np.ndarray  # (columns - means) @ weights at the observed rows; mean square 1
    weights: np.ndarray
    names: list[str]  # of the coefficients that are reported
    reported: np.ndarray  # those, as combinations of the columns' coefficients


def shared_regressors(
    series: Series, trend: bool, period: int | None, exog: dict[str, np.ndarray], sloped: bool
) -> Shared:
    """`sloped` says that each regime has a slope, which no shared column may duplicate."""
    count = trend + season_count(series, period) + len(exog)
    length = int(series.steps[-1]) + 1
    if count > MAX_SHARED or count * length > MAX_CELLS:
        raise ValueError(
            f"The trend, period and exog make {count:,} shared columns of {length:,} values; the "
            f"limits are {MAX_SHARED} columns and {MAX_CELLS:,} values in all. For a long period, "
            "pass a few sine and cosine columns as exog."
        )
    names, columns = (["trend"], [(series.steps + 1) / length]) if trend else ([], [])
    last_season = None
    if period is not None:  # coded to sum to zero, so that a level is the mean over the seasons
        season = series.steps % period
        *seasons, last_season = np.unique(season[series.observed])
        names += [f"season_{s + 1}" for s in seasons]
        columns += [(season == s) - 1.0 * (season == last_season) for s in seasons]
    first_exog = len(names)
    names += exog
    matrix = np.column_stack([*columns, *exog.values(), series.steps + 1.0])
    present = matrix[series.observed, : count + sloped]
    sizes = np.abs(present).max(axis=0)
    sizes[sizes == 0] = 1
    present /= sizes
    means = present.mean(axis=0)
    present -= means
    q, r = np.linalg.qr(present)
    least = 1e-7 * np.linalg.norm(present, axis=0) + 1e-14 * np.sqrt(len(present))
    for j in np.flatnonzero(np.abs(np.diag(r)) <= least)[:1]:
        if j == count:
            raise ValueError("exog is collinear with the regimes' own slopes: drop its trend.")
        raise ValueError(
            f"{'exog column ' if j >= first_exog else ''}{names[j]!r} is collinear with "
            f"{', '.join(['the intercept', *names[:j][-8:]])}: drop it."
        )
    root = np.sqrt(len(present))
    weights = np.linalg.inv(r[:count, :count]) * root / sizes[:count, None]
    reported = np.eye(count)
    if last_season is not None:
        row = np.zeros(count)
        row[int(trend) : first_exog] = -1
        reported = np.insert(reported, first_exog, row, axis=0)
        names.insert(first_exog, f"season_{last_season + 1}")
    return Shared(
        matrix[:, :count], (means * sizes)[:count], q[:, :count] * root, weights, names, reported
    )
