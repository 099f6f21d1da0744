"""Each station less its neighbours, with their own steps taken out.

A station's record is the region's climate, plus its own steps, plus noise. Stations are fitted in
turn, each against the others as adjusted so far, and after each round all the sizes are fitted
together: see joint_fit.py. A break leaks to a neighbour at a fraction of its size, so the first
rounds take only the largest: by the time that small ones are looked for, the leaks are gone.
"""

import dataclasses
from typing import Any

import numpy as np

from cpga._inference.fitting.search import rough_answer
from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Learned, Stored
from cpga._networks.joint_fit import joint_steps, sharp_jumps
from cpga._networks.model import StationModel
from cpga._series import Series
from cpga._series.clock import YEAR_RANGE
from cpga._series.times import ONE_DAY, wall_clock

NEIGHBOURS = 12  # more add little to a reference but their own breaks
NEAREST = 40  # by coordinates, among which the best correlated are chosen
MIN_CORRELATION = 0.1  # of the steps from one value to the next
MIN_OVERLAP = 10  # steps that two records share
PENALTIES = 150.0, 50.0, 25.0, 12.0, None, None  # of a change, by round; None is the model's own
SLOW_ERRORS = {"ar": 1, "ma": 1}  # slow noise under fast noise
SLOW_MARGIN = 3  # the mean gain in -2 log L for a station, from which the noise is slow
MAX_SAMPLED = 24  # stations that decide it
MIN_YEARS = 3  # from which each station's seasonal means are taken out
LOG_OFFSET = 0.5  # times a record's mean; precipitation then scatters about evenly
BLOCK = 256  # stations whose correlations are held at once


def seasons_of(clock: Series) -> tuple[np.ndarray, float]:
    """Each row's season, and the steps in a year; 0 if there are no dates."""
    wall = wall_clock(clock.labels)
    if wall is None or len(wall) < 2:
        labels, (first, last) = clock.labels, YEAR_RANGE
        years = labels.dtype.kind in "iu" and first < labels.min() < labels.max() < last
        return np.zeros(len(clock.values), dtype=int), float(years)
    year = 365.25 * clock.elapsed[-1] / ((wall[-1] - wall[0]) / ONE_DAY)
    return wall.astype("datetime64[M]").astype(int) % 12 * (year > 1.5), year


def anomalies(records: np.ndarray, seasons: np.ndarray) -> np.ndarray:
    """Each row less its mean in each season."""
    left = records.copy()
    for season in np.unique(seasons):
        part = records[:, seasons == season]
        count = np.maximum(1, np.isfinite(part).sum(axis=1, keepdims=True))
        left[:, seasons == season] -= np.nansum(part, axis=1, keepdims=True) / count
    return left


