"""How much each change matters, how sure it is, and which changes undo each other."""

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


def _refitted(model: Model, best: Chromosome, exog: bool = True, **arguments: Any) -> Model:
    stored = (stand_in_for(model, best) or model).stored.with_arguments(min_shift=None, **arguments)
    return build_model(
        dataclasses.replace(stored, kind="ARMAObjective", exog=stored.exog if exog else {})
    )


def importances(model: Model, best: Chromosome) -> np.ndarray:
    """The share of the series' variation, less its cycles, that the fit loses without each change.

    For a least-squares fit this is (RSS without it - RSS) / TSS. It is computed from likelihoods
    under independent errors, as Cox and Snell's R² is, so it extends to variances.
    """
    if not best.changepoints:
        return np.empty(0)
    independent: dict[str, Any] = {"ar": 0, "ma": 0, "d": 0, "periodic": False, "criterion": 0}
    if model.spec.change == "all":  # There the autocorrelation is what changes.
        del independent["ar"]
    if model.spec.family == "count":  # The variation is that of the rates.
        exposure = 1 if model.stored.exposure is None else model.stored.exposure
        series = dataclasses.replace(
            model.series, values=model.series.values / np.where(exposure, exposure, 1)
        )
        stored = model.stored.with_arguments(family="gaussian", ar=0)
        model = build_model(dataclasses.replace(stored, series=series, exposure=None))
    full = _refitted(model, best, **independent)
    flat = _refitted(
        model, best, False, **independent | {"change": "mean", "trend": False, "ar": 0}
    )
    orders = tuple(low for low, _ in full.ranges.values())
    fitted = full.residuals(Chromosome(best.changepoints, orders))
    constant = flat.residuals(Chromosome((), (0, 0)))
    n, explained = len(fitted.resid), 2 * (fitted.loglik - constant.loglik)
    losses = np.fmax(0, evidence(full, Chromosome(best.changepoints, orders)))
    return np.clip(np.exp(np.minimum(0, losses - explained) / n) - np.exp(-explained / n), 0, 1)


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
