"""A model's changepoints, with whatever it learns from the data learned along with them."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cpga._checks import Chromosome, seed_of
from cpga._contract.problem import Problem
from cpga._inference.fitting.known import WithKnownChanges, known_splits, search_penalty
from cpga._inference.uncertainty.intervals import evidence
from cpga._models.families.stand_ins import stand_in_for
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._search.genetic.quick import approximate_search, quick_search
from cpga._search.local.pruning import adjusted, beyond_doubt, large_enough, pruned
from cpga._search.outcome import Outcome, moved, rescored
from cpga._search.settings import SearchSettings
from cpga._search.space import Space
from cpga._search.supervisor import Supervisor
from cpga._spelling import analyze_name, named, passed

BRIEF_SHARE, MAX_BRIEF = 0.04, 40  # A frame's regime is brief below this share, or this length.
BEYOND_DOUBT = 20  # evidence that noise gives about once in 20,000 tries
QUICK_SCORE = 500  # microseconds, by the scorer's own estimate
REVISIONS = 2  # a third seldom moves more than one borderline value


def space_of(model: Model, search: SearchSettings) -> Space:
    min_dist = model.default_min_dist if search.min_dist is None else search.min_dist
    return Space.of(model, min_dist, search.max_changepoints, search.n_changepoints)


def rough_answer(model: Model, min_dist: int | None = None) -> tuple[Chromosome, float]:
    """The best seed with any number of changes, and its score."""
    return approximate_search(model, space_of(model, SearchSettings(min_dist=min_dist)), Watch())


def _with_known(model: Model, known: Sequence[int], stand_in: Model | None = None) -> Problem:
    """The problem to search. Positions are the model's, since a stand-in may have closed gaps."""
    searched = stand_in or model
    return WithKnownChanges(searched, known_splits(model, known)) if known else searched


def _stand_in(model: Model, space: Space, known: Sequence[int]) -> Model:
    """The model; or where its shared terms make it slow, one with those estimated once and held."""
    first = stand_in_for(model, None)
    if first is None:
        return model
    rough, _ = approximate_search(_with_known(model, known, first), space, Watch())
    return stand_in_for(model, rough) or model


def _search(
    model: Model, space: Space, known: Sequence[int], seed: int, supervisor: Supervisor
) -> Outcome:
    stand_in, problem = _stand_in(model, space, known), _with_known(model, known)
    outcome = quick_search(_with_known(model, known, stand_in), space, seed, supervisor)
    if stand_in is not model:
        scorer = space.scorer(problem, supervisor.watch, with_surrogate=True)
        certain = beyond_doubt(stand_in.scorer(supervisor.watch), outcome.best)
        outcome = rescored(outcome, scorer.evaluate(*outcome.best))
        starts, m = [(outcome.score, outcome.best)], len(outcome.best.changepoints)
        if not known and scorer.microseconds(m) < QUICK_SCORE:
            # The stand-in may just have missed a change, or a pair of them.
            for more in range(m + 1, min(m + 2, space.most) + 1):
                exactly = dataclasses.replace(space, most=more, fewest=more)
                start = approximate_search(stand_in, exactly, supervisor.watch)[0]
                starts.append((scorer.evaluate(*start), start))
        score, start = min(starts)
        best, score = adjusted(scorer, start, score, space, problem)
        if not certain.issuperset(best.changepoints):
            best, score = pruned(scorer, best, score, space.n)
        outcome = moved(outcome, best, score)
    outcome = outcome if space.fewest else large_enough(problem, outcome)
    if not known:
        return outcome
    score = model.scorer(Watch()).evaluate(*outcome.best)
    return rescored(outcome, score - search_penalty(model, problem.required))


def _without_faint_pulses(frame: Model, outcome: Outcome, known: Sequence[int]) -> Outcome:
    """Among many columns some values are always extreme, so a brief regime needs more evidence."""
    given, scorer = known_splits(frame, known), frame.scorer(Watch())
    while splits := outcome.best.changepoints:
        lengths, strengths = np.diff([0, *splits, frame.size]), evidence(frame, outcome.best)
        brief = np.minimum(lengths[:-1], lengths[1:]) < min(MAX_BRIEF, BRIEF_SHARE * frame.size)
        strengths[~brief | np.isin(splits, given)] = np.inf
        if strengths.min() >= BEYOND_DOUBT:
            break
        best = outcome.best.keeping(np.arange(len(splits)) != strengths.argmin())
        outcome = moved(outcome, best, scorer.evaluate(*best) - search_penalty(frame, given))
    return outcome


