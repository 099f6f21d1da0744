"""What each regime's mean has of its own.

A form says which columns a regime takes, and which combinations of their coefficients are reported.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpga._scorers.compiled import BendGuide, LevelGuide, RegressionGuide, TrendGuide
from cpga._series import Series
from cpga._series.units import standardise

MOST_REGRESSORS = 15  # as MOST_BASIS in _likelihoods/design.pxd
NOISE = "noise's standard deviation"
Contrast = tuple[list[int], list[float]]  # indices of coefficients, and their weights


def minus(a: Contrast, b: Contrast) -> Contrast:
    return a[0] + b[0], a[1] + [-weight for weight in b[1]]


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
    zero: int  # the step at which the paper's t is 0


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
    least = 1  # the shortest regime
    sloped = False  # the second column is time, from the regime's centre
    joined = False  # the regimes' lines meet
    regressors: Sequence[np.ndarray] = ()  # further columns, at the observed values
    rises = "level"  # what `size` is a change in
    guide: type[RegressionGuide] = LevelGuide  # under stationary errors

    def __init__(self, series: Series, exog: dict[str, np.ndarray]) -> None:
        self.shared_exog = exog

    def contrasts(self, clock: Clock) -> Contrasts:
        raise NotImplementedError

    def values(self, beta: np.ndarray, regime: np.ndarray, offset: np.ndarray) -> np.ndarray:
        """This part of the mean, for rows in these regimes at these times from their centres."""
        return beta[regime]


class Constant(Form):
    """One level throughout."""

    own = 0
    rises = NOISE

    def contrasts(self, clock: Clock) -> Contrasts:
        level = _single(0)
        return Contrasts({"intercept": level}, {}, {"level": [level] * len(clock.starts)}, {})

    def values(self, beta: np.ndarray, regime: np.ndarray, offset: np.ndarray) -> np.ndarray:
        return np.full(len(regime), beta[0])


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
    least = 3  # a line through two points fits them whatever they are
    sloped = True
    guide: type[RegressionGuide] = TrendGuide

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


class Bends(Lines):
    """A changepoint tau adds the column max(0, t - tau), for t = 1, ..., n."""

    own = 1
    joined = True
    rises = "slope"
    guide = BendGuide

    def contrasts(self, clock: Clock) -> Contrasts:
        lines = super().contrasts(clock)
        slopes = lines.regimes["slope"]
        offsets = _from_first("slope", slopes)
        return Contrasts(lines.first, offsets, lines.regimes, {"size": _steps(slopes)})


class Coefficients(Form):
    """A level, and a coefficient for each column of exog. `size` is the jump at their means."""

    def __init__(self, series: Series, exog: dict[str, np.ndarray]) -> None:
        if not 0 < len(exog) <= MOST_REGRESSORS:
            raise ValueError(
                f"change='regression' needs exog, with 1 to {MOST_REGRESSORS} columns."
            )
        for name in exog.keys() & {
            "start",
            "stop",
            "n",
            "first",
            "last",
            "level",
            "intercept",
            "sigma2",
        }:
            raise ValueError(f"exog column {name!r} has the name of an estimate: rename it.")
        self.shared_exog, self.names = {}, list(exog)
        self.basis = self.first = self.own = 1 + len(exog)
        self.least = self.basis + 1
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

    def values(self, beta: np.ndarray, regime: np.ndarray, offset: np.ndarray) -> np.ndarray:
        own = beta[: self.basis * (regime[-1] + 1)].reshape(-1, self.basis)[regime]
        return own[:, 0] + np.einsum("ij,ij->i", own[:, 1:], self.rows)
