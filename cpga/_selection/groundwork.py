"""What is settled before models compete: the scale, the cycles, and what those leave."""

import dataclasses
import math
from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._models.catalogue import restored
from cpga._models.kinds import KINDS
from cpga._models.model import Model, Stored
from cpga._models.preparation import Prepared
from cpga._models.seasons import SMOOTH_HARMONICS
from cpga._models.spec import Spec
from cpga._models.spikes import wild
from cpga._runtime import Watch
from cpga._search.genetic.quick import sketch
from cpga._search.space import Space
from cpga._selection.calendar import calendar_periods
from cpga._selection.cycles import FEW_CYCLES, Cycle, find_cycles, shape_cycles
from cpga._selection.regression import Autoregression
from cpga._selection.scale import choose_transform
from cpga._selection.seasonal_noise import seasonal_noise
from cpga._series import Series
from cpga._series.units import standardise

SHORTEST = 16  # values from which a scale or a cycle can be judged
SETTLED = "transform", "period", "harmonics", "periodic"
FEW_OUTLIERS = 8  # more than these are smoothed over for the contest, since gaps would slow it
PILOT_LEAST = 8  # the shortest regime, while the cycles are in doubt


def _cycle_arguments(cycles: list[Cycle]) -> dict[str, Any]:
    return {
        "period": [cycle.period for cycle in cycles],
        "harmonics": [cycle.harmonics for cycle in cycles],
    }


def _sketched(model: Model) -> tuple[Chromosome, float]:
    return sketch(model, Space.of(model, min(PILOT_LEAST, 1 + model.size // 5), None), Watch())


class Groundwork:
    def __init__(self, data: Stored, given: dict[str, Any]) -> None:
        self.data, self.given, spec = data, given, Spec.of(**given)
        self.settled = {name: given[name] for name in SETTLED if name in given}
        plain = Prepared(data, Spec()).series
        self.varies = len(plain.present) >= SHORTEST and plain.present.min() < plain.present.max()
        if self.varies and "transform" not in given:
            self.settled["transform"] = choose_transform(plain, data.exog)
        self.transform = self.settled.get("transform")
        self.series = self.residue = Prepared(data, Spec(transform=self.transform)).series
        self.spare = len(self.series.observed)
        self.extras: dict[str, np.ndarray] = {}
        self.cycles: list[Cycle] = []
        self.pilots: dict[tuple[Cycle, ...], tuple[float, np.ndarray]] = {}
        if self.varies:
            self.quick = Autoregression(self.series, data.exog)
            if "period" not in given:
                self.cycles = find_cycles(self.quick, self.pilot, calendar_periods(self.series))
            elif "harmonics" not in given:
                self.cycles = shape_cycles(self.quick, self.pilot, spec.periods)
            self.settled |= _cycle_arguments(self.cycles) if self.cycles else {}
            self.take_out_cycles()
            self.weigh_seasons(spec)
        self.despiked = self.varies and given.get("outliers", True) and self.take_out_spikes()

    @property
    def columns(self) -> int:
        return len(self.series.observed) - self.spare

    def model(self, series: Series, learned: dict[str, Any], **arguments: Any) -> Model:
        extras = self.data.extras | self.extras | learned
        return restored(
            dataclasses.replace(self.data, series=series, arguments=arguments, extras=extras)
        )

    def tamed(self, **arguments: Any) -> Model:
        """Level shifts on a trend, for the series with its spikes smoothed over."""
        series = self.series
        values = series.spread(self.quick.units.level(self.quick.filled[series.times]))
        tamed = dataclasses.replace(series, values=values)
        try:
            return self.model(tamed, {}, trend=True, ar=(0, 2), **arguments)
        except ValueError:  # exog may hold a trend already
            return self.model(tamed, {}, ar=(0, 2), **arguments)

    def pilot(self, cycles: list[Cycle]) -> tuple[float, np.ndarray]:
        if tuple(cycles) not in self.pilots:
            try:
                best, score = _sketched(self.tamed(**_cycle_arguments(cycles)))
            except ValueError:  # the gaps leave too little of a cycle
                best, score = ((), ()), math.inf
            self.pilots[tuple(cycles)] = score, self.series.times[list(best[0])]
        return self.pilots[tuple(cycles)]

    def take_out_cycles(self) -> None:
        stated = {name: self.settled.get(name) for name in ("period", "harmonics")}
        periods = Spec.of(**stated).periods
        try:
            model = self.tamed(**stated) if periods else None
        except ValueError:
            if "period" in self.given:
                raise
            model, self.settled = None, {"transform": self.transform}
        if model is not None:
            few = self.quick.length < FEW_CYCLES * max(periods)
            best = _sketched(model)[0] if few else ((), (0, 0))
            values = self.series.values - model.parts(best)["cycles"]
            self.residue, self.spare = dataclasses.replace(self.series, values=values), model.spare

    def weigh_seasons(self, spec: Spec) -> None:
        """Where the noise follows a season, weights stand in for that during the contest."""
        stated = self.given
        allowed = stated.get("periodic", True) and not (
            spec.d or spec.ma[1] or ("change" in stated and KINDS[spec.change].errors.by_regime)
        )
        if not allowed or self.transform == "rank" or "weights" in self.data.extras:
            return
        quick = Autoregression(self.residue, self.data.exog) if self.cycles else self.quick
        found = seasonal_noise(quick, [*spec.periods, *calendar_periods(self.series)])
        if found is None:
            return
        period, spread = found
        known = Spec.of(period=self.settled.get("period")).periods
        turns = np.array(known)[:, None] / np.arange(1, SMOOTH_HARMONICS + 1)
        if not (np.abs(period / turns - 1) <= 0.02).any():  # it is none of their harmonics
            if "period" in stated:
                return
            self.settled |= _cycle_arguments([*self.cycles, Cycle(period, 1)])
        self.settled["periodic"] = True
        self.extras = {"weights": self.series.spread(spread[self.series.times] ** -2.0)}

    def take_out_spikes(self) -> bool:
        residue = self.residue
        y, units = standardise(residue.present)
        weights = (self.data.extras | self.extras).get("weights")
        kept = ~wild(y, None if weights is None else np.sqrt(weights[residue.observed]))
        if len(y) - kept.sum() <= FEW_OUTLIERS:
            return False
        smoothed = units.level(np.interp(residue.times, residue.times[kept], y[kept]))
        self.residue = dataclasses.replace(residue, values=residue.spread(smoothed))
        return True
