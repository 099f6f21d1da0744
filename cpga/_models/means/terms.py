"""The regressors that all regimes share: a trend, cycles and the user's own."""

import math
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from cpga._checks import MAX_CELLS, MAX_SHARED
from cpga._models.arguments.spec import Spec
from cpga._models.means.cycles import Cycles
from cpga._models.means.shared import SeasonalShared, Seasons, Shared
from cpga._series import Series
from cpga._series.units import standardise
from cpga._spelling import passed

PARTS = "trend", "cycles", "regressors"
MOST_KEPT = 20_000  # values of a basis that is kept for the next series like it


class Terms:
    def __init__(
        self, series: Series, spec: Spec, exog: dict[str, np.ndarray], sloped: bool
    ) -> None:
        """`sloped` says that each regime has a slope, which no shared column may duplicate."""
        self.series, self.spec, self.exog, self.sloped = series, spec, exog, sloped
        self.trend, self.cycles = spec.trend and not sloped, Cycles(series, spec)
        ends = list(accumulate([0, self.trend, self.cycles.count, len(exog)]))
        self.count = ends[-1]  # of columns
        self.parts = {
            name: slice(a, b) for name, (a, b) in zip(PARTS, pairwise(ends), strict=True) if a < b
        }

    @property
    def words(self) -> list[str]:
        words = ["a common trend"] if self.trend else []
        words += self.cycles.words
        if self.exog:
            words.append(f"{len(self.exog)} exog column(s)")
        return words

    def orthogonalised(self, dense: bool = True) -> Shared | None:
        """Unless they must be `dense`, seasonal means get no columns."""
        if not self.count:
            return None
        n = len(self.series.values)
        if self.series.regular and not self.exog and n * self.count <= MOST_KEPT:
            return _of_regular_series(n, self.spec, self.sloped, dense)
        return self.orthogonalised_afresh(dense)

    def orthogonalised_afresh(self, dense: bool) -> Shared:
        series, cycles = self.series, self.cycles
        dense = dense or not (cycles.means and cycles.count)
        length, n_columns = int(series.steps[-1]) + 1, self.count - (0 if dense else cycles.count)
        if self.count > MAX_SHARED or n_columns * length > MAX_CELLS:
            raise ValueError(
                f"The trend, period and exog make {self.count:,} shared columns of {length:,} "
                f"values; the limits are {MAX_SHARED} columns and {MAX_CELLS:,} values in all. For "
                f"a long period, pass {passed('harmonics', 3)}."
            )
        named = [("trend", (series.elapsed + 1) / (series.elapsed[-1] + 1))] if self.trend else []
        named += zip(cycles.names, cycles.columns(series.elapsed) if dense else [], strict=False)
        named += self.exog.items()
        if dense:
            return self._factored(named, None)[0]
        of_rows = series.steps % cycles.means
        seasons = Seasons(
            cycles.means, cycles.seasons, of_rows, of_rows[series.observed], self.parts["cycles"]
        )
        return SeasonalShared.around(*self._factored(named, seasons), seasons=seasons)

    def at(self, times: np.ndarray, exog: dict[str, np.ndarray]) -> list[np.ndarray]:
        """The columns at any elapsed times."""
        trend = [(times + 1) / (self.series.elapsed[-1] + 1)] if self.trend else []
        return [*trend, *self.cycles.columns(times), *(exog[name] for name in self.exog)]

    def are_collinear(self) -> bool:
        """With each other or the intercept, at the observed values; or very nearly so."""
        rows = self.series.observed
        exog = {name: column[rows] for name, column in self.exog.items()}
        columns = np.array([standardise(x)[0] for x in self.at(self.series.elapsed[rows], exog)])
        pivots = np.linalg.qr(columns.T)[1].diagonal()
        return bool(np.abs(pivots).min() < 1e-6 * math.sqrt(len(rows)))

    def without_cycles(self, rows: np.ndarray, means: np.ndarray) -> np.ndarray:
        """A row of the columns for each of these positions, with the cycles' at their `means`."""
        table, elapsed = np.tile(means, (len(rows), 1)), self.series.elapsed
        if self.trend:
            table[:, 0] = (elapsed[rows] + 1) / (elapsed[-1] + 1)
        if self.exog:
            table[:, self.parts["regressors"]] = np.transpose([x[rows] for x in self.exog.values()])
        return np.where(np.isnan(table), means, table)

    def _labels(self) -> dict[str, Any]:
        names = ["trend"] if self.trend else []
        names += self.cycles.names
        reported = np.eye(self.count)
        if self.cycles.means:  # the last season is minus the sum of the others
            row = np.zeros(self.count)
            row[int(self.trend) : len(names) - 1] = -1
            reported = np.insert(reported, len(names) - 1, row, axis=0)
        return {"names": [*names, *self.exog], "reported": reported}

    def _factored(
        self, named: list[tuple[str, np.ndarray]], seasons: Seasons | None
    ) -> tuple[Shared, np.ndarray]:
        """With the columns' means taken out: overall, or by season. Also returns those."""
        series, count = self.series, len(named)
        rows = [column for _, column in named] + ([series.elapsed + 1.0] if self.sloped else [])
        matrix = np.array(rows, dtype=float).reshape(len(rows), len(series.values))
        present = matrix if series.complete else matrix[:, series.observed]
        sizes = np.abs(present).max(axis=1)
        sizes[sizes == 0] = 1
        present = present / sizes[:, None]
        means = present.sum(axis=1) / present.shape[1]
        present -= means[:, None]
        tolerance = 1e-7 * np.sqrt(np.einsum("ij,ij->i", present, present))
        tolerance += 1e-14 * math.sqrt(present.shape[1])
        centres = means[None, :]
        if seasons is not None:
            within = np.array([seasons.means(row) for row in present]).reshape(-1, seasons.period)
            present -= within[:, seasons.observed]
            centres = means + within.T
        q, r = np.linalg.qr(present.T)
        collinear = (np.abs(r.diagonal()) <= tolerance).nonzero()[0]
        if len(collinear):
            j = collinear[0]
            if j == count:
                raise ValueError("exog is collinear with the regimes' own slopes: drop its trend.")
            if named[j][0] in self.cycles.names:
                raise ValueError(
                    f"The values fall at too few phases of {passed('period', self.spec.period)} to "
                    "show its cycle. Give fewer harmonics, or leave period out."
                )
            before = [] if seasons is None else ["the seasons"]
            before += [name for name, _ in named[:j][-8:]]
            raise ValueError(
                f"{'exog column ' if j >= count - len(self.exog) else ''}{named[j][0]!r} is "
                f"collinear with {', '.join(['the intercept', *before])}: drop it."
            )
        root, means = math.sqrt(present.shape[1]), (means * sizes)[:count]
        inverse = np.linalg.inv(r[:count, :count])
        weights = inverse * root / sizes[:count, None]
        basis = np.asfortranarray(q[:, :count]) * root
        shared = Shared(matrix[:count].T, means, means, basis, weights, **self._labels())
        return shared, (centres * sizes)[:, :count]


@lru_cache(maxsize=32)
def _of_regular_series(n: int, spec: Spec, sloped: bool, dense: bool) -> Shared:
    """A trend and cycles depend on its length alone, so the cells of a grid share their basis."""
    return Terms(Series(np.zeros(n)), spec, {}, sloped).orthogonalised_afresh(dense)
