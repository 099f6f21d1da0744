"""The set of legal chromosomes of one search."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cpga._checks import MAX_GENES, Chromosome, Range, positions, whole
from cpga._contract.problem import Problem
from cpga._contract.scorer import Counting, Scorer
from cpga._runtime import Watch
from cpga._spelling import named, passed


@dataclass(frozen=True)
class Space:
    n: int  # observed values
    min_dist: int
    most: int  # changepoints
    ranges: tuple[Range, ...]
    fewest: int = 0  # or else `most`: exactly that many
    candidates: tuple[int, ...] | None = None  # the only changepoints allowed, if not all are

    @classmethod
    def of(
        cls, problem: Problem, min_dist: Any, max_changepoints: Any, n_changepoints: Any = None
    ) -> "Space":
        n, min_regime_length = problem.size, problem.min_regime_length
        distance = min_regime_length if min_dist is None else whole("min_dist", min_dist, 1, 2**29)
        if distance < min_regime_length:
            raise ValueError(
                f"{named('min_dist')} must be at least {min_regime_length} for this model, not "
                f"{distance}: a shorter regime could be fitted perfectly whatever its values."
            )
        # With most values in regimes of their own the variance, and any criterion, fall unbounded.
        most = max(1, n // 2 - 1)
        if max_changepoints is not None:
            most = whole("max_changepoints", max_changepoints, 0)
        if n_changepoints is not None:
            if problem.has_min_shift:
                raise ValueError(
                    f"{named('n_changepoints')} and {named('min_shift')} contradict each other: "
                    "leave one out."
                )
            wanted, room = whole("n_changepoints", n_changepoints, 0), max(0, n // distance - 1)
            if wanted > room:
                raise ValueError(
                    f"{passed('n_changepoints', wanted)} is impossible: {n} values in regimes of "
                    f"at least {distance} ({named('min_dist')}) leave room for {room}."
                )
            if max_changepoints is not None and wanted > most:
                raise ValueError(
                    f"{passed('n_changepoints', wanted)} is more than "
                    f"{passed('max_changepoints', most)}."
                )
            return cls(n, distance, wanted, tuple(problem.ranges.values()), wanted)
        most = max(0, min(most, n // distance - 1))
        return cls(n, distance, most, tuple(problem.ranges.values()))

    def among(self, problem: Problem, candidates: Any) -> "Space":
        """With changepoints only at these positions, if any are given."""
        if candidates is None:
            return self
        given = positions("candidates", candidates, problem.n, ordered=False)
        splits = {problem.to_splits("candidates", [position])[0] for position in given}
        allowed = sorted(c for c in splits if self.min_dist <= c <= self.n - self.min_dist)
        space = replace(self, candidates=tuple(allowed))
        if len(space.first_places) < max(1, self.fewest):
            raise ValueError(
                f"The candidates leave room for {len(space.first_places)} changepoints, in regimes "
                f"of at least {self.min_dist} values ({named('min_dist')}). Give more of them."
            )
        return space

    def widened(self, known: tuple[int, ...]) -> "Space":
        """The caller's limits count the searched changes alone, and do not apply to known ones."""
        if not known:
            return self
        return replace(
            self,
            min_dist=min(self.min_dist, int(np.diff([0, *known, self.n]).min())),
            most=self.most + len(known),
            fewest=self.fewest and self.fewest + len(known),
            candidates=self.candidates and tuple(sorted({*self.candidates, *known})),
        )

    @property
    def places(self) -> np.ndarray:
        """Where a changepoint may lie."""
        if self.candidates is None:
            return np.arange(self.min_dist, self.n - self.min_dist + 1, dtype=np.intc)
        return np.array(self.candidates, dtype=np.intc)

    @property
    def first_places(self) -> tuple[int, ...]:
        """As many changepoints as there is room for, each as early as it can be."""
        taken = [0]
        for place in self.places.tolist():
            if place - taken[-1] >= self.min_dist:
                taken.append(place)
        return tuple(taken[1:])

    @cached_property
    def nearest_candidates(self) -> np.ndarray:
        places = self.places
        return places[np.searchsorted((places[1:] + places[:-1]) / 2, np.arange(self.n + 1))]

    def scorer(self, problem: Problem, watch: Watch, with_surrogate: bool = False) -> Scorer:
        scorer = problem.scorer(watch, with_surrogate)
        return Counting(scorer, self.fewest) if self.fewest else scorer

    @property
    def lowest_orders(self) -> tuple[int, ...]:
        return tuple(low for low, _ in self.ranges)

    def size(self, limit: float) -> float:
        """How many chromosomes there are, or inf if more than the limit."""
        orders, total = math.prod(high - low + 1 for low, high in self.ranges), 0
        for m in range(self.most + 1):
            total += orders * math.comb(self.n - (m + 1) * self.min_dist + m, m) if m else orders
            if total > limit:
                return math.inf
        return total

    def admits(self, splits: tuple[int, ...]) -> bool:
        return len(splits) <= self.most and np.diff([0, *splits, self.n]).min() >= self.min_dist

    def including(self, splits: tuple[int, ...], required: tuple[int, ...]) -> tuple[int, ...]:
        """The required changepoints, and as many of the others as fit, the farthest first."""
        if not required:
            return splits
        distances = {count: min(abs(count - other) for other in required) for count in splits}
        others = [count for count in splits if distances[count] >= self.min_dist]
        others.sort(key=distances.__getitem__, reverse=True)
        return tuple(sorted([*required, *others[: self.most - len(required)]]))

    def check(self, name: str, splits: tuple[int, ...]) -> None:
        if len(splits) > self.most:
            raise ValueError(
                f"{name} has {len(splits)} changepoints, but {named('max_changepoints')} is "
                f"{self.most}."
            )
        if self.fewest and len(splits) != self.fewest:
            raise ValueError(
                f"{name} has {len(splits)} changepoints, but {named('n_changepoints')} is "
                f"{self.fewest}."
            )
        if self.candidates is not None and not set(splits).issubset(self.candidates):
            raise ValueError(f"{name} has a changepoint that is not among the candidates.")
        shortest = np.diff([0, *splits, self.n]).min()
        if splits and shortest < self.min_dist:
            raise ValueError(
                f"{name} has a regime of {shortest} values, but {named('min_dist')} is "
                f"{self.min_dist}."
            )

    def check_room(self, pop_size: int, p_changepoint: float) -> None:
        genes = pop_size * min(self.most, p_changepoint * self.n)
        if genes > MAX_GENES:
            raise ValueError(
                f"The population would hold about {genes:,.0f} changepoints; the limit is "
                f"{MAX_GENES:,}. Lower pop_size, p_changepoint or {named('max_changepoints')}."
            )

    def suggested(self, problem: Problem, suggestions: Any) -> list[Chromosome]:
        """A starting member for each suggestion. Orders that it leaves out are the lowest."""
        if suggestions is None:
            return []
        if isinstance(suggestions, str) or not hasattr(suggestions, "__iter__"):
            raise TypeError(
                f"suggestions must be a list of changepoint lists, not {suggestions!r}."
            )
        members = []
        for i, suggestion in enumerate(suggestions):
            changepoints, orders = _decoded(problem, f"suggestions[{i}]", suggestion)
            splits = problem.to_splits(f"suggestions[{i}]", changepoints)
            self.check(f"suggestions[{i}]", splits)
            lowest = dict(zip(problem.ranges, self.lowest_orders, strict=True))
            members.append(Chromosome(splits, problem.order_values(lowest | orders)))
        return members


def _decoded(problem: Problem, name: str, suggestion: Any) -> tuple[Any, dict[str, int]]:
    """Its changepoints and orders. It is changepoints, a pair of both, or a chromosome."""
    if not isinstance(suggestion, list | tuple | np.ndarray):
        return suggestion, {}
    if len(suggestion) == 2 and isinstance(suggestion[1], Mapping):
        return suggestion[0], dict(suggestion[1])
    if len(suggestion) < 2 or suggestion[-1] != problem.n + 1:
        return suggestion, {}
    searched = [order for order, (low, high) in problem.ranges.items() if low < high]
    first = 1 + len(searched)
    if len(suggestion) != first + suggestion[0] + 1:
        raise ValueError(
            f"{name} ends with n + 1, as a chromosome does, but has other orders than this "
            "objective searches. Pass its Result instead."
        )
    return suggestion[first:-1], dict(zip(searched, suggestion[1:first], strict=True))
