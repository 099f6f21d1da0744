from collections.abc import Sequence

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.scorer import Scorer
from cpga._runtime import Watch
from cpga._search.genetic.user_operators import Hooks
from cpga._search.outcome import Packed
from cpga._search.space import Space

class Evaluator:
    scorer: Scorer
    count: int
    limit: int
    def __init__(self, scorer: Scorer, space: Space, n_entries: int = ...) -> None: ...

class Seeder:
    def __init__(self, evaluator: Evaluator) -> None: ...
    def best(self) -> Chromosome: ...
    def members(self) -> tuple[list[Chromosome], tuple[int, ...]]: ...

def thinned_grid(
    evaluator: Evaluator, grid: Chromosome, to_beat: float
) -> tuple[float, Chromosome]: ...
def sample_changepoints(
    evaluator: Evaluator, places: np.ndarray, start: Chromosome, n_steps: int, seed: int
) -> tuple[np.ndarray, np.ndarray]: ...
def profiles(
    scorer: Scorer,
    changepoints: Sequence[int],
    orders: Sequence[int],
    n: int,
    min_dist: int,
    reaches: Sequence[int],
    budget: float,
) -> list[tuple[int, np.ndarray]]: ...
def rises(
    scorer: Scorer, changepoints: Sequence[int], orders: Sequence[int], n: int
) -> np.ndarray: ...
def metropolis_visits(
    scorer: Scorer,
    changepoints: Sequence[int],
    orders: Sequence[int],
    n: int,
    min_dist: int,
    movers: Sequence[int],
    temperature: float,
    per_length: float,
    sweeps: int,
) -> np.ndarray: ...

class Breeder:
    def __init__(
        self, space: Space, p_crossover: float, p_mutation: float, p_changepoint: float
    ) -> None: ...
    def offspring(self, seed: int, *parents: Chromosome) -> Chromosome: ...

class PaperBreeder(Breeder): ...
class AmocBreeder(Breeder): ...

class RefinedBreeder(Breeder):
    def __init__(
        self,
        space: Space,
        p_crossover: float,
        p_mutation: float,
        p_changepoint: float,
        hints: Sequence[int] = (),
    ) -> None: ...

class HookBreeder(Breeder):
    def __init__(self, fallback: Breeder, hooks: Hooks, watch: Watch) -> None: ...

class Record:
    rounds: int
    stalled: int
    patience: int
    limit: int
    def __init__(self, limit: int, patience: int, tolerance: float, watch: Watch) -> None: ...
    @property
    def converged(self) -> bool: ...
    @property
    def finished(self) -> bool: ...
    @property
    def best(self) -> float: ...
    def history(self) -> np.ndarray: ...

class Island:
    evaluator: Evaluator
    def __init__(
        self,
        evaluator: Evaluator,
        breeder: Breeder,
        size: int,
        given: Sequence[Chromosome],
        seed: int,
        polish: bool,
        speculative: bool,
    ) -> None: ...
    def run(self, record: Record, generations: int) -> None: ...
    def best(self) -> tuple[float, Chromosome]: ...
    def packed(self) -> Packed: ...

class Archipelago:
    def __init__(self, islands: list[Island], interval: int, seed: int, watch: Watch) -> None: ...
    def serve(self, thread: int) -> None: ...
    def close(self) -> None: ...
    def run(self, record: Record, migrations: int, shared: bool) -> None: ...

class BinaryIsland:
    evaluator: Evaluator
    def __init__(
        self, evaluator: Evaluator, size: int, p_crossover: float, p_mutation: float, seed: int
    ) -> None: ...
    def advance(self, generations: int) -> np.ndarray: ...
    def depart(self) -> None: ...
    def receive(self, donor: BinaryIsland) -> None: ...
    def best(self) -> tuple[float, Chromosome]: ...
    def packed(self) -> Packed: ...

def note(record: Record, bests: np.ndarray) -> None: ...
def enumerate_all(scorer: Scorer, description: Space) -> tuple[Chromosome, int]: ...

class Partitioner:
    def __init__(
        self,
        y: np.ndarray,
        regressors: np.ndarray,
        charges: np.ndarray,
        min_dist: int,
        watch: Watch,
    ) -> None: ...
    def squares(self, changepoints: tuple[int, ...]) -> float: ...
    def solve(self, weight: float) -> tuple[int, ...]: ...
    def solve_each_count(self, weight: float, most: int) -> list[tuple[float, tuple[int, ...]]]: ...

def island_seeds(seed: int | None, count: int) -> list[int]: ...
