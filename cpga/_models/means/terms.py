"""The regressors that all regimes share: a trend, seasonal means and the user's own."""

from dataclasses import dataclass

import numpy as np

from cpga._checks import MAX_CELLS, MAX_SHARED
from cpga._series import Series


@dataclass(frozen=True)
class Shared:
    """The columns as given, and an orthogonal basis of their centred span."""

    columns: np.ndarray  # a row for each position
    means: np.ndarray
    basis: np.ndarray  # (columns - means) @ weights at the observed rows; mean square 1
    weights: np.ndarray
    names: list[str]  # of the coefficients that are reported
    reported: np.ndarray  # those, as combinations of the columns' coefficients


class Terms:
    def __init__(
        self, series: Series, trend: bool, period: int | None, exog: dict[str, np.ndarray]
    ) -> None:
        self.series, self.trend, self.period, self.exog = series, trend, period, exog
        seasons = 1 if period is None else len(np.unique(series.steps[series.observed] % period))
        self.count = trend + max(0, seasons - 1) + len(exog)  # of columns
        self.least_length = 0 if period is None else period + 1 if series.complete else 2
        self.words = ["a common trend"] * trend
        self.words += [f"seasonal means (period {period})"] * bool(period)
        self.words += [f"{len(exog)} exog column(s)"] * bool(exog)

    def orthogonalised(self, sloped: bool) -> Shared | None:
        """`sloped` says that each regime has a slope, which no shared column may duplicate."""
        return _shared(self, sloped) if self.count else None


def _shared(terms: Terms, sloped: bool) -> Shared:
    series, trend, period, exog, count = (
        terms.series,
        terms.trend,
        terms.period,
        terms.exog,
        terms.count,
    )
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
