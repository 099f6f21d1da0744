"""What each regime's mean has of its own.

A form says which columns a regime takes, and which combinations of their coefficients are reported.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpga._models.arguments.spec import Spec
from cpga._models.means.cycles import Cycles
from cpga._scorers.compiled import (
    BendSurrogate,
    LevelSurrogate,
    RegressionSurrogate,
    TrendSurrogate,
)
from cpga._series import Series
from cpga._series.units import standardise
from cpga._spelling import passed

MOST_REGRESSORS = 31  # one less than MOST_BASIS in _likelihoods/design.pxd
ESTIMATES = {"start", "stop", "n", "first", "last", "level", "intercept", "sigma2"}  # in the tables
Contrast = tuple[list[int], list[float]]  # indices of coefficients, and their weights


def minus(a: Contrast, b: Contrast) -> Contrast:
    return a[0] + b[0], a[1] + [-weight for weight in b[1]]


def combine(contrasts: Sequence[Contrast], multiples: Sequence[float]) -> Contrast:
    """The sum of these multiples of the contrasts, with each index once."""
    total: dict[int, float] = {}
    for (indices, weights), multiple in zip(contrasts, multiples, strict=True):
        for index, weight in zip(indices, weights, strict=True):
            total[index] = total.get(index, 0.0) + multiple * weight
    return list(total), list(total.values())


def _single(index: int) -> Contrast:
    return [index], [1.0]


def _from_first(name: str, values: list[Contrast]) -> dict[str, Contrast]:
    return {f"{name}_{j}": minus(value, values[0]) for j, value in enumerate(values) if j}


def _steps(values: list[Contrast]) -> list[Contrast]:
    return list(map(minus, values[1:], values))


@dataclass(frozen=True)
class Clock:
    """The regimes in time steps from the first observed value."""

    starts: np.ndarray
    centres: np.ndarray
    zero: float  # the step at which the paper's t is 0


@dataclass(frozen=True)
class Contrasts:
    first: dict[str, Contrast]  # the first regime's parameters, from "intercept" on
    offsets: dict[str, Contrast]  # the others', less those
    regimes: dict[str, list[Contrast]]  # from "level" on
    changes: dict[str, list[Contrast]]  # from "size" on


class Form:
    basis = 1  # columns a regime
    first = 1  # parameters with no change
    own = 1  # parameters that a change adds
    min_regime_length = 1  # the shortest regime
    sloped = False  # the second column is time, from the regime's centre
    joined = False  # the regimes' lines meet
    regressors: Sequence[np.ndarray] = ()  # further columns, at the observed values
    cyclic = False  # the cycles are among those columns, and not shared
    surrogate: type[RegressionSurrogate] = LevelSurrogate  # under stationary errors

    def __init__(self, series: Series, exog: dict[str, np.ndarray], spec: Spec) -> None:
        self.shared_exog = exog

    def contrasts(self, clock: Clock) -> Contrasts:
        raise NotImplementedError

    def values(self, beta: np.ndarray, regime: np.ndarray, offset: np.ndarray) -> np.ndarray:
        """This part of the mean, for rows in these regimes at these times from their centres."""
        return beta[regime]

    def level_at(self, regime: int, offset: float, row: int) -> Contrast:
        """The regime's mean less any cycles, at this row and this time from its centre."""
        return [regime * self.basis], [1.0]

    def columns(
        self, times: np.ndarray, origin: float, span: float, exog: dict[str, np.ndarray]
    ) -> list[np.ndarray]:
        """A regime's columns at any times. A change adds the last `own` of them."""
        return [np.ones(len(times))]


class Constant(Form):
    """One level throughout."""

    own = 0

    def contrasts(self, clock: Clock) -> Contrasts:
        level = _single(0)
        return Contrasts({"intercept": level}, {}, {"level": [level] * len(clock.starts)}, {})

    def values(self, beta: np.ndarray, regime: np.ndarray, offset: np.ndarray) -> np.ndarray:
        return np.full(len(regime), beta[0])

    def level_at(self, regime: int, offset: float, row: int) -> Contrast:
        return _single(0)


