"""Working out a batch's answers, on one core or several."""

import math
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any

from cpga._batches.batch import Batch, Solved
from cpga._batches.grid import Cells, Recomputed, record_of
from cpga._checks import ChangepointWarning, progress_mode, whole
from cpga._inference.answer import Answer
from cpga._inference.fitting import search_model
from cpga._models.catalogue import build_model
from cpga._models.model import Model, Stored
from cpga._search.outcome import Outcome

ROUND = 256  # calls handed out at once, where the back end cannot return them one by one
Found = tuple[Model, Outcome]
Solver = Callable[[Any], Found]  # It gives one series' answer.
Task = tuple[Hashable, Any]  # a series' key, and what its solver takes


def solve_stored(stored: Stored, limits: tuple[Any, Any, int]) -> Found:
    """`limits` are min_dist, max_changepoints and the seed."""
    return search_model(build_model(stored), *limits, 1, False)


def _attempt(solve: Solver, task: Any) -> Found | str:
    """The answer with its warnings, or else the reason that there is none."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", ChangepointWarning)
        try:
            model, outcome = solve(task)
        except (ValueError, TypeError, ArithmeticError) as error:
            return str(error)
    messages = [str(w.message) for w in raised if issubclass(w.category, ChangepointWarning)]
    outcome.warnings = list(dict.fromkeys([*messages, *model.notices, *outcome.warnings]))
    return model, outcome


def _work(
    solve: Solver, key: Hashable, task: Any, keep: bool, mapped: bool
) -> tuple[Hashable, Any]:
    found = _attempt(solve, task)
    if isinstance(found, str):
        return key, found
    model, outcome = found
    record = record_of(Answer(model.n, model.ranges, model, outcome)) if mapped else None
    return key, ((model.stored, outcome) if keep else None, record, outcome.warnings)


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
    from joblib import delayed
    from tqdm import tqdm

    if whole("n_jobs", n_jobs, -1) == 0:
        raise ValueError("n_jobs must be positive, or -1 for all cores; not 0.")
    shown = progress_mode(progress) is True or (progress and sys.stderr and sys.stderr.isatty())
    mapped = batch.grid is not None
    calls = (delayed(_work)(solve, key, task, keep, mapped) for key, task in tasks)
    options = {"disable": not shown, "delay": progress == "auto", "leave": progress is True}
    solved, records = {}, {}
    raised: dict[str, list[Hashable]] = {}
    for key, found in tqdm(
        _in_parallel(calls, int(n_jobs)),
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
    found = _attempt(solve, (cells[key], given))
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
