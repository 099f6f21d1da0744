"""One run of the integer search: its islands, their starting members and their threads."""

import threading
from dataclasses import replace
from typing import Any

import numpy as np

from cpga._checks import Chromosome, choice, jobs, real, whole
from cpga._contract.problem import Problem
from cpga._contract.scorer import Counting, PythonScorer, Scorer
from cpga._contract.workers import Pool
from cpga._runtime import Watch
from cpga._search.compiled import (
    AmocBreeder,
    Archipelago,
    Breeder,
    Evaluator,
    HookBreeder,
    Island,
    PaperBreeder,
    Record,
    RefinedBreeder,
    Seeder,
    island_seeds,
)
from cpga._search.exact.optimum import exact_optimum
from cpga._search.genetic.user_operators import Hooks, Operators
from cpga._search.local.grids import even_grid, thinned_members
from cpga._search.local.pruning import large_enough, pruned
from cpga._search.outcome import Outcome, final_score, moved
from cpga._search.settings import SearchSettings
from cpga._search.space import Space
from cpga._search.supervisor import Supervisor

WORTH_THREADS = 8_000  # expected microseconds; a shorter search would lose by starting them
SEEDING_SHARE = 0.6  # of max_evaluations
NOTABLE_GAIN = 0.5  # in a score on the scale of -2 log L


def _out_of_evaluations(islands: list[Island]) -> bool:
    return any(island.evaluator.count >= island.evaluator.limit for island in islands)


def late_gain_warning(history: np.ndarray, patience: int) -> list[str]:
    """A gain that came after most of the patience had gone might as well not have come."""
    gains = np.flatnonzero(history[1:] < history[:-1] - NOTABLE_GAIN)
    if len(gains) == 0 or np.diff(gains, prepend=0).max() < patience / 2:
        return []
    return [
        "The search found a better answer only after a long wait, so this objective has many local "
        "minima, and another seed may do better. Try several seeds, or a larger patience."
    ]


