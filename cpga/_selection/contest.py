"""Families compete on the series less its cycles. The costlier ones enter only on a sign."""

import dataclasses
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from cpga._models.composite import MANY_COLUMNS
from cpga._models.defaults import DEFAULT_AR
from cpga._models.doubts.persistence import correlated
from cpga._selection.families import DYNAMICS, EVERY, STATIONARY, VARIANCES, WALKS, Family
from cpga._selection.groundwork import SETTLED, Groundwork
from cpga._selection.judge import NEARLY_A_WALK, Entry, Judge
from cpga._series.units import standardise

WANDERS = 0.7  # the autocorrelation from which a walk is tried
UNSTEADY = 1.3  # a scaled cumulative sum that steady errors pass in 7% of series
CLIP = 3  # standard deviations: one wild value is no sign of that
SMOOTH = 0.4  # the autocorrelation of the steps from which a series counts as smooth
FLOOR = 0.003  # of a smooth series' standard deviation: smaller errors are not worth a change
FIRST_ORDER = 100  # below this length, only the residuals can ask for more than AR(1)
STAIRCASE = 200  # values a change, below which the changes may be a walk's wanders
RICHER = 4  # what an MA term must gain
RETRIED = 3  # families that are tried again with one


def _autocorrelation(x: np.ndarray) -> float:
    x = x - x.mean()
    return float(x[1:] @ x[:-1] / (x @ x + 1e-300))


def _unsteady(x: np.ndarray) -> bool:
    x = x - x.mean()
    return bool(np.abs(np.cumsum(x)).max() > UNSTEADY * math.sqrt(x @ x))


def _memory(entry: Entry) -> float:
    return max(ar.sum() for ar in entry.residuals.ar)


class Contest:
    def __init__(self, ground: Groundwork, *limits: Any) -> None:
        self.ground, floor, self.wanders = ground, 0.0, False
        self.given = {name: value for name, value in ground.given.items() if name not in SETTLED}
        if ground.despiked:
            self.given.pop("outliers", None)
        if ground.varies:
            y, units = standardise(ground.residue.present)
            self.wanders = _autocorrelation(y) > WANDERS
            if self.wanders and _autocorrelation(np.diff(y)) > SMOOTH:
                floor = units.difference(FLOOR)
        self.judge = Judge(floor, *limits)
        self.entries: list[Entry] = []
        self.tried: list[dict[str, Any]] = []
        self.refusals: list[ValueError] = []
        self.learned: dict[str, np.ndarray] = {}  # the outliers, which all entries share

    def enter(self, families: Iterable[Family], **more: Any) -> None:
        """Those that agree with the caller's arguments, and can be fitted."""
        ground, stated = self.ground, self.given.get("change")
        usual = {
            "ar": DEFAULT_AR[:] if ground.spare >= FIRST_ORDER else int(ground.spare > 5),
            "outliers": not ground.despiked,
        }
        for family in families:
            arguments = usual | family.arguments | more | self.given
            ruled_out = stated not in (None, family.arguments["change"]) or arguments in self.tried
            if ruled_out or (ground.spare < family.shortest and (self.entries or not stated)):
                continue
            self.tried.append(arguments)
            try:
                learned = self.learned if arguments["outliers"] else {}
                model = ground.model(ground.residue, learned, **arguments)
                self.learned = self.learned | model.stored.extras
                self.entries += self.judge.entries(family, model)
            except ValueError as error:
                self.refusals.append(error)
        self.entries.sort(key=lambda entry: entry.score)

    def ranked(self) -> list[Entry]:
        self.enter(STATIONARY)
        if self.entries and self.wanders:
            leader = self.entries[0]
            crowded = len(leader.best[0]) > 1 + leader.model.size / STAIRCASE
            self.enter(WALKS if crowded or _memory(leader) > WANDERS else ())
        if len(self.learned.get("outliers", ())):  # so few may be no more than heavy tails
            self.enter(STATIONARY[:2], outliers=False)
        if not self.entries:  # the caller has named another kind of change
            self.enter(EVERY)
        if not self.entries:
            self.enter([Family({"change": self.given.get("change", "mean")}, shortest=0)])
        if not self.entries:
            raise self.refusals[0]
        leader = self.entries[0]
        if leader.residuals.perfect or not self.ground.varies:
            return self.entries
        # In a walk, such as a price, bursts of variance are the rule and no news.
        steady = leader.family in STATIONARY[:2] and _memory(leader) < NEARLY_A_WALK
        if steady and self.ground.transform != "rank" and not self.judge.floor:
            e = np.clip(leader.residuals.standardised, -CLIP, CLIP)
            self.enter(VARIANCES * _unsteady(np.abs(e)) + DYNAMICS * _unsteady(e[1:] * e[:-1]))
        leader = self.entries[0]
        if not self.judge.floor and correlated(
            leader.residuals, sum(leader.best[1]), len(leader.best[0])
        ):
            families = list({id(entry.family): entry.family for entry in self.entries}.values())
            richer = [dataclasses.replace(f, handicap=f.handicap + RICHER) for f in families]
            cheap = self.ground.columns <= MANY_COLUMNS and not self.ground.settled.get("periodic")
            self.enter(richer[:RETRIED], ar=DEFAULT_AR[:], ma=(0, int(cheap)))
        return self.entries

    def arguments(self, entry: Entry) -> dict[str, Any]:
        """The entry's model, as arguments for the series as given."""
        spiky = self.ground.despiked or len(entry.model.stored.extras.get("outliers", ())) > 0
        stored = entry.model.stored.arguments
        return stored | {"outliers": spiky} | self.ground.settled | self.given
