"""What the user sees of a running search: the progress bar and the callback."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpga._checks import Chromosome, progress_mode
from cpga._contract.problem import Problem
from cpga._runtime import Watch
from cpga._search.compiled import Record

DELAY = 1.0  # seconds before "auto" shows a bar


@dataclass(frozen=True)
class State:
    """The best member so far, as a callback receives it.

    Attributes
    ----------
    generation : int
        The generations so far.
    score : float
        The member's score.
    changepoints : numpy.ndarray
        Its changepoints.
    orders : dict
        Its orders, by name.

    See Also
    --------
    cptga : Search with a callback.

    Examples
    --------
    >>> import cpga
    >>> objective = cpga.AR1Objective(cpga.ts_sim(100, seed=1))
    >>> cpga.cptga(objective, callback=lambda state: state.generation == 3).n_generations
    3
    """

    generation: int
    score: float
    changepoints: np.ndarray
    orders: dict[str, int]


class Supervisor:
    """A context in which a search runs. It owns the search's Watch."""

    def __init__(self, problem: Problem, progress: Any, callback: Any = None) -> None:
        progress_mode(progress)
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be a function of one argument, not {callback!r}.")
        self.problem, self.progress = problem, progress
        self.callback: Callable[[State], Any] | None = callback
        self.watch, self.started = Watch(), time.monotonic()
        self.record: Record | None = None
        self.interval = 1  # generations a round
        self.bar: Any = None
        self.stopped = False

    def __enter__(self) -> "Supervisor":
        if self.progress:
            self.watch.tick = self._tick
        if self.progress is True:
            self._tick()
        return self

    def __exit__(self, *failure: object) -> None:
        self.watch.tick = None
        if self.bar is not None:
            self._draw()
            self.bar.close()

    def _tick(self) -> None:
        if self.bar is None:
            on_terminal = sys.stderr is not None and sys.stderr.isatty()
            due = on_terminal and time.monotonic() > self.started + DELAY
            if not (self.progress is True or due):
                return
            from tqdm import tqdm

            layout = "{desc} |{bar:20}| {elapsed}"
            self.bar = tqdm(total=100, desc="cpga", bar_format=layout, leave=self.progress is True)
        self._draw()

    def _draw(self) -> None:
        """The bar fills as the nearer stopping rule approaches; a gain sets it back."""
        record = self.record
        if record is not None and record.rounds > 0:
            self.bar.n = 100 * min(
                1, max(record.stalled / record.patience, record.rounds / record.limit)
            )
            self.bar.desc = (
                f"cpga: generation {record.rounds * self.interval}, best {record.best:.3f}"
            )
        self.bar.refresh()

    def report(self, generation: int, score: float, best: Chromosome) -> None:
        """Call the callback, which stops the search by returning True."""
        assert self.callback is not None
        orders = dict(zip(self.problem.ranges, best.orders, strict=True))
        answer = self.callback(
            State(generation, score, self.problem.to_positions(best.changepoints), orders)
        )
        self.stopped = answer is True or answer is np.True_
