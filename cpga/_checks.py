"""Checks on arguments, the library's limits, and its warning."""

import inspect
import math
import numbers
import os
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import compress, islice
from typing import Any, NamedTuple

import numpy as np

from cpga._spelling import named

MAX_LENGTH = 100_000_000
MAX_LAG = 32  # as in _numerics/arma.pxd
MAX_ORDERS = 64  # as in _contract/scorer.pxd
MAX_SHARED = 400
MAX_CELLS = 200_000_000  # of a design: time steps times columns
MAX_POPULATION = 1_000_000
MAX_GENES = 500_000_000  # of a population: members times expected changepoints

Range = tuple[int, int]
Order = int | tuple[int, int]


class Chromosome(NamedTuple):
    """One answer. Each changepoint is the number of observed values before the change."""

    changepoints: tuple[int, ...]
    orders: tuple[int, ...]

    def keeping(self, mask: Iterable[Any]) -> "Chromosome":
        """With those of its changepoints at which the mask is true."""
        return Chromosome(tuple(compress(self.changepoints, mask)), self.orders)


class ChangepointWarning(UserWarning):
    """The data or the answer deserve a second look. The message says what to try.

    See Also
    --------
    Result.warnings : The warnings about one answer.

    Examples
    --------
    >>> import cpga
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", cpga.ChangepointWarning)
    ...     result = cpga.detect([1, 2, 4, 3, 5, 4])
    """


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Keep this thread's warnings in a list instead. catch_warnings would mix all threads' up."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def warn(message: str) -> None:
    """Warn from the first caller outside the library."""
    if (collected := _collected.get()) is not None:
        collected.append(message)
        return
    frame: Any = inspect.currentframe()
    level, home = 1, os.path.dirname(__file__) + os.sep
    while frame.f_back is not None and frame.f_code.co_filename.startswith(home):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ChangepointWarning, stacklevel=level)


def whole(name: str, value: Any, low: int, high: int = 2**62) -> int:
    if type(value) is not int:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise TypeError(f"{named(name)} must be a whole number, not {value!r}.")
        if not float(value).is_integer():
            raise ValueError(f"{named(name)} must be a whole number, not {value!r}.")
        value = math.floor(value)
    if value < low:
        raise ValueError(f"{named(name)} must be at least {low}, not {value}.")
    if value > high:
        raise ValueError(f"{named(name)} must be at most {high:,}, not {value:,}.")
    return value


def real(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    if type(value) is not float:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise TypeError(f"{named(name)} must be a number, not {value!r}.")
        value = float(value)
    if not math.isfinite(value):
        raise ValueError(f"{named(name)} must be finite, not {value}.")
    if not low <= value <= high:
        allowed = f"between {low:g} and {high:g}" if high < math.inf else f"at least {low:g}"
        raise ValueError(f"{named(name)} must be {allowed}, not {value}.")
    return value


def checked_alpha(alpha: Any) -> float:
    if not 0 < real("alpha", alpha) <= 1:
        raise ValueError(f"alpha must be above 0 and at most 1, such as 0.05; not {alpha}.")
    return float(alpha)


def confidence_level(level: Any) -> float:
    if not 0 < real("level", level) < 1:
        raise ValueError(f"level must lie strictly between 0 and 1, such as 0.95; not {level}.")
    return float(level)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{named(name)} must be True or False, not {value!r}.")
    return bool(value)


def choice(name: str, value: Any, options: Collection[str], other: str = "") -> str:
    if not (isinstance(value, str) and value in options):
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{named(name)} must be one of {listed}{other}; not {value!r}.")
    return value


def order_range(name: str, value: Any, lowest: int = 0, most: int = MAX_LAG) -> Range:
    if not isinstance(value, tuple | list):
        order = whole(name, value, lowest, most)
        return order, order
    if len(value) != 2:
        raise ValueError(f"{named(name)} must be an int or a pair (low, high), not {value!r}.")
    low, high = (whole(name, end, lowest, most) for end in value)
    if low > high:
        raise ValueError(f"{name}={value!r} is an empty range: write it as (low, high).")
    return low, high


def order_ranges(orders: Any) -> dict[str, Range]:
    """The named orders of a user's objective."""
    if orders is None:
        return {}
    if not isinstance(orders, Mapping) or not all(isinstance(name, str) for name in orders):
        raise TypeError(f"orders must map names to an int or (low, high), not {orders!r}.")
    if len(orders) > MAX_ORDERS:
        raise ValueError(f"orders has {len(orders)} entries; the limit is {MAX_ORDERS}.")
    return {
        name: order_range(f"orders[{name!r}]", value, -(10**9), 10**9)
        for name, value in orders.items()
    }


def positions(name: str, values: Any, n: int, *, ordered: bool = True) -> tuple[int, ...]:
    """Distinct changepoints of a series of length n, in increasing order."""
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str | bytes | Mapping) or not hasattr(values, "__iter__"):
        raise TypeError(f"{name} must be a list of positions, not {values!r}.")
    # Among n positions some must repeat or lie outside, so no more are needed to refuse them.
    result = [whole(f"Each of {name}", value, -(2**62)) for value in islice(values, n)]
    if not ordered:
        result.sort()
    previous = 0
    for value in result:
        if not 0 < value < n:
            raise ValueError(
                f"{name} must lie between 1 and n - 1 = {n - 1}, as each counts the observations "
                f"before a change; {value} does not."
            )
        if value <= previous:
            raise ValueError(f"{name} must be strictly increasing, but {value} follows {previous}.")
        previous = value
    return tuple(result)


def seed_of(seed: Any) -> int:
    if seed is None:
        return int(np.random.SeedSequence().generate_state(1)[0])
    return whole("seed", seed, 0, 2**128)


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def jobs(n_jobs: Any) -> int:
    """How many workers to start: -1 asks for every core, and more than that would only queue."""
    count = whole("n_jobs", n_jobs, -1)
    if count == 0:
        raise ValueError(f"{named('n_jobs')} must be positive, or -1 for all cores; not 0.")
    return 1 if count == 1 else cores() if count < 0 else min(count, cores())


def progress_mode(progress: Any) -> bool | str:
    if not (isinstance(progress, bool) or (isinstance(progress, str) and progress == "auto")):
        raise ValueError(f"progress must be 'auto', True or False, not {progress!r}.")
    return progress
