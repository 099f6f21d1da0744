"""Work that pauses between its stages, so that a batch can take many series through each in turn.

On a short series, a stage runs too briefly for its code to settle in the processor's caches. If
the next series follows at once, it finds the code there. A staged function is a generator that
yields where it may pause, and returns its result. Pausing changes no result.
"""

from collections.abc import Generator
from contextlib import closing
from typing import TypeVar

T = TypeVar("T")
Stages = Generator[None, None, T]


def completed(stages: Stages[T]) -> T:
    """The result, with no pause."""
    with closing(stages):
        while True:
            try:
                next(stages)
            except StopIteration as end:
                return end.value
