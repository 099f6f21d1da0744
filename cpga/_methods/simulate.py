"""Simulated series with changepoints, from NumPy's random stream or from R's."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from cpga._checks import MAX_LENGTH, choice, positions, real, seed_of, whole
from cpga._docstrings import documented
from cpga._series import Series
from cpga._series.regressors import exog_columns
from cpga._series.values import floats

LONGEST_BURN_IN = 10_000_000


def _numbers(name: str, values: Any, count: int | None = None) -> np.ndarray:
    array = floats(name, [values] if np.isscalar(values) else values)
    if np.isnan(array).any():
        raise ValueError(f"{name} must not hold NaN.")
    if count is None or len(array) == count:
        return array
    if len(array):
        raise ValueError(f"{name} has {len(array)} values, but there are {count} changepoints.")
    return np.zeros(count)


def _r_normals(seed: int, count: int) -> np.ndarray:
    """What rnorm(count) gives in R after set.seed(seed): Mersenne Twister, by inversion."""
    from scipy.special import ndtri

    words = []
    for _ in range(50 + 1 + 624):
        seed = (69069 * seed + 1) % 2**32
        words.append(seed)
    twister = np.random.MT19937(0)
    key = np.array(words[-624:], dtype=np.uint32)
    twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": 624}}
    uniforms = twister.random_raw(2 * count) / 2**32
    return ndtri((np.floor(2**27 * uniforms[::2]) + uniforms[1::2]) / 2**27)


def _errors(n: int, ar: np.ndarray, ma: np.ndarray, seed: Any, rng: str) -> np.ndarray:
    from scipy.linalg.blas import dtbsv

    largest = np.abs(np.roots([1, *-ar])).max(initial=0)
    if largest >= 1 - 1e-12:
        raise ValueError(f"ar={ar.tolist()} is not stationary. For a unit root, use d=1.")
    memory = (6 if rng == "r" else 20) / -math.log(largest) if largest else 0
    if memory > LONGEST_BURN_IN:
        raise ValueError(f"ar={ar.tolist()} is too near a unit root to simulate: use d=1.")
    burn_in = len(ar) + len(ma) + math.ceil(memory)
    if rng == "r":
        seed = whole("seed", seed_of(None) >> 1 if seed is None else seed, 1 - 2**31, 2**31 - 1)
        noise = _r_normals(seed, burn_in + n)
    else:
        noise = np.random.Generator(np.random.PCG64(seed_of(seed))).standard_normal(burn_in + n)
    moving = np.convolve(noise, [1, *ma])[: len(noise)]
    moving[: len(ma)] = 0
    # The AR recursion as a banded solve: scipy.signal takes seconds to import.
    bands = np.tile([1, *-ar], (len(moving), 1)).T
    return dtbsv(len(ar), bands, moving, lower=1)[burn_in:]


@documented(
    n=("int", "The length."),
    changepoints=("sequence of int", "``y[:tau]`` is the old regime and ``y[tau:]`` the new."),
    shifts=(
        "sequence of float",
        "For each changepoint, the level's offset from the first regime, not from the one before.",
    ),
    slopes=("sequence of float", "The slope's offsets, likewise."),
    intercept=("float", "The first regime's level at t = 0."),
    slope=("float", "The first regime's slope."),
    beta=("array_like", "A coefficient for each column of `exog`."),
    ar=(
        "sequence of float",
        "The errors are ``u[t] = sum(ar[i] * u[t - 1 - i]) + e[t] + sum(ma[j] * e[t - 1 - j])``.",
    ),
    ma=("sequence of float", "The MA coefficients in that equation."),
    d=("int", "How many times the errors are summed."),
    sigma=("float", "The standard deviation of ``e``."),
    seed=("int", "One seed gives one series."),
    rng=('{"numpy", "r"}', '"r" gives the errors of R\'s ``set.seed(seed); arima.sim(...)``.'),
)
def ts_sim(
    n: int,
    *,
    changepoints: Sequence[int] | np.ndarray = (),
    shifts: Sequence[float] | np.ndarray = (),
    slopes: Sequence[float] | np.ndarray = (),
    intercept: float = 0.0,
    slope: float = 0.0,
    exog: Any = None,
    beta: Any = None,
    ar: Sequence[float] | np.ndarray = (),
    ma: Sequence[float] | np.ndarray = (),
    d: int = 0,
    sigma: float = 1.0,
    seed: int | None = None,
    rng: Literal["numpy", "r"] = "numpy",
) -> np.ndarray:
    """Simulate a series with changepoints and Gaussian ARIMA errors.

    At t = 1, ..., n in regime i the mean is ``intercept + slope * t + shifts[i] + slopes[i] * t``,
    plus ``exog @ beta``.

    $parameters

    Returns
    -------
    numpy.ndarray
        The series.

    $raises

    See Also
    --------
    detect : Find the changepoints again.

    References
    ----------
    $li_lu

    Examples
    --------
    >>> import cpga
    >>> cpga.ts_sim(5, changepoints=[2], shifts=[3], intercept=1, sigma=0)
    array([1., 1., 4., 4., 4.])
    """
    n = whole("n", n, 1, MAX_LENGTH)
    tau = positions("changepoints", changepoints, n)
    offsets, tilts = _numbers("shifts", shifts, len(tau)), _numbers("slopes", slopes, len(tau))
    if tau and np.size(shifts) + np.size(slopes) == 0:
        raise ValueError("changepoints need shifts or slopes: one for each changepoint.")
    t = np.arange(1, n + 1)
    regime = np.searchsorted(tau, t)
    mean = real("intercept", intercept) + np.append(0, offsets)[regime]
    mean += (real("slope", slope) + np.append(0, tilts)[regime]) * t
    if (exog is None) != (beta is None):
        raise ValueError("exog and beta go together: pass both, or neither.")
    if exog is not None:
        columns, weights = exog_columns(exog, Series(mean)), _numbers("beta", beta)
        if len(columns) != len(weights):
            raise ValueError(
                f"beta has {len(weights)} values, but exog has {len(columns)} columns."
            )
        mean += weights @ np.array(list(columns.values())).reshape(-1, n)
    choice("rng", rng, ("numpy", "r"))
    sigma = real("sigma", sigma, 0)
    errors = _errors(n, _numbers("ar", ar), _numbers("ma", ma), seed, rng)
    for _ in range(whole("d", d, 0, 10)):
        errors = np.cumsum(errors)
    return mean + sigma * errors
