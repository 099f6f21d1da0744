"""Another answer that scores nearly as well as the one that was found."""

from dataclasses import replace

import numpy as np

from cpga._checks import Chromosome
from cpga._inference.answer import Answer
from cpga._runtime import Watch
from cpga._search.genetic.quick import approximate_search

NEAR = 2  # A difference in BIC below this is hardly worth a mention (Kass and Raftery, 1995).
APART = 0.05  # of the length: a changepoint that moves further is another change
AFFORDABLE = 100  # microseconds a score, by the scorer's estimate, up to which rivals are sought


def near_tie(answer: Answer) -> tuple[Chromosome, float] | None:
    """The best answer with other changes, and how much worse it scores, if that is little."""
    model, outcome, settings = answer.model, answer.outcome, answer.outcome.settings
    if settings.known or settings.candidates or model.has_min_shift or settings.method == "fit":
        return None
    splits, scorer = outcome.best.changepoints, model.scorer(Watch())
    rivals = list(answer.population)
    if settings.n_changepoints is None and scorer.microseconds(len(splits)) < AFFORDABLE:
        for count in len(splits) - 1, len(splits) + 1:
            if 0 <= count <= answer.space.most:
                space = replace(answer.space, most=count, fewest=count)
                rivals.append(approximate_search(model, space, Watch()))
    for rival, score in sorted(rivals, key=lambda pair: pair[1]):
        if not 0 <= score - outcome.score <= NEAR:
            continue
        if len(rival.changepoints) != len(splits):
            return rival, score - outcome.score
        if (np.abs(np.subtract(rival.changepoints, splits)) > APART * model.size).any():
            return rival, score - outcome.score
    return None
