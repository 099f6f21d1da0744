"""What each regime's mean has of its own.

A form says which columns a regime takes, and which combinations of their coefficients are reported.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cpga._scorers.compiled import BendGuide, LevelGuide, RegressionGuide, TrendGuide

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
