"""What a built-in model reports at one set of changepoints, in the series' own units."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Errors:
    """The part of a fit that is cheap to get."""

    loglik: float
    resid: np.ndarray  # at the observed values
    standardised: np.ndarray  # the innovations there, over their standard deviation
    ar: list[np.ndarray]  # one set of coefficients, or one for each regime
    ma: np.ndarray
    perfect: bool  # nothing is left but rounding error


@dataclass(frozen=True)
class Fit:
    errors: Errors
    names: list[str]
    params: np.ndarray
    bse: np.ndarray
    fitted: np.ndarray  # at every position
    regimes: dict[str, np.ndarray | list]  # columns with a row for each regime
    changes: dict[str, np.ndarray]  # and for each changepoint


def numbered(name: str, count: int) -> list[str]:
    return [f"{name}{j + 1}" for j in range(count)]
