"""The p-values after a search. None depends on the criterion that chose the changes."""

import dataclasses
import math
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._inference.fitting.search import rough_answer
from cpga._inference.uncertainty.intervals import evidence
from cpga._inference.uncertainty.largest_ratio import largest_ratio_pvalue, persistence_of
from cpga._models.catalogue import build_model
from cpga._models.data.stored import FrameColumn
from cpga._models.families.stand_ins import stand_in_for
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._search.genetic.quick import approximate_search
from cpga._search.space import Space

TRIM = 0.05  # the share at each end that the test for one change leaves out, as amoc_test does
SHARE_OF_ONE = 0.8  # of the level. The rest is for several changes, which one alone may not show.
BEYOND_DOUBT = 1e-6  # Below this p-value for one change, several are not searched for.


def tail_bound(gain: float, effective_size: float, size: int, regime: int) -> float:
    """On the chance that noise gains this much in mBIC, with `regime` parameters a change.

    It lies above the simulated 5% and 1% points for levels, bends and trends, with n = 10 to 1000
    and phi = 0 to 1. With many independent values, few series gain at all.
    """
    if gain <= 0:
        return 1.0
    scale = 2.5 + 25 * regime / size + 1.5 * min(1, 4 / effective_size)
    return math.exp(min(0, math.log(min(1, 3 / effective_size + 0.03)) - gain / scale))


def _refitted(model: Model, best: Chromosome, **arguments: Any) -> Model:
    stored = (stand_in_for(model, best) or model).stored.with_arguments(min_shift=None, **arguments)
    return build_model(dataclasses.replace(stored, kind="ARMAObjective"))


def _has_plain_ratio(model: Model) -> bool:
    """Whether each change adds the same parameters. A frame's or a regime's choices do not."""
    return not model.stored.names and model.spec.change != "all"


def _reference(model: Model, best: Chromosome, criterion: str | float) -> Model:
    """The model at these orders, but with an AR term, so that a test allows for autocorrelation."""
    if not _has_plain_ratio(model):
        return _refitted(model, best, criterion=criterion)
    p, q = best.orders
    if p == q == 0 and model.df_resid > 2 * len(best.changepoints) + 4:
        p = 1
    return _refitted(model, best, criterion=criterion, ar=p, ma=q)


def _bound(model: Model, fit: Chromosome, gains: Any) -> list[float]:
    persistence = persistence_of(model, fit)
    effective = model.df_resid * (1 - persistence) / (1 + persistence)
    regime = model.min_regime_length.bit_length()
    return [tail_bound(gain, effective, model.df_resid, regime) for gain in gains]


def _of_one_change(model: Model, unchanged: Chromosome) -> float:
    tested = _reference(model, unchanged, 0.0)
    shortest = max(tested.default_min_dist, math.floor(TRIM * tested.size))
    if tested.size < 2 * shortest:
        return 1.0
    best, score = approximate_search(tested, Space.of(tested, shortest, None, 1), Watch())
    ratio = tested.scorer(Watch()).evaluate((), best.orders) - score
    return largest_ratio_pvalue(tested, best, ratio, shortest / tested.size)


def _of_several_changes(model: Model, unchanged: Chromosome) -> float:
    tested = _reference(model, unchanged, "mbic")
    if model.stored.names:  # The columns' errors were learned at the criterion's own changes.
        frame = tuple(FrameColumn(column.name, column.values) for column in model.stored.frame)
        tested = build_model(dataclasses.replace(tested.stored, frame=frame))
        tested = tested.initialised(lambda column: rough_answer(column)[0])
    best, score = rough_answer(tested)
    without, plain = tested.best_orders(())
    return _bound(tested, without, [plain - score if best.changepoints else 0])[0]


def pvalue(model: Model) -> float:
    """Of no change at all: Bonferroni's bound over a test for one change and a test for several."""
    if model.size < 2 * model.min_regime_length:
        return 1.0
    if not _has_plain_ratio(model):
        return _of_several_changes(model, Chromosome((), model.lowest_orders))
    unchanged = model.best_orders(())[0]
    of_one = _of_one_change(model, unchanged) / SHARE_OF_ONE
    if of_one < BEYOND_DOUBT:
        return of_one
    return min(1.0, of_one, _of_several_changes(model, unchanged) / (1 - SHARE_OF_ONE))


def searched_pvalues(model: Model, best: Chromosome) -> np.ndarray:
    """For each change that a search found, given the others: Bai and Perron's (1998) test.

    Its ratio is the largest between its two neighbours, and it could have been in any regime.
    """
    splits = best.changepoints
    if not splits:
        return np.empty(0)
    if model.stored.kind == "chromosome":  # Its noise is known from the whole genome.
        return np.array(_bound(model, best, np.nan_to_num(evidence(model, best))))
    tested = _reference(model, best, 0.0 if _has_plain_ratio(model) else "mbic")
    fit = Chromosome(splits, tested.lowest_orders if _has_plain_ratio(model) else best.orders)
    gains = np.nan_to_num(evidence(tested, fit))
    if not _has_plain_ratio(model):
        return np.maximum(_bound(tested, fit, gains), pvalue(model))
    lengths = np.diff([0, *splits, model.size])
    shares = np.minimum(lengths[:-1], lengths[1:]) / (lengths[:-1] + lengths[1:])
    each = largest_ratio_pvalue(tested, fit, gains, np.minimum(shares, TRIM))
    # No change is surer than that there is one at all, however low the penalty that found it.
    return np.clip(len(splits) * each, pvalue(model), 1)
