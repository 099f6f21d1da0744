"""One replicate of a study: its seeds, its series and its searches."""

import time
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import cpga

Rows = Iterator[dict[str, Any]]
N = 1000
TWO = [250, 750]
SIX = [200, 400, 500, 700, 750, 850]
ISLAND_SIZE, MIGRATION_INTERVAL = 20, 50
PAPERS = "Paper's operators"
OURS = "Refined (ours)"
SEARCHES = "basic", "island"


@dataclass(frozen=True)
class Replicate:
    root: int
    study: str
    number: int
    threads: int
    scenarios: dict[str, dict[str, Any]]
    files: dict[str, list[str]] = field(default_factory=dict)  # by set, for the real series

    def seed(self, purpose: str) -> int:
        """It depends on the study, the number and the purpose alone: never on chunks or cores."""
        key = zlib.crc32(self.study.encode()), self.number, zlib.crc32(purpose.encode())
        sequence = np.random.SeedSequence(self.root, spawn_key=key)
        return int(sequence.generate_state(1, np.uint64)[0])

    def series(self, setting: str = "", n: int = N, **model: Any) -> np.ndarray:
        return cpga.ts_sim(n, intercept=0.5, seed=self.seed(f"series {setting}"), **model)

    def search(
        self, objective: Any, truth: Sequence[int], scenario: str, search: str, **more: Any
    ) -> dict[str, Any]:
        """Run a scenario, with `more` overriding its settings, and describe the answer."""
        options = self.scenarios.get(scenario, {}) | more
        function: Any = cpga.cptgaisl if search == "island" else cpga.cptga
        if search == "island":
            options.setdefault("n_islands", options["pop_size"] // ISLAND_SIZE)
            options["migration_interval"] = MIGRATION_INTERVAL
        if options["operators"] == "binary":
            function = cpga.binary_ga
            del options["operators"], options["min_dist"]
        elif search == "island":
            options["patience"] //= MIGRATION_INTERVAL
        seed = self.seed(f"search {scenario} {search} {more}")
        start = time.perf_counter()
        result = function(objective, seed=seed, n_jobs=self.threads, progress=False, **options)
        seconds = time.perf_counter() - start
        return {
            "scenario": scenario,
            "search": search,
            "min_dist": result.settings["min_dist"],
            "m": len(result.changepoints),
            "changepoints": " ".join(map(str, result.changepoints)),
            **result.orders,
            "score": result.score,
            "distance": cpga.cpt_dist(result.changepoints, truth, N),
            "generations": result.n_generations,
            "evaluations": result.n_evaluations,
            "seconds": seconds,
        }

    def both(self, objective: Any, truth: Sequence[int]) -> Rows:
        """Where the paper gives no settings: CG-M-5K, and ours beside it."""
        for scenario in "CG-M-5K", OURS:
            for search in SEARCHES:
                yield self.search(objective, truth, scenario, search)
