"""A model's changepoints, with whatever it learns from the data learned along with them."""

from typing import Any

from cpga._checks import jobs, seed_of
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._search.genetic.quick import quick_search, sketch
from cpga._search.local.pruning import large_enough, pruned
from cpga._search.monitor import Monitor
from cpga._search.outcome import Outcome, moved, rescored
from cpga._search.space import Space

SEARCH = {  # the arguments of searched(), with detect's defaults
    "min_dist": None,
    "max_changepoints": None,
    "n_changepoints": None,
    "seed": 0,
    "n_jobs": 1,
    "progress": "auto",
}
REVISIONS = 2  # a third seldom moves more than one borderline value


def space_of(
    model: Model, min_dist: Any, max_changepoints: Any, n_changepoints: Any = None
) -> Space:
    if n_changepoints is not None and model.stored.arguments.get("min_shift"):
        raise ValueError("n_changepoints and min_shift contradict each other: leave one out.")
    least = model.usual_least if min_dist is None else min_dist
    return Space.of(model, least, max_changepoints, n_changepoints)


def _stand_in(model: Model, space: Space) -> Model:
    """The model; or where its shared terms make it slow, one with those estimated once and held."""
    first = model.frozen(((), space.lowest_orders))
    return model if first is None else model.frozen(sketch(first, space, Watch())[0]) or model


def _search(model: Model, space: Space, seed: int, monitor: Monitor) -> Outcome:
    stand_in = _stand_in(model, space)
    outcome = quick_search(stand_in, space, seed, monitor)
    if stand_in is model:
        return outcome
    scorer = space.scorer(model, monitor.watch, guided=True)
    outcome = rescored(outcome, scorer.evaluate(*outcome.best))
    return moved(outcome, *pruned(scorer, outcome.best, outcome.score, space.n))


def started(model: Model, min_dist: Any, watch: Watch) -> Model:
    least = space_of(model, min_dist, None).min_dist
    return model.started(lambda part: sketch(part, Space.of(part, least, None), watch)[0])


def searched(
    model: Model,
    min_dist: Any,
    max_changepoints: Any,
    seed: Any,
    n_jobs: Any,
    progress: Any,
    n_changepoints: Any = None,
) -> tuple[Model, Outcome]:
    jobs(n_jobs)
    seed, space = seed_of(seed), space_of(model, min_dist, max_changepoints, n_changepoints)
    with Monitor(model, progress) as monitor:
        model = started(model, min_dist, monitor.watch)
        for _ in range(REVISIONS if model.learns else 0):
            revised = model.revised(sketch(_stand_in(model, space), space, monitor.watch)[0])
            if revised is None:
                break
            model, space = revised, space_of(revised, min_dist, max_changepoints, n_changepoints)
        outcome = large_enough(model, _search(model, space, seed, monitor))
    if len(outcome.best[0]) < space.fewest:
        raise ValueError(f"n_changepoints={space.fewest} leaves too few values to fit this model.")
    outcome.settings = {
        "method": "detect",
        "min_dist": space.min_dist,
        "max_changepoints": space.most,
        **({} if n_changepoints is None else {"n_changepoints": space.most}),
        **outcome.settings,
        "seed": seed,
        "n_jobs": int(n_jobs),
    }
    return model, outcome


def cap_doubt(model: Model, outcome: Outcome) -> list[str]:
    """Whether the score would be lower without the cap on changepoints."""
    most, wider = (
        outcome.settings["max_changepoints"],
        space_of(model, outcome.settings["min_dist"], None),
    )
    if "n_changepoints" in outcome.settings or not 0 < most < wider.most:
        return []
    best, score = sketch(model, wider, Watch())
    if len(best[0]) <= most or score >= outcome.score:
        return []
    return [
        f"The search hit its limit of {most} changepoints, and more would score better. "
        "Try a larger max_changepoints."
    ]
