"""What the user sees of a running search: the progress bar and the callback."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.problem import Problem
from cpga._progress import Progress
from cpga._runtime import Watch
from cpga._search.compiled import Record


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
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be a function of one argument, not {callback!r}.")
        self.problem, self.progress = problem, Progress(progress, 100)
        self.callback: Callable[[State], Any] | None = callback
        self.watch = Watch()
        self.record: Record | None = None
        self.interval = 1  # generations a round
        self.stopped = False

    def __enter__(self) -> "Supervisor":
        if self.progress.wanted:
            self.watch.tick = self._draw
            self._draw()
        return self

    def __exit__(self, *failure: object) -> None:
        self.watch.tick = None
        with self.progress:
            self._draw()

    def _draw(self) -> None:
        """The bar fills as the nearer stopping rule approaches; a gain sets it back."""
        record = self.record
        if record is None or record.rounds == 0:
            self.progress.show(0, "starting")
            return
        share = min(1, max(record.stalled / record.patience, record.rounds / record.limit))
        generation = record.rounds * self.interval
        self.progress.show(100 * share, f"generation {generation}, best {record.best:.3f}")

    def report(self, generation: int, score: float, best: Chromosome) -> None:
        """Call the callback, which stops the search by returning True."""
        assert self.callback is not None
        orders = dict(zip(self.problem.ranges, best.orders, strict=True))
        answer = self.callback(
            State(generation, score, self.problem.to_positions(best.changepoints), orders)
        )
        self.stopped = answer is True or answer is np.True_

    def limit_warning(self, argument: str) -> list[str]:
        """`argument` sets the limit that the search may have reached."""
        if self.stopped or (self.record and self.record.converged):
            return []
        return [
            "The search stopped at its limit before it had converged, so a better answer may "
            f"exist. Try a larger {argument}."
        ]
