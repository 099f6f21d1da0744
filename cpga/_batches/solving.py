"""Working out a batch's answers, on one core or several."""

import inspect
import math
import sys
import warnings
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from operator import length_hint
from typing import Any

from cpga._batches.batch import Batch, Solved
from cpga._batches.grid import Cells, Recomputed, record_of
from cpga._checks import ChangepointWarning, progress_mode, whole
from cpga._inference.answer import Answer
from cpga._inference.fitting import search_model
from cpga._models.catalogue import build_model
from cpga._models.model import Model, Stored
from cpga._search.outcome import Outcome
from cpga._series import Series
from cpga._stages import Stages

ROUND = 256  # calls handed out at once, where the back end cannot return them one by one
# Series go through the stages together until they are so many, or have so many values in all.
# Both limits affect speed and memory only. On series of 420 values, groups of 16 save a sixth of
# the time, and groups of 32 hardly more.
MOST_TOGETHER, MOST_VALUES_TOGETHER = 16, 8000
MIN_GROUPS = 3  # for each worker, so that a few slow series are still shared out
Found = tuple[Model, Outcome]
# A solver gives one series' answer. If it works in stages, its task is a pair (y, arguments).
Solver = Callable[[Any], Found | Stages[Found]]
Task = tuple[Hashable, Any]  # a series' key, and what its solver takes


def solve_stored(stored: Stored, limits: tuple[Any, Any, int]) -> Found:
    """`limits` are min_dist, max_changepoints and the seed."""
    return search_model(build_model(stored), *limits, 1, False)


def _stages_of(solve: Solver, task: Any) -> Stages[Found]:
    found = solve(task)
    return (yield from found) if isinstance(found, Generator) else found


def _attempt(solve: Solver, tasks: Sequence[Any]) -> list[Found | str]:
    """Each answer with its warnings, or else the reason that there is none.

    The tasks take turns, a stage at a time.
    """
    answers: dict[int, Found | str] = {}
    messages: list[list[str]] = [[] for _ in tasks]
    waiting = deque(enumerate(_stages_of(solve, task) for task in tasks))
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", ChangepointWarning)
        while waiting:
            j, stages = waiting.popleft()
            try:
                next(stages)
                waiting.append((j, stages))
            except StopIteration as end:
                answers[j] = end.value
            except (ValueError, TypeError, ArithmeticError) as error:
                answers[j] = str(error)
            messages[j] += (
                str(w.message) for w in raised if issubclass(w.category, ChangepointWarning)
            )
            raised.clear()
    for j, found in answers.items():
        if not isinstance(found, str):
            model, outcome = found
            outcome.warnings = list(
                dict.fromkeys([*messages[j], *model.notices, *outcome.warnings])
            )
    return [answers[j] for j in range(len(tasks))]


def _work(solve: Solver, group: list[Task], keep: bool, mapped: bool) -> list[tuple[Hashable, Any]]:
    def reduced(model: Model, outcome: Outcome) -> tuple[Any, ...]:
        record = record_of(Answer(model.n, model.ranges, model, outcome)) if mapped else None
        return (model.stored, outcome) if keep else None, record, outcome.warnings

    keys, tasks = zip(*group, strict=True)
    return [
        (key, found if isinstance(found, str) else reduced(*found))
        for key, found in zip(keys, _attempt(solve, tasks), strict=True)
    ]


def _groups(solve: Solver, tasks: Iterable[Task], most: int) -> Iterator[list[Task]]:
    """The tasks that one worker takes at once. Long series gain little, and take memory."""
    if not inspect.isgeneratorfunction(solve):
        yield from ([task] for task in tasks)
        return
    group, n_values = [], 0
    for key, (y, given) in tasks:
        group.append((key, (y, given)))
        n_values += length_hint(y.values if isinstance(y, Series) else y)
        if len(group) >= most or n_values >= MOST_VALUES_TOGETHER:
            yield group
            group, n_values = [], 0
    if group:
        yield group


def _in_parallel(calls: Iterator[Any], n_jobs: int) -> Iterator[Any]:
    from joblib import Parallel

    try:
        workers = Parallel(n_jobs, return_as="generator")
    except ValueError:  # The back end, as multiprocessing's does, returns only whole lists.
        with Parallel(n_jobs) as workers:
            while some := list(islice(calls, ROUND)):
                yield from workers(some)
    else:
        yield from workers(calls)


def solve_all(
    batch: Batch,
    solve: Solver,
    tasks: Iterable[Task],
    count: int,
    n_jobs: Any,
    progress: Any,
    keep: bool = True,
) -> Batch:
    """Tasks are made as they are needed. One that fails is listed, and stops no other.

    A grid that is not to `keep` its answers keeps only each cell's record.
    """
    from joblib import delayed, effective_n_jobs
    from tqdm import tqdm

    if whole("n_jobs", n_jobs, -1) == 0:
        raise ValueError("n_jobs must be positive, or -1 for all cores; not 0.")
    shown = progress_mode(progress) is True or (progress and sys.stderr and sys.stderr.isatty())
    most = min(MOST_TOGETHER, count // (MIN_GROUPS * effective_n_jobs(int(n_jobs))))
    mapped = batch.grid is not None
    calls = (delayed(_work)(solve, group, keep, mapped) for group in _groups(solve, tasks, most))
    options = {"disable": not shown, "delay": progress == "auto", "leave": progress is True}
    solved, records = {}, {}
    raised: dict[str, list[Hashable]] = {}
    for key, found in tqdm(
        chain.from_iterable(_in_parallel(calls, int(n_jobs))),
        "cpga",
        count,
        unit="series",
        **options,
    ):
        if isinstance(found, str):
            batch.failures[key] = found
            continue
        solved[key], records[key], messages = found
        for message in messages:
            raised.setdefault(message, []).append(key)
    batch.solved = solved
    if mapped:
        batch.records, batch.raised = records, raised
    return batch


def _solve_cell(cells: Cells, solve: Solver, given: dict[str, Any], key: Hashable) -> Solved:
    (found,) = _attempt(solve, [(cells[key], given)])
    if isinstance(found, str):
        raise ValueError(f"The grid's values have changed since it was analysed. {found}")
    return found[0].stored, found[1]


def solve_grid(
    cells: Cells, solve: Solver, given: dict[str, Any], n_jobs: Any, progress: Any, keep: bool
) -> Batch:
    """Unless it is to `keep` them, a cell's answer is worked out again whenever it is asked for."""
    batch = Batch(
        "each",
        list(cells.grid.axes),
        name=cells.array.name and str(cells.array.name),
        grid=cells.grid,
    )
    tasks, count = ((key, (y, given)) for key, y in cells), math.prod(cells.array.shape[:-1])
    solve_all(batch, solve, tasks, count, n_jobs, progress, keep)
    if not keep:
        batch.solved = Recomputed(batch.cell_records(), partial(_solve_cell, cells, solve, given))
    return batch