def _checked_fit(model: Model, splits: tuple[int, ...]) -> tuple[Chromosome, float]:
    best, score = model.best_orders(splits)
    if score == math.inf:
        raise ValueError(
            "This model cannot be fitted with these changes: they leave too few values, or one of "
            "them repeats a column of exog."
        )
    return best, score - search_penalty(model, splits)


def _with_settings(outcome: Outcome, search: SearchSettings, min_dist: int, most: int) -> Outcome:
    outcome.settings = dataclasses.replace(
        search,
        min_dist=min_dist,
        max_changepoints=most,
        n_changepoints=None if search.n_changepoints is None else most,
        pop_size=outcome.settings.pop_size,
        patience=outcome.settings.patience,
    )
    return outcome


def fitted_at(
    model: Model, splits: tuple[int, ...], search: SearchSettings
) -> tuple[Model, Outcome]:
    """The fit at these changepoints, with the best orders, scored as if they were all known."""
    best, score = _checked_fit(model, splits)
    # Outliers stay as they are, since the changepoints count the values that are not outliers.
    if model.learns and not model.spec.outliers:
        model = model.revised(best) or model
        best, score = _checked_fit(model, splits)
    space = space_of(model, search)
    shortest = int(np.diff([0, *splits, model.size]).min()) if splits else space.min_dist
    outcome = Outcome.at(best, score, 1, False)
    return model, _with_settings(outcome, search, min(space.min_dist, shortest), space.most)


def search_model(
    model: Model, search: SearchSettings, progress: Any = False
) -> tuple[Model, Outcome]:
    space, known = space_of(model, search), search.known
    with Supervisor(model, progress) as supervisor:
        model = model.initialised(lambda part: rough_answer(part, space.min_dist)[0])
        for _ in range(REVISIONS if model.learns else 0):
            wide = space.widened(known_splits(model, known))
            problem = _with_known(model, known, _stand_in(model, wide, known))
            revised = model.revised(approximate_search(problem, wide, supervisor.watch)[0])
            if revised is None:
                break
            model, space = revised, space_of(revised, search)
        wide = space.widened(known_splits(model, known))
        if known and space.most == 0:
            outcome = Outcome.at(*_checked_fit(model, known_splits(model, known)), 1, True)
        else:
            outcome = _search(model, wide, known, seed_of(search.seed), supervisor)
        if model.stored.names and search.min_dist is None and not wide.fewest:
            outcome = _without_faint_pulses(model, outcome, known)
    if len(outcome.best.changepoints) < wide.fewest:
        raise ValueError(
            f"{passed('n_changepoints', space.fewest)} leaves too few values to fit this model."
        )
    return model, _with_settings(outcome, search, wide.min_dist, space.most)


def cap_warning(model: Model, outcome: Outcome) -> list[str]:
    """Whether the score would be lower without the cap on changepoints."""
    settings, most = outcome.settings, outcome.settings.max_changepoints
    if not most or settings.known or settings.n_changepoints is not None:
        return []
    if most >= Space.of(model, settings.min_dist, None).most:
        return []
    best, score = rough_answer(model, settings.min_dist)
    if len(best.changepoints) <= most or score >= outcome.score:
        return []
    return [
        f"The search hit its limit of {most} changepoints, and more would score better. Try a "
        f"larger {named('max_changepoints')}."
    ]


def short_regime_warning(model: Model, outcome: Outcome) -> list[str]:
    """Whether a minimum regime length that the caller did not set may have moved a date."""
    min_dist, lengths = model.default_min_dist, np.diff([0, *outcome.best.changepoints, model.size])
    # Outliers are set aside up to two at a time, so with outliers a regime of three is exact.
    if not (3 < min_dist == outcome.settings.min_dist and len(lengths) > 1 and min_dist in lengths):
        return []
    return [
        f"A regime has {min_dist} values, the fewest that this model allows. If the true one is "
        f"shorter, its dates are off. Try {passed('change', 'mean')}, {passed('outliers', True)}, "
        f"or {analyze_name()}."
    ]
