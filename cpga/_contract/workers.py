"""A Python objective's scores, from worker processes once those would pay."""

import math
import os
import pickle
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import lru_cache
from typing import Any

from cpga._checks import Chromosome, warn

SLOW = 0.002  # seconds a score; a round trip to a worker takes about a quarter of that
REMEMBERED = 20_000
_executors: dict[tuple[int, int], Any] = {}  # kept between searches, as imports make starts slow


def _executor(workers: int) -> Any:
    from joblib.externals.loky import ProcessPoolExecutor

    key = os.getpid(), workers
    if key not in _executors:
        names = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"
        environment = {name: os.environ.get(name, "1") for name in names}
        _executors[key] = ProcessPoolExecutor(workers, timeout=120, env=environment)
    return _executors[key]


@lru_cache(maxsize=1)
def _unpickled(search: str, pickled: bytes) -> Callable[[Chromosome], float]:
    return pickle.loads(pickled)


def _work(search: str, pickled: bytes, chromosome: Chromosome | None) -> float:
    """With no chromosome, a worker only loads the function."""
    function = _unpickled(search, pickled)
    return math.nan if chromosome is None else function(chromosome)


class Pool:
    """Shared by the islands of a search. The function never runs twice at once in one process."""

    def __init__(
        self, function: Callable[[Chromosome], float], workers: int, speculative: bool = True
    ) -> None:
        """Unless it is `speculative`, only scores that are needed are computed."""
        self.function, self.workers, self.speculative = function, workers, speculative
        self.lookahead = 0  # how many chromosomes to announce beyond the one that is needed
        self.threads = 1  # that ask for scores
        self.known: dict[Chromosome, float] = {}
        self.futures: dict[Chromosome, Future] = {}
        self.lock = threading.Lock()
        self.task: tuple[str, bytes] | None = None  # set once workers are started
        self.warming: list[Future] = []
        self.calls = self.slow_calls = 0
        self.closed = False

    @property
    def started(self) -> bool:
        return self.task is not None

    def _start(self) -> None:
        from joblib import wrap_non_picklable_objects

        try:
            wrapped = wrap_non_picklable_objects(self.function, keep_wrapper=False)
            self.task = uuid.uuid4().hex, pickle.dumps(wrapped)
        except Exception as error:
            self.workers = 1
            warn(f"n_jobs was ignored: the objective cannot be sent to other processes ({error}).")
            return
        self.warming = [self._submit(None) for _ in range(self.workers)]

    def _submit(self, chromosome: Chromosome | None) -> Future:
        assert self.task is not None
        try:
            return _executor(self.workers).submit(_work, *self.task, chromosome)
        except Exception as error:  # a worker died, or this process may have no children
            _executors.pop((os.getpid(), self.workers), None)
            failed: Future = Future()
            failed.set_exception(error)
            return failed

    def _ready(self) -> bool:
        """Until a worker has answered, the work is done here."""
        if self.warming and any(future.done() for future in self.warming):
            if any(future.done() and future.exception() for future in self.warming):
                self.task, self.workers = None, 1
            self.warming = []
        ready = self.started and not self.warming
        self.lookahead = -(-self.workers // self.threads) - 1 if ready and self.speculative else 0
        return ready

    def _here(self, chromosome: Chromosome) -> float:
        with self.lock:
            start = time.perf_counter()
            value = self.function(chromosome)
            self.calls += 1
            self.slow_calls += time.perf_counter() - start > SLOW
            if self.workers > 1 and not self.started and self.slow_calls > max(2, self.calls / 2):
                self._start()
        return value

    def announce(self, chromosome: Chromosome) -> None:
        if chromosome not in self.known and chromosome not in self.futures and self._ready():
            if len(self.futures) > REMEMBERED:  # guesses that were never needed
                self.futures = {}
            self.futures[chromosome] = self._submit(chromosome)

    def score(self, chromosome: Chromosome) -> float:
        value = self.known.get(chromosome)
        if value is not None:
            return value
        if self.started:
            self.announce(chromosome)
        future = self.futures.get(chromosome)
        while future is not None and not (self.closed or future.done()):
            wait([future], timeout=0.1)
        if self.closed:
            return float("inf")
        # What failed in a worker is run again here, so that the user gets the real traceback.
        value = self._here(chromosome) if future is None or future.exception() else future.result()
        if len(self.known) >= REMEMBERED:
            self.known = {}
        self.known[chromosome] = value
        self.futures.pop(chromosome, None)
        return value

    def close(self, failed: bool) -> None:
        self.closed = True
        for future in list(self.futures.values()) if not failed else ():
            future.cancel()
        if failed and self.started:
            executor = _executors.pop((os.getpid(), self.workers), None)
            if executor is not None:
                executor.shutdown(wait=False, kill_workers=True)
