"""One run of the binary search: its islands, their ring and their threads."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from cpga._checks import jobs
from cpga._contract.problem import Problem
from cpga._search.compiled import BinaryIsland, Evaluator, Record, island_seeds, note
from cpga._search.local.pruning import large_enough
from cpga._search.outcome import Outcome, final_score
from cpga._search.settings import SearchSettings
from cpga._search.space import Space
from cpga._search.supervisor import Supervisor

WORTH_THREADS = 200_000  # bits in the population


def _advance(
    islands: list[BinaryIsland], generations: int, threads: ThreadPoolExecutor | None, workers: int
) -> np.ndarray:
    """The best score over the islands after each generation."""

    def run(share: list[BinaryIsland]) -> list[np.ndarray]:
        return [island.advance(generations) for island in share]

    others = [threads.submit(run, islands[i::workers]) for i in range(1, workers) if threads]
    bests = run(islands[::workers])  # this thread works too, as it alone hears Ctrl-C
    return np.min(bests + [best for other in others for best in other.result()], axis=0)


def evolve_bits(
    problem: Problem, settings: SearchSettings, progress: Any, callback: Any
) -> Outcome:
    n, count = problem.size, settings.n_islands
    space = Space(n, 1, n - 1, tuple(problem.ranges.values()))
    workers = min(jobs(settings.n_jobs), count)
    if problem.function or callback or settings.pop_size * n < WORTH_THREADS:
        workers = 1
    interval = settings.migration_interval
    rates = settings.p_crossover or 0, settings.p_mutation or 0
    sizes, seeds = settings.island_sizes, island_seeds(settings.seed, count)
    with ThreadPoolExecutor(workers) as pool, Supervisor(problem, progress, callback) as supervisor:
        watch, threads = supervisor.watch, pool if workers > 1 else None
        supervisor.record = record = Record(
            settings.max_generations, settings.patience, settings.tol or 0, watch
        )
        islands = [
            BinaryIsland(Evaluator(problem.scorer(watch), space), size, *rates, island_seed)
            for size, island_seed in zip(sizes, seeds, strict=True)
        ]
        generations = 0  # which populates
        while not (record.finished or supervisor.stopped):
            bests = _advance(islands, generations, threads, workers)
            watch.check()
            note(record, bests)
            if callback and generations:
                supervisor.report(record.rounds, *min(island.best() for island in islands))
            if count > 1 and generations and record.rounds % interval == 0:
                for island in islands:
                    island.depart()
                for i, island in enumerate(islands):
                    island.receive(islands[i - 1])
            generations = min(
                1 if callback else interval - record.rounds % interval if count > 1 else 1_000,
                record.patience - record.stalled,
                record.limit - record.rounds,
            )
    seen, best = min(island.best() for island in islands)
    history = record.history()
    outcome = Outcome(
        best,
        final_score(islands[0].evaluator.scorer, best, seen, history),
        history,
        record.rounds,
        sum(island.evaluator.count for island in islands),
        record.converged,
        False,
        settings,
        [island.packed() for island in islands],
        supervisor.limit_warning("max_generations"),
    )
    return large_enough(problem, outcome)
