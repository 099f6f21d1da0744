"""Changes at dates that the caller gives. They are always in the fit, and are not searched for."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._contract.problem import Problem
from cpga._contract.scorer import Scorer
from cpga._contract.users import PythonProblem
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._scorers.compiled import DiscountedScorer
from cpga._series import Series
from cpga._series.labels import position_of
from cpga._series.values import where

MAX_DEVIANCE = 200  # No change can gain or lose more than this for each value.


def known_positions(series: Series, known: Any) -> Sequence[int]:
    """From the label of the first value after each change, in any order."""
    if known is None:
        return ()
    labels = [known] if isinstance(known, str) or not np.iterable(known) else known
    return sorted(position_of(series, label, "known") for label in labels) or ()


def labels_alone(n: int, y: Series | None) -> Series:
    """For a user's objective, which counts every position, whether or not it has a value."""
    return Series(np.zeros(n), None if y is None else y.index)


def series_of(problem: Problem) -> Series:
    if isinstance(problem, Model):
        return problem.series
    return labels_alone(problem.n, problem.series if isinstance(problem, PythonProblem) else None)


def known_splits(model: Problem, positions: Sequence[int]) -> tuple[int, ...]:
    """The number of observed values before each, checked to leave regimes that can be fitted."""
    splits = np.searchsorted(series_of(model).observed, positions)
    lengths = np.diff([0, *splits, model.size])
    if len(splits) and lengths.min() < model.min_regime_length:
        at = positions[min(int(lengths.argmin()), len(splits) - 1)]
        raise ValueError(
            f"The known change at {where(at, series_of(model).index)} leaves a regime of "
            f"{lengths.min()} observed values, and this model needs {model.min_regime_length}."
        )
    return tuple(splits.tolist())


def search_penalty(model: Problem, splits: Sequence[int]) -> float:
    """What the criterion would charge for finding these changes, beyond their sizes' BIC."""
    if not splits or not isinstance(model, Model):
        return 0.0
    penalty, log_n = model.penalty, math.log(model.size)
    lengths = float(np.log(np.diff([0, *splits, model.size])).sum()) - log_n
    charge = penalty["per_change"] * len(splits) + penalty["per_length"] * lengths
    return max(0.0, charge - len(splits) * model.n_change_parameters * log_n)


class WithKnownChanges(Problem):
    """A problem with so large a discount at the known changes that none is ever dropped."""

    def __init__(self, model: Problem, splits: tuple[int, ...]) -> None:
        self.model, self.required = model, splits
        self.n = model.n
        self.size = model.size
        self.ranges = model.ranges
        self.min_regime_length = model.min_regime_length
        self.hints = model.hints
        self.with_surrogate, self.has_min_shift = model.with_surrogate, model.has_min_shift
        self.discount: float = MAX_DEVIANCE * self.size
        if not isinstance(model, Model):  # A user's score may have any scale.
            score = model.scorer(Watch()).evaluate(splits, model.lowest_orders)
            self.discount *= max(1.0, abs(score)) if math.isfinite(score) else 1
        if model.function is not None:
            self.function = self._discounted

    def _discounted(self, chromosome: Chromosome) -> float:
        assert self.model.function is not None
        n_known = len(set(self.required).intersection(chromosome[0]))
        return self.model.function(chromosome) - n_known * self.discount

    def scorer(self, watch: Watch, with_surrogate: bool = False) -> Scorer:
        discounts = np.zeros(self.size)
        discounts[list(self.required)] = self.discount
        return DiscountedScorer(self.model.scorer(watch, with_surrogate), discounts)

    def proposals(self, places: np.ndarray, min_dist: int) -> list[Chromosome]:
        return self.model.proposals(places, min_dist)

    def diagnostic_warnings(self, best: Chromosome, score: float) -> list[str]:
        return self.model.diagnostic_warnings(best, score + len(self.required) * self.discount)

    def to_splits(self, name: str, changepoints: Any) -> tuple[int, ...]:
        return self.model.to_splits(name, changepoints)

    def to_positions(self, splits: Sequence[int]) -> np.ndarray:
        return self.model.to_positions(splits)

    def size_over_min_shift(self, best: Chromosome) -> np.ndarray:
        sizes = self.model.size_over_min_shift(best)
        if len(sizes):
            return np.where(np.isin(best.changepoints, self.required), np.inf, sizes)
        return sizes
