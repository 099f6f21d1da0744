"""A series' mean: a form and shared terms, as a design for the kernels and as estimates."""

import dataclasses
import math
from collections.abc import Callable, Sequence

import numpy as np

from cpga._checks import MAX_CELLS
from cpga._likelihoods.compiled import Design
from cpga._models.fits.fit import Columns, Tables
from cpga._models.means.forms import Clock, Contrast, Form, combine, minus
from cpga._models.means.terms import Terms
from cpga._scorers.compiled import ColumnsSurrogate, RegressionSurrogate
from cpga._series import Series
from cpga._series.units import standardise

Variances = Callable[[Sequence[Contrast]], np.ndarray]


def _own_sums(own: np.ndarray, border: np.ndarray, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """Running sums for regimes whose columns are not just 1 and t: see design.pxd."""
    basis, length = own.shape
    cells = (lags + 1) * basis * (basis + len(border)) * length
    if cells > MAX_CELLS:
        raise ValueError(
            f"With weights or changing coefficients this model needs {cells:,} running sums; the "
            f"limit is {MAX_CELLS:,}. Lower ar, or use fewer columns."
        )
    inner = np.zeros((lags + 1, basis, basis, length + 1))
    cross = np.zeros((lags + 1, basis, len(border), length + 1))
    for k in range(min(lags + 1, length)):
        early, late = slice(0, length - k), slice(k, length)
        inner[k, ..., 1:][..., early] = own[:, None, early] * own[None, :, late]
        cross[k, ..., 1:][..., early] = own[:, None, early] * border[None, :, late]
        if k:
            cross[k, ..., 1:][..., late] += own[:, None, late] * border[None, :, early]
    return np.cumsum(inner, axis=-1, out=inner), np.cumsum(cross, axis=-1, out=cross)


class Mean:
    def __init__(
        self, series: Series, form: Form, terms: Terms, weights: np.ndarray | None, on_median: bool
    ) -> None:
        """A weighted value is multiplied by the root of its weight, and so is its row."""
        self.series, self.form, self.terms = series, form, terms
        dense = on_median or weights is not None or len(form.regressors) > 0
        self.shared = shared = terms.orthogonalised(dense)
        y, self.units = standardise(series.present, on_median)
        columns = y[None, :]
        if shared is not None:  # take the shared fit out first, so that the sums do not cancel
            self.explained, left, constant = shared.explain(y)
            centre = self.units.centre + self.units.scale * constant
            self.units = dataclasses.replace(self.units, centre=centre)
            columns = np.vstack([shared.basis.T, left])
        self.y = np.ascontiguousarray(columns[-1])
        self.offset = self.units.offset(len(y))  # what a kernel's deviance lacks to be -2 log L
        self.roots = self.own = None
        if weights is not None:
            present = weights[series.observed]
            self.roots = np.sqrt(present / present.max())
            self.roots /= math.sqrt(np.mean(self.roots**2))
            self.offset -= 2 * np.log(self.roots).sum()
            columns = columns * self.roots
        if weights is not None or len(form.regressors):
            slope = [series.times] if form.sloped else []
            own = np.vstack([np.ones(len(y)), *slope, *form.regressors])
            self.own = self._filled(own * (1 if self.roots is None else self.roots))
            if form.sloped:  # in a gap too
                self.own[1] = self.own[0] * np.arange(self.own.shape[1])
        self.columns = self._filled(columns)  # the shared ones, then y

    def _filled(self, columns: np.ndarray) -> np.ndarray:
        times = self.series.times
        if len(self.series.gaps):
            steps = np.arange(times[-1] + 1)
            return np.array([np.interp(steps, times, column) for column in columns])
        return np.ascontiguousarray(columns)

    def design(self, lags: int, d: int = 0, floor: float = 0, alone: bool = False) -> Design:
        """`alone` leaves the shared columns out."""
        series, form, floor = self.series, self.form, max(floor, self.units.floor)
        columns = self.columns[-1:] if alone else self.columns
        own = () if self.own is None else (self.own, *_own_sums(self.own, columns, lags + d))
        indicators = {} if self.shared is None else self.shared.indicators
        shape = form.sloped, form.joined, lags, d, floor
        return Design(columns, series.times, series.gaps, *shape, *own, **indicators)

    @property
    def surrogate(self) -> type[RegressionSurrogate]:
        return self.form.surrogate if self.own is None else ColumnsSurrogate

    def residuals(self, levels: np.ndarray, beta: np.ndarray) -> np.ndarray:
        """y less these levels and the shared terms, whose coefficients end beta. NaN in a gap."""
        resid = np.full(self.columns.shape[1], np.nan)
        resid[self.series.times] = self.y - levels
        if self.terms.count:
            resid -= beta[-self.terms.count :] @ self.columns[:-1]
        return resid

    def separable(self) -> np.ndarray | None:
        """What a regime fits besides its level, if no regime's fit touches another's."""
        form = self.form
        if self.terms.count or self.roots is not None or form.first > form.own:
            return None
        columns = list(form.regressors)
        if form.sloped:
            columns.insert(0, self.series.observed_times)
        return np.array(columns, dtype=np.float64).reshape(len(columns), len(self.y)).T.copy()

    def _clock(self, splits: Sequence[int]) -> Clock:
        series = self.series
        zero, firsts = -series.elapsed[series.observed[0]] - 1, np.array([0, *splits], dtype=int)
        if series.clock is not None:
            times = series.observed_times
            return Clock(times[firsts], (times[firsts] + times[np.roll(firsts, -1) - 1]) / 2, zero)
        starts = np.append(0, series.times[firsts[1:] - 1] + 1)
        return Clock(starts, (starts + np.append(starts[1:], series.times[-1] + 1) - 1) / 2, zero)

    def _regimes(self, splits: Sequence[int]) -> np.ndarray:
        """The regime of each row."""
        lengths = np.diff([0, *self.series.to_positions(splits), len(self.series.values)])
        return np.repeat(np.arange(len(lengths)), lengths)

    def regime_values(self, splits: Sequence[int], beta: np.ndarray) -> np.ndarray:
        """What the regimes' own columns add up to at each row, in standardised units."""
        clock, regime = self._clock(splits), self._regimes(splits)
        return self.form.values(
            beta, regime, self.series.elapsed + clock.zero + 1 - clock.centres[regime]
        )

    def change_contrasts(self, splits: Sequence[int]) -> tuple[list[Contrast], list[Contrast]]:
        """For each change: the old regime carried on to it, less the cycles; and its size."""
        clock, rows = self._clock(splits), self.series.to_positions(splits)
        levels = [
            self.form.level_at(j, clock.starts[j + 1] - clock.centres[j], row)
            for j, row in enumerate(rows)
        ]
        if self.shared is not None:
            first = self.form.basis * (len(splits) + 1) if self.form.own else 1
            others = list(range(first, first + self.terms.count))
            shared = (
                self.terms.without_cycles(rows, self.shared.means) - self.shared.origin
            ) @ self.shared.weights
            levels = [
                combine([level, (others, row.tolist())], [1, 1])
                for level, row in zip(levels, shared, strict=True)
            ]
        return levels, self.form.contrasts(clock).changes.get("size", [])

    def _with_explained(self, beta: np.ndarray) -> np.ndarray:
        """The design's coefficients, plus the shared fit that was taken out of y beforehand."""
        beta = beta.copy()
        beta[-self.terms.count :] += self.explained
        return beta

    def levels_before(self, splits: Sequence[int], beta: np.ndarray) -> np.ndarray:
        """The level that each change starts from, less the cycles."""
        if self.shared is not None:
            beta = self._with_explained(beta)
        return self.units.level(
            np.array([beta[at] @ weights for at, weights in self.change_contrasts(splits)[0]])
        )

    def parts(self, splits: Sequence[int], beta: np.ndarray) -> Columns:
        """What adds up to the fitted values, from the design's coefficients."""
        shared, own = self.shared, self.regime_values(splits, beta)
        parts = {"regimes": self.units.level(own)}
        if len(self.form.regressors):
            levels = beta[self.form.basis * self._regimes(splits)]
            parts = {
                "regimes": self.units.level(levels),
                "cycles" if self.form.cyclic else "regressors": self.units.difference(own - levels),
            }
        if shared is not None:
            slopes = shared.weights @ (beta[-self.terms.count :] + self.explained)
            parts["regimes"] += self.units.difference((shared.means - shared.origin) @ slopes)
            for name, at in self.terms.parts.items():
                part = shared.part(at, slopes) - shared.means[at] @ slopes[at]
                parts[name] = self.units.difference(part)
        return parts

    def tables(self, splits: Sequence[int], beta: np.ndarray, variances: Variances) -> Tables:
        shared, units, wanted = self.shared, self.units, self.form.contrasts(self._clock(splits))
        parameters = list(wanted.first.items())
        centring: Contrast = [], []  # what shared regressors add where their basis is 0
        if shared is not None:
            others = list(range(len(beta) - self.terms.count, len(beta)))
            beta = self._with_explained(beta)
            reported = ((others, list(row)) for row in shared.reported @ shared.weights)
            parameters += zip(shared.names, reported, strict=True)
            centring = others, list(shared.origin @ shared.weights)
        parameters += wanted.offsets.items()

        def measure(contrasts: list[Contrast], levels: int) -> tuple[np.ndarray, np.ndarray]:
            """The first `levels` of them are levels, with every shared regressor at 0."""
            contrasts = [minus(c, centring) for c in contrasts[:levels]] + contrasts[levels:]
            values = np.array([beta[indices] @ weights for indices, weights in contrasts])
            values = np.append(units.level(values[:levels]), units.difference(values[levels:]))
            return values, units.difference(np.sqrt(variances(contrasts)))

        def columns(groups: dict[str, list[Contrast]], levels: int) -> Columns:
            table: Columns = {}
            for name, contrasts in groups.items():
                table[name], table[f"{name}_se"] = measure(contrasts, 0 if table else levels)
            return table

        return Tables(
            [name for name, _ in parameters],
            *measure([contrast for _, contrast in parameters], 1),
            columns(wanted.regimes, len(splits) + 1),
            columns(wanted.changes, 0),
        )
