"""How sure each change is, and which changes undo each other."""

import dataclasses
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._inference.uncertainty.intervals import evidence
from cpga._inference.uncertainty.significance import tail_bound
from cpga._models.catalogue import build_model
from cpga._models.families.stand_ins import stand_in_for
from cpga._models.model import Model

RETURNED = 1 / 3  # A departure has returned when at most this share of it is left.


def _refitted(model: Model, best: Chromosome, **arguments: Any) -> Model:
    stored = (stand_in_for(model, best) or model).stored.with_arguments(min_shift=None, **arguments)
    return build_model(dataclasses.replace(stored, kind="ARMAObjective"))


def searched_pvalues(model: Model, best: Chromosome) -> np.ndarray:
    """For each change that a search found, given the others: a bound from its gain in mBIC.

    The errors get an AR term if they had none, so that the bound allows for autocorrelation.
    """
    if not best.changepoints:
        return np.empty(0)
    (low, high), (p, q) = model.ranges["ar"], best.orders
    order: dict[str, Any] = (
        {"ar": (low, 1)}
        if high == q == 0 and model.df_resid > 2 * len(best.changepoints) + 4
        else {}
    )
    if model.stored.names or model.spec.change == "all":
        order = {}
    refitted = _refitted(model, best, criterion="mbic", **order)
    if model.stored.kind == "chromosome":  # Its noise is known from the whole genome.
        refitted = model
    orders = min(max(p, 1), refitted.ranges["ar"][1]), q
    persistence = np.clip(
        max(ar.sum() for ar in refitted.residuals(Chromosome(best.changepoints, orders)).ar),
        0,
        0.999,
    )
    effective = model.df_resid * (1 - persistence) / (1 + persistence)
    gains = np.nan_to_num(evidence(refitted, Chromosome(best.changepoints, orders)), nan=-np.inf)
    return np.array(
        [
            tail_bound(gain, effective, model.df_resid, model.min_regime_length.bit_length())
            for gain in gains
        ]
    )


def episodes(changepoints: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """A number from 1 up for both ends of each departure that returns, and NaN for other changes.

    One change may lie between the ends. The briefest departures are paired first. A change whose
    size is NaN belongs to none.
    """
    levels, pairs = np.append(0, np.nancumsum(sizes)), []
    for first in range(len(sizes) - 1):
        for last in range(first + 1, min(first + 3, len(sizes))):
            if np.isnan(sizes[first : last + 1]).any():
                continue
            away = (levels[first + 1 : last + 1] - levels[first]) * np.sign(sizes[first])
            if abs(levels[last + 1] - levels[first]) <= RETURNED * away.max() < away.min():
                pairs.append((changepoints[last] - changepoints[first], first, last))
    taken, chosen = np.zeros(len(sizes), dtype=bool), []
    for _, first, last in sorted(pairs):
        if not taken[first : last + 1].any():
            taken[first : last + 1] = True
            chosen.append([first, last])
    numbers = np.full(len(sizes), np.nan)
    for number, ends in enumerate(sorted(chosen), 1):
        numbers[ends] = number
    return numbers