class Levels(Form):
    def contrasts(self, clock: Clock) -> Contrasts:
        levels = [_single(j) for j in range(len(clock.starts))]
        return Contrasts(
            {"intercept": levels[0]},
            _from_first("shift", levels),
            {"level": levels},
            {"size": _steps(levels)},
        )


class Lines(Form):
    basis = first = own = 2
    min_regime_length = 3  # a line through two points fits them whatever they are
    sloped = True
    surrogate: type[RegressionSurrogate] = TrendSurrogate

    def contrasts(self, clock: Clock) -> Contrasts:
        def line(j: int, time: float) -> Contrast:
            return [2 * j, 2 * j + 1], [1, time - clock.centres[j]]

        regimes = range(len(clock.starts))
        intercepts = [line(j, clock.zero) for j in regimes]
        slopes = [_single(2 * j + 1) for j in regimes]
        jumps = [minus(line(j, clock.starts[j]), line(j - 1, clock.starts[j])) for j in regimes[1:]]
        return Contrasts(
            {"intercept": intercepts[0], "slope": slopes[0]},
            _from_first("shift", intercepts) | _from_first("slope", slopes),
            {"level": [_single(2 * j) for j in regimes], "slope": slopes},
            {"size": jumps, "slope_change": _steps(slopes)},
        )

    def values(self, beta: np.ndarray, regime: np.ndarray, offset: np.ndarray) -> np.ndarray:
        return beta[2 * regime] + beta[2 * regime + 1] * offset

    def level_at(self, regime: int, offset: float, row: int) -> Contrast:
        return [2 * regime, 2 * regime + 1], [1.0, offset]

    def columns(
        self, times: np.ndarray, origin: float, span: float, exog: dict[str, np.ndarray]
    ) -> list[np.ndarray]:
        return [np.ones(len(times)), (times - origin) / span]


class Bends(Lines):
    """A changepoint tau adds the column max(0, t - tau), for t = 1, ..., n."""

    own = 1
    joined = True
    surrogate = BendSurrogate

    def contrasts(self, clock: Clock) -> Contrasts:
        lines = super().contrasts(clock)
        slopes = lines.regimes["slope"]
        offsets = _from_first("slope", slopes)
        return Contrasts(lines.first, offsets, lines.regimes, {"size": _steps(slopes)})


class WithRegressors(Form):
    rows: np.ndarray  # the regressors at every position

    def values(self, beta: np.ndarray, regime: np.ndarray, offset: np.ndarray) -> np.ndarray:
        own = beta[: self.basis * (regime[-1] + 1)].reshape(-1, self.basis)[regime]
        return own[:, 0] + np.einsum("ij,ij->i", own[:, 1:], self.rows)


class Coefficients(WithRegressors):
    """A level, and a coefficient for each column of exog. `size` is the jump at their means."""

    def __init__(self, series: Series, exog: dict[str, np.ndarray], spec: Spec) -> None:
        if not 0 < len(exog) <= MOST_REGRESSORS:
            raise ValueError(
                f"{passed('change', 'regression')} needs exog, with 1 to {MOST_REGRESSORS} columns."
            )
        if taken := sorted(exog.keys() & ESTIMATES):
            raise ValueError(f"exog column {taken[0]!r} has the name of an estimate: rename it.")
        self.shared_exog, self.names = {}, list(exog)
        self.basis = self.first = self.own = 1 + len(exog)
        self.min_regime_length = self.basis + 1
        observed = series.observed if len(series.observed) else [0]
        self.regressors, units = zip(
            *(standardise(x[observed]) for x in exog.values()), strict=True
        )
        self.centres = np.array([unit.level(0.0) for unit in units])
        self.scales = np.array([unit.difference(1.0) for unit in units])
        self.rows = (np.column_stack(list(exog.values())) - self.centres) / self.scales

    def contrasts(self, clock: Clock) -> Contrasts:
        firsts = range(0, self.basis * len(clock.starts), self.basis)
        intercepts = [
            (list(range(j, j + self.basis)), [1, *-self.centres / self.scales]) for j in firsts
        ]
        first, offsets = {"intercept": intercepts[0]}, _from_first("shift", intercepts)
        regimes, changes = {"level": intercepts}, {"size": _steps(list(map(_single, firsts)))}
        for k, (name, scale) in enumerate(zip(self.names, self.scales, strict=True), 1):
            regimes[name] = slopes = [([j + k], [1 / scale]) for j in firsts]
            first[name], changes[f"{name}_change"] = slopes[0], _steps(slopes)
            offsets |= _from_first(name, slopes)
        return Contrasts(first, offsets, regimes, changes)

    def level_at(self, regime: int, offset: float, row: int) -> Contrast:
        first = regime * self.basis
        return list(range(first, first + self.basis)), [1.0, *np.nan_to_num(self.rows[row])]

    def columns(
        self, times: np.ndarray, origin: float, span: float, exog: dict[str, np.ndarray]
    ) -> list[np.ndarray]:
        rows = (np.column_stack([exog[name] for name in self.names]) - self.centres) / self.scales
        return [np.ones(len(times)), *rows.T]


