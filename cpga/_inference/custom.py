"""What follows from a user's own objective, if its score is on the scale of -2 log L."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cpga._contract.problem import Problem
from cpga._contract.scorer import Scorer
from cpga._contract.users import PythonProblem
from cpga._inference.answer import Answer
from cpga._inference.fitting.known import labels_alone
from cpga._inference.numbers import Profile
from cpga._inference.uncertainty.intervals import WEAK, temperature
from cpga._runtime import Watch
from cpga._search.analysis import Analysis
from cpga._series import Series
from cpga._series.values import json_numbers

NEGLIGIBLE = 25  # A profile ends where the score has been this far above the best, for a while.
PATIENCE = 3  # places
GROWTH = 0.12  # The places scored lie this share of their distance from the changepoint apart.


@dataclass(frozen=True, eq=False)
class CustomAnswer(Answer):
    """The function is not stored, so a stored result holds what was computed from it."""

    problem: Problem | None = None
    y: Series | None = None

    @property
    def objective(self) -> Problem:
        if self.problem is None:
            raise AttributeError(
                "This needs the objective's function, which a stored result does not hold. Pass "
                "its changepoints to objective.fit."
            )
        return self.problem

    @cached_property
    def series(self) -> Series:
        return labels_alone(self.n, self.y)

    @property
    def stored_details(self) -> Analysis:
        if self.problem is None:
            return self.outcome.analysis
        evidence = [None if math.isinf(rise) else rise for rise in self.evidence.tolist()]
        profiles = [[first, weights.tolist()] for first, weights in self.profiles]
        return replace(self.own_estimates, evidence=evidence, profiles=profiles)

    @cached_property
    def own_estimates(self) -> Analysis:
        """What the objective itself estimates, as it is stored."""
        problem, best = self.problem, self.outcome.best
        if not isinstance(problem, PythonProblem):
            return self.analysis
        regimes = problem.regime_estimates(best.changepoints) or None
        if problem.estimate is None:
            return Analysis(regimes=regimes)
        found = problem.estimate(*problem.as_arguments(best))
        if not (isinstance(found, tuple) and len(found) == 2 and np.shape(found[1]) == (self.n,)):
            raise ValueError(f"estimate must return (params, fitted), with {self.n} fitted values.")
        params = pd.Series(found[0], dtype=float)
        named = dict(zip(map(str, params.index), json_numbers(params), strict=True))
        return Analysis(params=named, fitted=json_numbers(found[1]), regimes=regimes)

    def _estimated(self, name: str) -> Any:
        found = getattr(self.own_estimates, name)
        if found is None:
            raise AttributeError(
                "This needs a built-in objective, or a function: pass estimate to CustomObjective."
            )
        return found

    @property
    def params(self) -> pd.Series:
        return pd.Series(self._estimated("params"), dtype=float)

    @property
    def fitted(self) -> np.ndarray:
        return np.array(self._estimated("fitted"), dtype=float)

    @cached_property
    def evidence(self) -> np.ndarray:
        stored = self.analysis.evidence
        if stored is not None:
            return np.array([math.inf if rise is None else rise for rise in stored])
        return self.objective.scorer(Watch()).without_each(*self.outcome.best) - self.outcome.score

    def _profile(self, scorer: Scorer, j: int) -> tuple[np.ndarray, np.ndarray]:
        """The score less the best, at places around changepoint j that are ever further apart."""
        (splits, orders), space = self.outcome.best, self.space
        bounds, allowed = [0, *splits, self.n], space.places
        allowed = allowed[
            (allowed >= bounds[j] + space.min_dist) & (allowed <= bounds[j + 2] - space.min_dist)
        ]
        rises = {splits[j]: 0.0}
        for side in allowed[allowed < splits[j]][::-1], allowed[allowed > splits[j]]:
            at, n_negligible = 0, 0
            while at < len(side) and n_negligible < PATIENCE:
                place = int(side[at])
                moved = (*splits[:j], place, *splits[j + 1 :])
                rises[place] = min(1e3, scorer.evaluate(moved, orders) - self.outcome.score)
                n_negligible = n_negligible + 1 if rises[place] > NEGLIGIBLE else 0
                at += 1 + int(GROWTH * at)
        scored = sorted(rises)
        places = allowed[(allowed >= scored[0]) & (allowed <= scored[-1])]
        return places, np.interp(places, scored, [rises[place] for place in scored])

    @cached_property
    def profiles(self) -> list[Profile]:
        if self.analysis.profiles is not None:
            return [(first, np.array(weights)) for first, weights in self.analysis.profiles]
        scorer = self.objective.scorer(Watch())
        n_weak = int(np.sum(self.evidence < WEAK))
        profiles: list[Profile] = []
        for j, evidence in enumerate(self.evidence):
            if self.is_known[j]:
                profiles.append((self.outcome.best.changepoints[j], np.ones(1)))
                continue
            places, rises = self._profile(scorer, j)
            likelihood = np.exp((rises.min() - rises) / 2 / temperature(evidence, n_weak, self.n))
            weights = np.bincount(places - places[0], likelihood / likelihood.sum())
            profiles.append((int(places[0]), weights))
        return profiles

    def change_estimates(self) -> dict[str, Any]:
        return {"evidence": self.evidence}

    def regime_estimates(self) -> dict[str, Any]:
        """The mean and the standard deviation of y in each regime."""
        if self.y is None:
            raise AttributeError(
                "This needs a built-in objective, or the series: pass y to CustomObjective."
            )
        regime = self.changepoints.searchsorted(np.arange(self.n), "right")
        groups = pd.Series(self.y.values).groupby(regime)
        moments = {"n": groups.count(), "mean": groups.mean(), "sd": groups.std()}
        return moments | (self.own_estimates.regimes or {})
