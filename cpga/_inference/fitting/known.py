"""Changes at dates that the caller gives. They are always in the fit, and are not searched for."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.problem import Problem
from cpga._contract.scorer import Scorer
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._scorers.compiled import DiscountedScorer
from cpga._series import Series
from cpga._series.labels import position_of
from cpga._series.values import where

MAX_DEVIANCE = 200  # No change can gain or lose more than this for each value.


def known_positions(series: Series, known: Any) -> tuple[int, ...]:
    """From the label of the first value after each change, in any order."""
    if known is None:
        return ()
    labels = [known] if isinstance(known, str) or not np.iterable(known) else known
    return tuple(sorted(position_of(series, label, "known") for label in labels))


def known_splits(model: Model, positions: Sequence[int]) -> tuple[int, ...]:
    """The number of observed values before each, checked to leave regimes that can be fitted."""
    splits = np.searchsorted(model.series.observed, positions)
    lengths = np.diff([0, *splits, model.size])
    if len(splits) and lengths.min() < model.min_regime_length:
        at = positions[min(int(lengths.argmin()), len(splits) - 1)]
        raise ValueError(
            f"The known change at {where(at, model.series.index)} leaves a regime of "
            f"{lengths.min()} observed values, and this model needs {model.min_regime_length}."
        )
    return tuple(splits.tolist())


def search_penalty(model: Model, splits: Sequence[int]) -> float:
    """What the criterion would charge for finding these changes, beyond their sizes' BIC."""
    if not splits:
        return 0.0
    penalty, log_n = model.penalty, math.log(model.size)
    lengths = float(np.log(np.diff([0, *splits, model.size])).sum()) - log_n
    charge = penalty["per_change"] * len(splits) + penalty["per_length"] * lengths
    return max(0.0, charge - len(splits) * model.n_change_parameters * log_n)


class WithKnownChanges(Problem):
    """A model with so large a discount at the known changes that none is ever dropped."""

    with_surrogate = True

    def __init__(self, model: Model, splits: tuple[int, ...]) -> None:
        self.model, self.required = model, splits
        self.n = model.n
        self.size = model.size
        self.ranges = model.ranges
        self.min_regime_length = model.min_regime_length
        self.hints = model.hints

    def scorer(self, watch: Watch, with_surrogate: bool = False) -> Scorer:
        discounts = np.zeros(self.size)
        discounts[list(self.required)] = MAX_DEVIANCE * self.size
        return DiscountedScorer(self.model.scorer(watch, with_surrogate), discounts)

    def size_over_min_shift(self, best: Chromosome) -> np.ndarray:
        sizes = self.model.size_over_min_shift(best)
        return (
            np.where(np.isin(best.changepoints, self.required), np.inf, sizes)
            if len(sizes)
            else sizes
        )
