"""Working out a batch's answers, on one core or several."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from cpga._batches.batch import Batch, Solved
from cpga._checks import collected_warnings, jobs
from cpga._grids.grid import Cells, Recomputed, record_of
from cpga._inference.answer import Answer
from cpga._models.model import Model
from cpga._progress import Progress
from cpga._search.outcome import Outcome
from cpga._spelling import FLAGS, with_flags

MOST_CELLS, MIN_BLOCKS = 256, 32  # in a block, and in a grid, so that workers share it evenly
ROUND = 256  # calls handed out at once, where the back end cannot return them one by one
Found = tuple[Model, Outcome]
Solver = Callable[[Any], Found]  # It gives one series' answer.
Task = tuple[Hashable, Any]  # a series' key, and what its solver takes


def _attempt(solve: Solver, task: Any) -> Found | str:
    """The answer with its warnings, or else the reason that there is none."""
    with collected_warnings() as messages:
        try:
            model, outcome = solve(task)
        except (ValueError, TypeError, ArithmeticError) as error:
            return str(error)
    outcome.warnings = list(dict.fromkeys([*messages, *model.notices, *outcome.warnings]))
    return model, outcome


def _work(
    solve: Solver, tasks: Iterable[Task], keep: bool, mapped: bool, flags: frozenset[str]
) -> list[tuple[Hashable, Any]]:
    done: list[tuple[Hashable, Any]] = []
    for key, task in tasks:
        with with_flags(flags):  # A worker process does not inherit them.
            found = _attempt(solve, task)
        if isinstance(found, str):
            done.append((key, found))
            continue
        model, outcome = found
        record = record_of(Answer(model.n, model.ranges, model, outcome)) if mapped else None
        done.append((key, ((model.stored, outcome) if keep else None, record, outcome.warnings)))
    return done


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
    batch: Batch, solve: Solver, tasks: Iterable[Task], count: int, n_jobs: Any, progress: Any
) -> Batch:
    """Tasks are made as they are needed. One that fails is listed, and stops no other."""
    return _solve_groups(batch, solve, ([task] for task in tasks), count, n_jobs, progress, True)


def _solve_groups(
    batch: Batch,
    solve: Solver,
    groups: Iterable[Iterable[Task]],
    count: int,
    n_jobs: Any,
    progress: Any,
    keep: bool,
) -> Batch:
    """Each group goes to one worker. Unless it is to `keep` its answers, it keeps their records."""
    from joblib import delayed

    jobs(n_jobs)
    mapped, flags = batch.grid is not None, FLAGS.get()
    calls = (delayed(_work)(solve, group, keep, mapped, flags) for group in groups)
    solved, records = {}, {}
    raised: dict[str, list[Hashable]] = {}
    answers = chain.from_iterable(_in_parallel(calls, int(n_jobs)))
    with Progress(progress, count) as bar:
        for done, (key, found) in enumerate(answers, 1):
            bar.show(done, f"{done}/{count} series")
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


def _solve_with(solve: Solver, given: dict[str, Any], y: Any) -> Found:
    return solve((y, given))


def _solve_cell(cells: Cells, solve: Solver, given: dict[str, Any], key: Hashable) -> Solved:
    found = _attempt(solve, (cells[key], given))
    if isinstance(found, str):
        raise ValueError(f"The grid's values have changed since it was analysed. {found}")
    return found[0].stored, found[1]


def solve_grid(
    cells: Cells, solve: Solver, given: dict[str, Any], n_jobs: Any, progress: Any, keep: bool
) -> Batch:
    """Unless it is to `keep` them, a cell's answer is worked out again whenever it is asked for."""
    name, count = cells.array.name and str(cells.array.name), math.prod(cells.array.shape[:-1])
    batch = Batch("each", list(cells.grid.axes), name=name, grid=cells.grid)
    most = math.inf if n_jobs == 1 and not keep else min(MOST_CELLS, count / MIN_BLOCKS)
    blocks = cells.blocks(most)
    _solve_groups(batch, partial(_solve_with, solve, given), blocks, count, n_jobs, progress, keep)
    if not (batch.solved or batch.failures):
        raise ValueError(
            "No cell has a value: all are masked, fill values or outside the valid range."
        )
    if not keep:
        batch.solved = Recomputed(batch.cell_records(), partial(_solve_cell, cells, solve, given))
    return batch