class Seasonal(WithRegressors):
    """A level, and the cycles' shape. `size` is the change in the mean over a whole cycle."""

    cyclic = True

    def __init__(self, series: Series, exog: dict[str, np.ndarray], spec: Spec) -> None:
        if spec.period is None:
            raise ValueError(
                f"{passed('change', 'season')} needs the period, such as {passed('period', 12)}."
            )
        self.shared_exog, self.cycles = exog, Cycles(series, spec, MOST_REGRESSORS)
        if self.cycles.count > MOST_REGRESSORS:
            raise ValueError(
                f"{passed('change', 'season')} can let {MOST_REGRESSORS // 2} harmonics change in "
                f"all, and these cycles have {(self.cycles.count + 1) // 2}. Give fewer harmonics."
            )
        self.basis = self.first = self.own = 1 + self.cycles.count
        # A regime must hold a whole turn, or else its cycle could stand in for its level.
        span = series.elapsed[-1] + 1 if len(series.values) else 1
        turn = max(spec.periods) * len(series.observed) / span
        self.min_regime_length = max(self.basis + 1, int(np.ceil(turn)))
        columns = self.cycles.columns(series.elapsed)
        self.rows = np.reshape(columns, (len(columns), len(series.values))).T
        self.regressors = list(self.rows[series.observed].T)

    def contrasts(self, clock: Clock) -> Contrasts:
        firsts = range(0, self.basis * len(clock.starts), self.basis)
        levels = list(map(_single, firsts))
        first, offsets = {"intercept": levels[0]}, _from_first("shift", levels)
        for k, name in enumerate(self.cycles.names, 1):
            own = [_single(j + k) for j in firsts]
            if k == self.basis:  # The last season is minus the sum of the others.
                own = [(list(range(j + 1, j + k)), [-1.0] * (k - 1)) for j in firsts]
            first[name], offsets = own[0], offsets | _from_first(name, own)
        return Contrasts(first, offsets, {"level": levels}, {"size": _steps(levels)})

    def columns(
        self, times: np.ndarray, origin: float, span: float, exog: dict[str, np.ndarray]
    ) -> list[np.ndarray]:
        return [np.ones(len(times)), *self.cycles.columns(times)]

    def shapes(self, beta: np.ndarray, n_regimes: int) -> tuple[np.ndarray, np.ndarray]:
        """Times through one turn of the longest cycle, and a row of each regime's cycle at them."""
        period = max(self.cycles.periods)
        is_whole = period % 1 == 0 and self.cycles.series.clock is None
        times = np.arange(period) if is_whole else np.linspace(0, period, 360, endpoint=False)
        own = beta[: self.basis * n_regimes].reshape(-1, self.basis)
        return times, own[:, 1:] @ np.reshape(self.cycles.columns(times), (self.cycles.count, -1))
