"""Choosing one model for several columns: what most of them need, and the family that fits best."""

import dataclasses
from collections import Counter
from typing import Any

import numpy as np

from cpga._inference.fitting import started
from cpga._models.catalogue import restored
from cpga._models.defaults import DEFAULT_AR
from cpga._models.model import Stored
from cpga._models.panel import columns_of
from cpga._models.spikes import wild
from cpga._runtime import Watch
from cpga._selection.contest import FIRST_ORDER
from cpga._selection.families import STATIONARY, WALKS, Family
from cpga._selection.groundwork import Groundwork
from cpga._selection.judge import Entry, Judge
from cpga._series.units import standardise

SAMPLED = 24  # columns that have a say in the scale and the cycles
MOST_CYCLES = 2
SPIKY = 0.002  # of the values: Gaussian columns have fewer wild ones


def _settled(data: Stored, given: dict[str, Any]) -> dict[str, Any]:
    columns = columns_of(data)
    grounds = [Groundwork(column, given) for column in columns[:: 1 + len(columns) // SAMPLED]]
    grounds = [ground for ground in grounds if ground.varies]
    if not grounds:
        return {}
    transform, votes = Counter(ground.transform for ground in grounds).most_common(1)[0]
    loggable = all((column.series.present > 0).all() for column in columns)
    settled: dict[str, Any] = {}
    if 2 * votes > len(grounds) and (loggable or transform != "log"):
        settled["transform"] = transform
    cycles = [cycle for ground in grounds for cycle in ground.cycles]
    periods = Counter(cycle.period for cycle in cycles).most_common(MOST_CYCLES)
    kept = sorted(period for period, votes in periods if votes > 1 or len(grounds) < 4)
    if "period" not in given or kept:
        harmonics = [max(c.harmonics for c in cycles if c.period == period) for period in kept]
        settled |= {"period": kept, "harmonics": harmonics}
    wilds = [wild(standardise(ground.residue.present)[0]).mean() for ground in grounds]
    return settled | {"outliers": bool(any(g.despiked for g in grounds) or np.mean(wilds) > SPIKY)}


class FrameContest:
    def __init__(self, data: Stored, given: dict[str, Any], *limits: Any) -> None:
        self.data, self.given, self.judge = data, given, Judge(0, *limits)
        size = len(data.series.observed)
        self.usual = {"ar": DEFAULT_AR[:] if size >= FIRST_ORDER else int(size > 5)}
        self.usual |= _settled(data, given)

    def ranked(self) -> list[Entry]:
        stated = self.given.get("change")
        families = [
            f for f in STATIONARY[:3] + WALKS[:1] if stated in (None, f.arguments["change"])
        ]
        entries, tried, refusals = [], [], []
        for family in families or [Family({"change": stated})]:
            # Every column pays for a trend, so each counts towards the handicap.
            handicap = family.handicap * len(self.data.names) ** 0.5
            family = dataclasses.replace(family, handicap=handicap, brief=False)
            arguments = self.usual | family.arguments | {"criterion": "mbic"} | self.given
            if arguments not in tried:
                tried.append(arguments)
                try:
                    model = restored(dataclasses.replace(self.data, arguments=arguments))
                    entries += self.judge.entries(
                        family, started(model, self.judge.min_dist, Watch())
                    )
                except ValueError as error:
                    refusals.append(error)
        if not entries:
            raise refusals[0]
        return sorted(entries, key=lambda entry: entry.score)

    def arguments(self, entry: Entry) -> dict[str, Any]:
        return entry.model.stored.arguments
