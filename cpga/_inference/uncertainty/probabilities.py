"""The chance of a change at each position, under the weights exp(-score / 2)."""

import numpy as np

from cpga._checks import Chromosome, warn
from cpga._contract.problem import Problem
from cpga._inference.answer import Answer
from cpga._inference.fitting.known import WithKnownChanges
from cpga._prediction.regression import with_autocorrelation
from cpga._runtime import Watch
from cpga._search.compiled import Evaluator, island_seeds, sample_changepoints
from cpga._search.space import Space

N_CHAINS = 4
MIN_STEPS, STEPS_A_PLACE = 30_000, 100  # of each chain
BUDGET = 2e6  # microseconds a chain, by the scorer's estimate, which a longer series stays within
MAX_ERROR = 0.05  # A chance with a larger standard error, judged from the chains, gets a warning.


def _target(answer: Answer) -> tuple[Problem, Space]:
    """The objective, and the chromosomes that its search allowed."""
    problem, space = answer.objective, answer.space
    if problem.has_min_shift:
        raise ValueError("probabilities weighs shifts of every size: fit again without min_shift.")
    if answer.builtin is not None and answer.builtin.variance_inflation > 1:
        problem = with_autocorrelation(answer.builtin, answer.outcome.best)[0]
    if known := answer.outcome.best.keeping(answer.is_known).changepoints:
        problem, space = WithKnownChanges(problem, known), space.widened(known)
    return problem, space


def _starts(answer: Answer, space: Space) -> list[Chromosome]:
    """The answer, and the best members that have other numbers of changes."""
    outcome = answer.outcome
    by_number = {len(outcome.best.changepoints): outcome.best}
    if not outcome.settings.known:
        for member, score in answer.population:
            if score < np.inf and len(member.changepoints) >= space.fewest:
                by_number.setdefault(len(member.changepoints), member)
    return (list(by_number.values()) * N_CHAINS)[:N_CHAINS]


def chances(answer: Answer, n_steps: int | None, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """By changepoint from 1 to n - 1, and by the number of changes from 0."""
    problem, space = _target(answer)
    places, by_position = space.places, np.zeros(answer.n - 1)
    if len(places) == 0:
        return by_position, np.ones(1)
    if n_steps is None:
        cost = problem.scorer(Watch()).microseconds(len(answer.changepoints))
        n_steps = MIN_STEPS + int(min(STEPS_A_PLACE * len(places), BUDGET / cost))
    chains, streams = [], island_seeds(seed, N_CHAINS)
    for (splits, orders), stream in zip(_starts(answer, space), streams, strict=True):
        start = Chromosome(tuple(places.searchsorted(splits).tolist()), orders)
        evaluator = Evaluator(problem.scorer(Watch()), space)
        chains.append(sample_changepoints(evaluator, places, start, n_steps, stream))
    by_place, by_number = (np.array(part) for part in zip(*chains, strict=True))
    error = np.hstack([by_place, by_number]).std(axis=0, ddof=1).max() / np.sqrt(N_CHAINS)
    if error > MAX_ERROR:
        warn(
            f"The chains disagree: some probabilities are uncertain by {2 * error:.2f}. Try "
            f"n_steps={10 * n_steps}."
        )
    by_position[answer.positions(places.tolist()) - 1] = by_place.mean(axis=0)
    return by_position, np.trim_zeros(by_number.mean(axis=0), "b")
