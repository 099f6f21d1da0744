"""The search behind detect: an exact route, or one small population on a budget."""

from cpga._checks import Chromosome
from cpga._contract.problem import Problem
from cpga._runtime import Watch
from cpga._search.compiled import Evaluator, Island, Record, RefinedBreeder, Seeder, island_seeds
from cpga._search.exact.optimum import exact_optimum
from cpga._search.local.pruning import hinted, pruned
from cpga._search.outcome import Outcome, final_score, moved
from cpga._search.settings import SearchSettings
from cpga._search.space import Space
from cpga._search.supervisor import Supervisor

POP_SIZE = 24
PATIENCE = 500  # generations, where scores are cheap
BUDGET = 100_000  # microseconds for that patience, by the scorer's own estimate, where they are not
SEED_ENTRIES = 512  # of the cache, for seeding alone, which scores few chromosomes


def quick_search(problem: Problem, space: Space, seed: int, supervisor: Supervisor) -> Outcome:
    watch = supervisor.watch
    proven = None if problem.hints or problem.required else exact_optimum(problem, space, watch)
    if proven is not None:
        best, count = proven
        return Outcome.at(best, problem.scorer(watch).evaluate(*best), count, True)
    evaluator = Evaluator(space.scorer(problem, watch, with_surrogate=True), space)
    members, hints = Seeder(evaluator).members()
    members = [
        Chromosome(space.including(splits, problem.required), orders) for splits, orders in members
    ]
    affordable = int(BUDGET / evaluator.scorer.microseconds(len(members[0].changepoints)))
    patience = max(10, min(PATIENCE, affordable))
    size = max(len(members), 2, min(POP_SIZE, affordable))
    breeder = RefinedBreeder(space, 0.5, 0.8, min(10 / space.n, 0.25), hints)
    island = Island(evaluator, breeder, size, members, island_seeds(seed, 1)[0], True, False)
    # With thousands of changepoints some nudge always gains a little, so the tolerance grows.
    tolerance = 1e-3 if len(members[0].changepoints) < 50 else 0.02 * len(members[0].changepoints)
    supervisor.record = record = Record(20 * patience, patience, tolerance, watch)
    island.run(record, record.limit)
    seen, best = island.best()
    history = record.history()
    doubt = (
        "The search stopped at its limit while it was still improving. Try cpga.cptgaisl on the "
        "same ARMAObjective, with these changepoints as suggestions."
    )
    outcome = Outcome(
        best,
        final_score(evaluator.scorer, best, seen, history),
        history,
        record.rounds,
        evaluator.count,
        record.converged,
        False,
        SearchSettings(pop_size=size, patience=patience),
        [island.packed()],
        [] if record.converged else [doubt],
    )
    found = hinted(evaluator.scorer, best, outcome.score, space, problem.hints)
    return moved(outcome, *pruned(evaluator.scorer, *found, space.n))


def approximate_search(problem: Problem, space: Space, watch: Watch) -> tuple[Chromosome, float]:
    """The best seed and its score: nearly always quick_search's answer, in a third of the time."""
    scorer = space.scorer(problem, watch, with_surrogate=True)
    splits, orders = Seeder(Evaluator(scorer, space, SEED_ENTRIES)).best()
    best = Chromosome(space.including(splits, problem.required), orders)
    return hinted(scorer, best, scorer.evaluate(*best), space, problem.hints)
