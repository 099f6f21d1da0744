"""The everyday call."""

import dataclasses
from typing import Any

import numpy as np

from cpga._checks import Order, jobs, seed_of, warn
from cpga._doubts import model_doubts
from cpga._objectives.builtin import ARMAObjective
from cpga._result.result import Result
from cpga._search.evaluator import Evaluator
from cpga._search.evolution import island_seeds
from cpga._search.exact import exact_optimum
from cpga._search.island import Island, Record
from cpga._search.monitor import Monitor
from cpga._search.outcome import Outcome, alone, settle
from cpga._search.refined import RefinedBreeder
from cpga._search.seeding import Seeder
from cpga._search.space import Space

POP_SIZE = 24
PATIENCE = 500  # generations, where scores are cheap
BUDGET = 100_000  # microseconds for that patience, by the scorer's own estimate, where they are not


def _search(objective: ARMAObjective, space: Space, seed: int, monitor: Monitor) -> Outcome:
    watch = monitor.watch
    found = exact_optimum(objective, space, watch)
    if found is not None:
        best, count = found
        score = objective._scorer(watch).evaluate(*best)
        return Outcome(
            best, score, np.array([score]), 0, count, True, True, {}, [alone(best, score)]
        )
    evaluator = Evaluator(objective._scorer(watch, guided=True), space)
    members, hints = Seeder(evaluator).members()
    affordable = int(BUDGET / evaluator.scorer.microseconds(len(members[0][0])))
    patience = max(10, min(PATIENCE, affordable))
    size = max(len(members), 2, min(POP_SIZE, affordable))
    breeder = RefinedBreeder(space, 0.5, 0.8, min(10 / space.n, 0.25), hints)
    island = Island(evaluator, breeder, size, members, island_seeds(seed, 1)[0], True, False)
    # With thousands of changepoints some nudge always gains a little, so the tolerance grows.
    tolerance = 1e-3 if len(members[0][0]) < 50 else 0.02 * len(members[0][0])
    monitor.record = record = Record(20 * patience, patience, tolerance, watch)
    island.run(record, record.limit)
    seen, best = island.best()
    history = record.history()
    doubt = (
        "The search stopped at its limit while it was still improving. Try cpga.cptgaisl on the "
        "same ARMAObjective, with these changepoints as suggestions."
    )
    return Outcome(
        best,
        settle(evaluator.scorer, best, seen, history),
        history,
        record.rounds,
        evaluator.count,
        record.converged,
        False,
        {"pop_size": size, "patience": patience},
        [island.packed()],
        [] if record.converged else [doubt],
    )


def _wants_more(objective: ARMAObjective, space: Space, score: float, monitor: Monitor) -> bool:
    """Whether the score would be lower without the cap on changepoints."""
    wider = dataclasses.replace(space, most=Space.of(objective, space.min_dist, None).most)
    if wider.most <= space.most:
        return False
    scorer = objective._scorer(monitor.watch, guided=True)
    best = Seeder(Evaluator(scorer, wider)).members()[0][0]
    return len(best[0]) > space.most and scorer.evaluate(*best) < score


def detect(
    y: Any,
    *,
    change: str = "mean",
    trend: bool = False,
    period: int | None = None,
    exog: Any = None,
    ar: Order = (0, 3),
    ma: Order = 0,
    criterion: str | float = "mbic",
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    seed: int | None = 0,
    n_jobs: int = 1,
    progress: bool | str = "auto",
) -> Result:
    """Find the changepoints of a series, and the autocorrelation of its noise along with them.

    The answer is exact where enumeration or dynamic programming can prove it. Otherwise it is the
    best that a short refined search finds. A `ChangepointWarning` says when it deserves doubt.

    Parameters
    ----------
    y, change, trend, period, exog, ar, ma, criterion
        The data and the model, as in `ARMAObjective`.
    min_dist : int, optional
        The least number of observed values in any regime: by default 2, or the model's own least.
    max_changepoints : int, optional
    seed : int or None
        One seed gives one result. None draws a seed, and records it.
    n_jobs : int
        The most cores to use. The search is too short to gain from more than one.
    progress : "auto" or bool
        "auto" shows a bar on a terminal, after the first second.

    Examples
    --------
    >>> import cpga
    >>> y = cpga.ts_sim(600, changepoints=[150, 400], shifts=[5, -1], ar=[0.6], seed=3)
    >>> result = cpga.detect(y)
    >>> result.changepoints, result.orders
    (array([150, 400]), {'ar': 1, 'ma': 0})
    """
    jobs(n_jobs)
    seed = seed_of(seed)
    objective = ARMAObjective(
        y, change=change, trend=trend, period=period, exog=exog, ar=ar, ma=ma, criterion=criterion
    )
    least = max(2, objective._least) if min_dist is None else min_dist
    space = Space.of(objective, least, max_changepoints)
    with Monitor(objective, progress) as monitor:
        outcome = _search(objective, space, seed, monitor)
        if max_changepoints and _wants_more(objective, space, outcome.score, monitor):
            outcome.warnings.append(
                f"The search hit its limit of {space.most} changepoints, and more would score "
                "better. Try a larger max_changepoints."
            )
    outcome.settings = {
        "method": "detect",
        "min_dist": space.min_dist,
        "max_changepoints": space.most,
        **outcome.settings,
        "seed": seed,
        "n_jobs": int(n_jobs),
    }
    outcome.warnings += model_doubts(objective, outcome.best, outcome.score)
    for message in outcome.warnings:
        warn(message)
    return Result._of(objective, outcome)