class Evolution:
    def __init__(
        self,
        problem: Problem,
        settings: SearchSettings,
        operators: Any,
        suggestions: Any,
        candidates: Any,
    ) -> None:
        self.problem, self.count = problem, settings.n_islands or 1
        space = Space.of(
            problem, settings.min_dist, settings.max_changepoints, settings.n_changepoints
        )
        most = space.most
        self.space = space = space.among(problem, candidates).widened(problem.required)
        self.budget = settings.max_evaluations
        # The answer's final score takes one call. Known changes take one before, and one after.
        self.reserved = 3 if problem.required else 1
        if self.budget is not None:
            self.budget = whole("max_evaluations", self.budget, 2 * self.count + self.reserved - 1)
        self.custom = operators if isinstance(operators, Operators) else None
        self.kind = "refined"
        if self.custom is None:
            presets = "refined", "paper", "amoc"
            self.kind = choice("operators", operators, presets, ", or cpga.Operators")
        p_changepoint = min(10 / space.n, 0.25)
        if settings.p_changepoint is not None:
            p_changepoint = real("p_changepoint", settings.p_changepoint, 0, 1)
        self.rates = settings.p_crossover or 0, settings.p_mutation or 0, p_changepoint
        space.check_room(settings.pop_size, p_changepoint)
        self.given = space.suggested(problem, suggestions)
        if len(self.given) > settings.pop_size:
            raise ValueError(f"There are {len(self.given)} suggestions: more than pop_size.")
        if self.kind == "amoc" and (space.most == 0 or any(len(c) != 1 for c, _ in self.given)):
            raise ValueError(
                "operators='amoc' needs exactly one changepoint: max_changepoints and min_dist "
                "must leave room for it, and each of the suggestions must have one."
            )
        if self.kind == "amoc" and (space.fewest > 1 or problem.required):
            raise ValueError(
                "operators='amoc' finds one changepoint: leave n_changepoints and known out."
            )
        self.workers = jobs(settings.n_jobs)
        if self.budget and self.workers > 1 and problem.function and not settings.n_islands:
            raise ValueError(
                "Workers score chromosomes that may never be needed, which max_evaluations rules "
                "out. Leave out n_jobs, or use cptgaisl, whose islands need no such guesses."
            )
        self.settings = replace(
            settings,
            operators=self.kind if self.custom is None else "custom",
            p_changepoint=p_changepoint,
            min_dist=space.min_dist,
            max_changepoints=most,
            n_changepoints=None if settings.n_changepoints is None else most,
            max_evaluations=self.budget,
            suggestions=[problem.to_positions(c).tolist() for c, _ in self.given],
            candidates=problem.to_positions(space.candidates or ()).tolist() or (),
        )
        self.interval = settings.migration_interval or 1
        self.limit = -(-settings.max_generations // self.interval)
        self.limited_by = "max_generations"
        if 0 < settings.max_migrations <= self.limit:
            both = settings.max_migrations == self.limit
            self.limit = settings.max_migrations
            self.limited_by = "max_migrations and max_generations" if both else "max_migrations"
        self.least_generations = self.count * self.interval * min(self.limit, settings.patience)
        # A user's operators may keep to part of the space, which seeds and polish would leave.
        custom = self.custom
        self.memetic = self.kind == "refined" and not (
            custom and (custom.initialize or custom.crossover or custom.mutate)
        )
        self.pool: Pool | None = None
        self.exact: Chromosome | None = None
        self.hints: tuple[int, ...] = ()
        self.spent = 0  # scores before the islands' own

    def _evaluator(self, watch: Watch, share: float) -> Evaluator:
        """It may use this share of the evaluations that are left. One is kept for the answer."""
        scorer: Scorer
        if self.pool is None:
            scorer = self.space.scorer(self.problem, watch, self.memetic)
        else:
            scorer = PythonScorer(self.pool, len(self.space.ranges), watch)
            scorer = Counting(scorer, self.space.fewest) if self.space.fewest else scorer
        evaluator = Evaluator(scorer, self.space)
        if self.budget is not None:
            evaluator.limit = int(share * (self.budget - self.reserved - self.spent))
        return evaluator

    def _breeder(self, seed: int, watch: Watch) -> Breeder:
        if self.kind != "refined":
            return (PaperBreeder if self.kind == "paper" else AmocBreeder)(self.space, *self.rates)
        breeder = RefinedBreeder(self.space, *self.rates, self.hints)
        if self.custom is None:
            return breeder
        return HookBreeder(
            breeder, Hooks(self.custom, self.problem, self.space, self.rates, seed), watch
        )

    def _seeds(self, watch: Watch) -> list[Chromosome]:
        """The proven optimum if it is within reach, and members that are likely to be good."""
        members = []
        if self.space.candidates is None and self.budget is None and not self.problem.required:
            found = exact_optimum(self.problem, self.space, watch, self.least_generations)
            if found is not None:
                self.exact, self.spent = found
                members.append(self.exact)
        evaluator = self._evaluator(watch, SEEDING_SHARE)
        if self.problem.with_surrogate:
            seeds, self.hints = Seeder(evaluator).members()
            members += seeds
        elif self.exact is None and len(self.given) < self.settings.pop_size:
            if self.budget is None and not self.space.fewest:
                proposed = self.problem.proposals(self.space.places, self.space.min_dist)
                members += [member for member in proposed if self.space.admits(member.changepoints)]
            if not members:
                budget = min(self.least_generations, evaluator.limit)
                members += thinned_members(evaluator, self.space, budget)
        self.spent += evaluator.count
        return [*members, Chromosome((), self.space.lowest_orders)]

    def _starting_members(self, watch: Watch) -> list[Chromosome]:
        members = list(self.given)
        if self.memetic:
            members = list(dict.fromkeys(members + self._seeds(watch)))
        if self.space.fewest and not self.given and not (self.custom and self.custom.initialize):
            # A random member seldom has just so many changepoints.
            if self.space.candidates is None:
                members.append(even_grid(self.space, self.space.fewest))
            else:
                earliest = self.space.first_places[: self.space.fewest]
                members.append(Chromosome(earliest, self.space.lowest_orders))
        if not self.problem.required:
            return members
        return [
            Chromosome(self.space.including(splits, self.problem.required), orders)
            for splits, orders in members or [Chromosome((), self.space.lowest_orders)]
        ]

    def _threads(self, watch: Watch) -> int:
        if self.workers == 1 or self.count == 1 or self.custom is not None:
            return 1
        if self.pool is None:
            work = self.problem.scorer(watch).microseconds(3) * self.least_generations
            return min(self.workers, self.count) if work > WORTH_THREADS else 1
        if self.pool.started:  # each thread waits for a worker process
            self.pool.threads = min(self.workers + 1, self.count)
        return self.pool.threads

    def _migrate(
        self, islands: list[Island], seed: int, record: Record, supervisor: Supervisor
    ) -> None:
        archipelago = Archipelago(islands, self.interval, seed, supervisor.watch)
        helpers: list[threading.Thread] = []
        try:
            while not (record.finished or supervisor.stopped or _out_of_evaluations(islands)):
                for i in range(len(helpers) + 1, self._threads(supervisor.watch)):
                    helper = threading.Thread(target=archipelago.serve, args=(i,), daemon=True)
                    helper.start()
                    helpers.append(helper)
                rounds = 1 if supervisor.callback or supervisor.progress.bar or self.budget else 256
                if self.pool is not None and not helpers:  # look again soon at how slow it is
                    rounds = min(1, record.rounds + 1)
                archipelago.run(record, rounds, bool(helpers))
                if supervisor.callback and record.rounds:
                    supervisor.report(
                        record.rounds * self.interval, *min(i.best() for i in islands)
                    )
        finally:
            archipelago.close()
            for helper in helpers:  # one that is inside a user's function ends by itself
                helper.join(0.3)

    def _evolve(self, supervisor: Supervisor) -> Outcome:
        watch, settings = supervisor.watch, self.settings
        record = Record(self.limit, settings.patience, settings.tol or 0, watch)
        supervisor.record, supervisor.interval = record, self.interval
        members = self._starting_members(watch)
        *seeds, route = island_seeds(settings.seed, self.count + 1)
        islands = [
            Island(
                self._evaluator(watch, 1 / self.count),
                self._breeder(seeds[i], watch),
                size,
                members[i :: self.count],
                seeds[i],
                self.memetic,
                self.custom is None,
            )
            for i, size in enumerate(settings.island_sizes)
        ]
        if settings.n_islands:
            self._migrate(islands, route, record, supervisor)
        elif supervisor.callback is None:
            islands[0].run(record, self.limit)
        else:
            while not (record.finished or supervisor.stopped or _out_of_evaluations(islands)):
                islands[0].run(record, 1)
                supervisor.report(record.rounds, *islands[0].best())
        seen, best = min(island.best() for island in islands)
        best, history = self.exact or best, record.history()
        scorer, cut_short = islands[0].evaluator.scorer, _out_of_evaluations(islands)
        if len(best.changepoints) < self.space.fewest:
            raise ValueError(
                f"No chromosome with {self.space.fewest} changepoints had a finite score."
            )
        limited_by = "max_evaluations" if cut_short else self.limited_by
        warnings = [] if self.exact else supervisor.limit_warning(limited_by)
        if self.memetic and not (self.exact or self.problem.with_surrogate or warnings):
            warnings = late_gain_warning(history, settings.patience)
        outcome = Outcome(
            best,
            final_score(scorer, best, seen, history),
            history,
            record.rounds * self.interval,
            self.spent + sum(island.evaluator.count for island in islands),
            record.converged,
            self.exact is not None,
            settings,
            [island.packed() for island in islands],
            warnings,
        )
        if self.exact or self.budget or not (self.memetic and self.problem.with_surrogate):
            return outcome
        return moved(outcome, *pruned(scorer, best, outcome.score, self.space.n))

    def run(self, progress: Any, callback: Any) -> Outcome:
        if self.problem.function is not None:
            self.pool = Pool(self.problem.function, self.workers, speculative=self.budget is None)
        outcome = None
        try:
            with Supervisor(self.problem, progress, callback) as supervisor:
                outcome = self._evolve(supervisor)
        finally:
            if self.pool is not None:
                self.pool.close(failed=outcome is None)
        outcome = large_enough(self.problem, outcome)
        if self.memetic and self.budget is None:  # These checks take further scores.
            outcome.warnings += self.problem.diagnostic_warnings(outcome.best, outcome.score)
        return outcome
