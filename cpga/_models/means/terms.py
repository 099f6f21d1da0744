"""The regressors that all regimes share: a trend, cycles and the user's own."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cpga._checks import MAX_CELLS, MAX_SHARED
from cpga._models.means.cycles import Cycles
from cpga._models.spec import Spec
from cpga._series import Series

PARTS = "trend", "cycles", "regressors"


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
        self, series: Series, spec: Spec, exog: dict[str, np.ndarray], sloped: bool
    ) -> None:
        """`sloped` says that each regime has a slope, which no shared column may duplicate."""
        self.series, self.exog, self.sloped = series, exog, sloped
        self.trend, self.cycles = spec.trend and not sloped, Cycles(series, spec)
        ends = np.cumsum([0, self.trend, self.cycles.count, len(exog)]).tolist()
        self.count = ends[-1]  # of columns
        self.parts = {
            name: slice(a, b) for name, (a, b) in zip(PARTS, pairwise(ends), strict=True) if a < b
        }
        self.words = ["a common trend"] * self.trend + self.cycles.words
        self.words += [f"{len(exog)} exog column(s)"] * bool(exog)

    def orthogonalised(self) -> Shared | None:
        return _shared(self) if self.count else None


def _shared(terms: Terms) -> Shared:
    series, trend, exog, count = terms.series, terms.trend, terms.exog, terms.count
    sloped = terms.sloped
    length = int(series.steps[-1]) + 1
    if count > MAX_SHARED or count * length > MAX_CELLS:
        raise ValueError(
            f"The trend, period and exog make {count:,} shared columns of {length:,} values; the "
            f"limits are {MAX_SHARED} columns and {MAX_CELLS:,} values in all. For a long period, "
            "pass harmonics=3."
        )
    names, columns = (["trend"], [(series.steps + 1) / length]) if trend else ([], [])
    cycle_names, cycle_columns = terms.cycles.columns()
    names += cycle_names[: len(cycle_columns)]
    columns += cycle_columns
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
    if terms.cycles.means:  # the last season is minus the sum of the others
        row = np.zeros(count)
        row[int(trend) : first_exog] = -1
        reported = np.insert(reported, first_exog, row, axis=0)
        names.insert(first_exog, cycle_names[-1])
    return Shared(
        matrix[:, :count], (means * sizes)[:count], q[:, :count] * root, weights, names, reported
    )
