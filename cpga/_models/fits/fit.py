"""What a model reports at one set of changepoints, in the series' own units."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cpga._series import Series

Columns = dict[str, Any]


@dataclass(frozen=True)
class Residuals:
    """The part of a fit that is cheap to get."""

    loglik: float
    resid: np.ndarray  # at the observed values
    standardised: np.ndarray  # the innovations there, over their standard deviation
    ar: list[np.ndarray]  # one set of coefficients, or one for each regime
    ma: np.ndarray
    perfect: bool  # nothing is left but rounding error
    sigma: float  # of the innovations; where it changes, its geometric mean
    # At uneven times, the time in which the errors' correlation falls by a factor of e. `ar` then
    # has their correlation at the mean spacing.
    timescale: float | None = None


@dataclass(frozen=True)
class Tables:
    """The estimates of a model, or of one of its parts."""

    names: list[str]
    params: np.ndarray
    bse: np.ndarray
    regimes: Columns = field(default_factory=dict)  # a row for each regime
    changes: Columns = field(default_factory=dict)  # and for each changepoint
    # The level just before each change, less cycles.
    before: np.ndarray = field(default_factory=lambda: np.empty(0))

    def __add__(self, other: "Tables") -> "Tables":
        return Tables(
            self.names + other.names,
            np.concatenate([self.params, other.params]),
            np.concatenate([self.bse, other.bse]),
            self.regimes | other.regimes,
            self.changes | other.changes,
            self.before,
        )


class Sizes(NamedTuple):
    """For each change, in the data's units."""

    before: np.ndarray  # what a percentage is of
    size: np.ndarray
    se: np.ndarray


@dataclass(frozen=True)
class Fit:
    loglik: float
    make_tables: Callable[[], Tables]  # Standard errors take time, and a search needs none.
    fitted: np.ndarray  # at every position
    level: np.ndarray  # the fitted values less the cycles and the regressors; of counts, a rate
    effects: list[str]  # those of "cycles" and "regressors" that it has
    outliers: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=np.intp))  # positions
    # If the cycles change: times through one turn, and each regime's fitted cycle at them.
    cycle_shapes: tuple[np.ndarray, np.ndarray] | None = None
    # Of a frame: each column and its own fit, if it varies. fitted and level then have columns too.
    columns: list[tuple[Series, "Fit | None"]] = field(default_factory=list)

    @cached_property
    def tables(self) -> Tables:
        return self.make_tables()


def effects_among(parts: Columns) -> list[str]:
    return [name for name in ("cycles", "regressors") if name in parts]


def numbered(name: str, count: int) -> list[str]:
    return [f"{name}{j + 1}" for j in range(count)]