def neighbours(
    records: np.ndarray, places: np.ndarray | None
) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each station, its best neighbours and their weights. Steps hardly show breaks."""
    steps = np.diff(records, axis=1)
    seen = np.isfinite(steps).astype(np.float32)
    steps = np.nan_to_num(steps)
    steps = (steps / (np.abs(steps).max(initial=0) or 1)).astype(np.float32)
    squares, found = steps * steps, []
    for first in range(0, len(records), BLOCK):
        rows = slice(first, first + BLOCK)
        overlap = seen[rows] @ seen.T
        spread = np.sqrt((squares[rows] @ seen.T) * (seen[rows] @ squares.T))
        correlations = np.where(overlap >= MIN_OVERLAP, steps[rows] @ steps.T / (spread + 1e-30), 0)
        for i, r in enumerate(correlations.astype(np.float64), first):
            r[i] = 0
            if places is not None:
                distances = ((places - places[i]) ** 2).sum(axis=1)
                distances[r <= MIN_CORRELATION] = np.inf
                r[np.argsort(distances)[NEAREST:]] = 0
            best = _covering(np.argsort(-r)[: np.sum(r > MIN_CORRELATION)], seen, i)
            found.append((best, r[best] ** 2 / (1.01 - np.minimum(r[best], 1) ** 2)))
    return found


def _covering(ranked: np.ndarray, seen: np.ndarray, i: int) -> np.ndarray:
    """The best, and then any that reach where fewer than three of those have records."""
    chosen = list(ranked[:NEIGHBOURS])
    cover = seen[chosen].sum(axis=0)
    for j in ranked[NEIGHBOURS : 5 * NEIGHBOURS]:
        if (seen[i] * seen[j] * (cover < 3)).sum() >= MIN_OVERLAP:
            chosen.append(j)
            cover += seen[j]
    return np.array(chosen, dtype=np.intp)


def _soft_logarithms(records: np.ndarray) -> np.ndarray:
    """log(y + c), which allows zeros. A small factor shifts it as it would shift log(y)."""
    counts = np.maximum(1, np.isfinite(records).sum(axis=1, keepdims=True))
    shifted = records + LOG_OFFSET * np.nansum(records, axis=1, keepdims=True) / counts + 1e-300
    sensitivity = np.nansum(records / shifted, axis=1, keepdims=True) / counts
    return np.log(shifted) / np.where(sensitivity > 0, sensitivity, 1)


def steps_of(fitted: np.ndarray) -> np.ndarray:
    """What to take from a record to move it to its latest level."""
    return fitted - fitted[-1]


class Network:
    """With `ratios`, a step multiplies a record, and the differences are those of logarithms."""

    def __init__(
        self,
        records: np.ndarray,
        clock: Series,
        seasons: np.ndarray,
        places: np.ndarray | None,
        history: list[np.ndarray],
        arguments: dict[str, Any],
        ratios: bool,
    ) -> None:
        self.clock, self.history, self.arguments = clock, history, arguments
        self.records, self.ratios, self.steps = records, ratios, np.zeros_like(records)
        # In fewer years, the seasons' means would take up most of a break.
        turns = np.count_nonzero(np.diff(seasons)) + 1 >= MIN_YEARS * len(np.unique(seasons))
        self.seasons = seasons * turns
        self.adjusted = np.zeros_like(records)
        self.set_steps(slice(None), self.steps)
        self.neighbours = neighbours(self.adjusted, places)

    def set_steps(self, stations: slice, steps: np.ndarray) -> None:
        """Keep these steps, and the anomalies of the records without them."""
        self.steps[stations], records = steps, self.records[stations]
        levelled = _soft_logarithms(records * np.exp(-steps)) if self.ratios else records - steps
        self.adjusted[stations] = anomalies(levelled, self.seasons)

    def difference(self, i: int) -> np.ndarray:
        """The station less its adjusted neighbours.

        Each neighbour is matched to the station where both have records, so that none makes a step
        by starting or ending.
        """
        chosen, weights = self.neighbours[i]
        if len(chosen) == 0:
            raise ValueError("No other station overlaps it and is correlated with it.")
        apart = anomalies(self.adjusted[i] - self.adjusted[chosen], self.seasons)
        total = weights @ np.isfinite(apart)
        mean = weights @ np.nan_to_num(apart) / np.where(total > 0, total, np.nan)
        return mean + self.steps[i]

    def stored(self, i: int, name: Any = None, **arguments: Any) -> Stored:
        series = dataclasses.replace(self.clock, values=self.difference(i), name=name)
        spec = Spec.of(**self.arguments | arguments)
        return Stored("station", series, spec, learned=Learned(history=self.history[i]))

    def suspects(self) -> list[np.ndarray]:
        """For each station, the dates at which it jumps against most of its neighbours.

        They come from the records as given, so they do not depend on any other break being right.
        """
        raw, found = self.adjusted + self.steps, []
        for i, (chosen, _) in enumerate(self.neighbours):
            found.append(sharp_jumps(anomalies(raw[i] - raw[chosen], self.seasons)))
        return found

    def _search(self, i: int, min_dist: int, **arguments: Any) -> tuple[np.ndarray, float]:
        """The station's steps against its neighbours as they stand, and their score."""
        try:
            model = StationModel(self.stored(i, **arguments))
            best, score = rough_answer(model, min_dist)
            return steps_of(model.parts(best)["regimes"]), score
        except ValueError:  # Its final search will give the reason.
            return self.steps[i], 0.0

    def _descend(self, min_dist: int) -> None:
        suspects = self.suspects()
        for penalty in PENALTIES:
            for i in range(len(self.records)):
                steps = self._search(i, min_dist, **({"criterion": penalty} if penalty else {}))[0]
                self.set_steps(slice(i, i + 1), steps[None])
            tried = suspects if penalty else None
            steps = joint_steps(self.adjusted, self.steps, self.neighbours, tried)
            self.set_steps(slice(None), steps)

    def find_steps(self, min_dist: int, choose_errors: bool) -> None:
        """Find every station's steps. If it may, it also decides whether the local noise is slow.

        Slow noise passes for breaks under AR(1) errors, and false breaks add up to a false trend.
        """
        self._descend(min_dist)
        if not (choose_errors and self.steps.any()):
            return
        sample = range(0, len(self.records), 1 + len(self.records) // MAX_SAMPLED)
        gains = [
            self._search(i, min_dist)[1] - self._search(i, min_dist, **SLOW_ERRORS)[1]
            for i in sample
        ]
        # The MA term's penalty is paid once for the network, and not by each station.
        if np.mean(gains) + np.log(self.records.shape[1]) > SLOW_MARGIN:
            self.arguments = self.arguments | SLOW_ERRORS
            self.set_steps(slice(None), np.zeros_like(self.steps))
            self._descend(min_dist)
