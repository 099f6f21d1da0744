"""The baseline: a genetic algorithm with one bit for each position."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from cpga._checks import MAX_GENES, MAX_POPULATION, jobs, real, seed_of, warn, whole
from cpga._objectives.custom import CustomObjective, objective_of
from cpga._result.result import Result
from cpga._search.binary import BinaryIsland, note
from cpga._search.evaluator import Evaluator
from cpga._search.evolution import island_seeds, island_sizes, limit_doubt
from cpga._search.island import Record
from cpga._search.monitor import Monitor
from cpga._search.outcome import Outcome, settle
from cpga._search.space import Space


def _advance(
    islands: list[BinaryIsland], generations: int, threads: ThreadPoolExecutor | None, workers: int
) -> np.ndarray:
    """The best score over the islands after each generation."""

    def run(share: list[BinaryIsland]) -> list[np.ndarray]:
        return [island.advance(generations) for island in share]

    others = [threads.submit(run, islands[i::workers]) for i in range(1, workers) if threads]
    bests = run(islands[::workers])  # this thread works too, as it alone hears Ctrl-C
    return np.min(bests + [best for other in others for best in other.result()], axis=0)


def binary_ga(
    objective: Any,
    *,
    pop_size: int = 100,
    n_islands: int = 1,
    migration_interval: int = 50,
    p_crossover: float = 0.95,
    p_mutation: float = 0.3,
    max_generations: int = 50_000,
    patience: int = 1_000,
    tol: float = 1e-5,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | str = "auto",
    callback: Callable[[Any], Any] | None = None,
) -> Result:
    """Minimise an objective as R's GA package would: the baseline that the paper compares with.

    Each bit starts set with probability 1/2. A generation replaces the whole population but its
    best 5%, by linear rank selection, one-point crossover and the flip of one bit. Every
    `migration_interval` generations, islands pass their best 10% round a ring. `patience` counts
    generations. The encoding has no orders and no `min_dist`. The other parameters are `cptga`'s.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(200, changepoints=[80], shifts=[5], ar=[0.5], seed=1)
    >>> 80 in cpga.binary_ga(cpga.AR1Objective(y)).changepoints
    True
    """
    objective = objective_of(objective)
    for name, (low, high) in objective._ranges.items():
        if low < high:
            raise ValueError(f"binary_ga cannot search orders: fix {name!r}, or use cptga.")
    if objective._least > 1:
        raise ValueError(
            f"binary_ga has no min_dist, but this model needs regimes of {objective._least} "
            "values or more. Use cptga."
        )
    n = objective._size
    space = Space(n, 1, n - 1, tuple(objective._ranges.values()))
    count = whole("n_islands", n_islands, 1, 1_000)
    settings: dict[str, Any] = {
        "method": "binary_ga",
        "pop_size": whole("pop_size", pop_size, 2 * count, MAX_POPULATION),
        "n_islands": count,
        "migration_interval": whole("migration_interval", migration_interval, 1, 2**30),
        "p_crossover": real("p_crossover", p_crossover, 0, 1),
        "p_mutation": real("p_mutation", p_mutation, 0, 1),
        "min_dist": 1,
        "max_generations": whole("max_generations", max_generations, 1),
        "patience": whole("patience", patience, 1),
        "tol": real("tol", tol, 0),
        "seed": seed_of(seed),
        "n_jobs": whole("n_jobs", n_jobs, -1),
    }
    if settings["pop_size"] * n > MAX_GENES:
        raise ValueError(f"pop_size times n is above the limit of {MAX_GENES:,}: lower pop_size.")
    workers = min(jobs(n_jobs), count)
    if isinstance(objective, CustomObjective) or callback or settings["pop_size"] * n < 200_000:
        workers = 1
    interval, rates = settings["migration_interval"], (p_crossover, p_mutation)
    sizes, seeds = island_sizes(settings["pop_size"], count), island_seeds(settings["seed"], count)
    with ThreadPoolExecutor(workers) as pool, Monitor(objective, progress, callback) as monitor:
        watch, threads = monitor.watch, pool if workers > 1 else None
        monitor.record = record = Record(
            settings["max_generations"], settings["patience"], tol, watch
        )
        islands = [
            BinaryIsland(Evaluator(objective._scorer(watch), space), size, *rates, island_seed)
            for size, island_seed in zip(sizes, seeds, strict=True)
        ]
        generations = 0  # which populates
        while not (record.finished or monitor.stopped):
            bests = _advance(islands, generations, threads, workers)
            watch.check()
            note(record, bests)
            if callback and generations:
                monitor.report(record.rounds, *min(island.best() for island in islands))
            if count > 1 and generations and record.rounds % interval == 0:
                migrants = [island.emigrants() for island in islands]
                for i, island in enumerate(islands):
                    island.receive(migrants[i - 1])
            generations = min(
                1 if callback else interval - record.rounds % interval if count > 1 else 1_000,
                record.patience - record.stalled,
                record.limit - record.rounds,
            )
    seen, best = min(island.best() for island in islands)
    history = record.history()
    outcome = Outcome(
        best,
        settle(islands[0].evaluator.scorer, best, seen, history),
        history,
        record.rounds,
        sum(island.evaluator.count for island in islands),
        record.converged,
        False,
        settings,
        [island.packed() for island in islands],
        limit_doubt(record, monitor, "max_generations"),
    )
    for message in outcome.warnings:
        warn(message)
    return Result._of(objective, outcome)
