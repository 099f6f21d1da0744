"""Each station less its neighbours, with their own steps taken out.

A station's record is the region's climate, plus its own steps, plus noise. Stations are fitted in
turn, each against the others as adjusted so far, which descends towards the joint fit of Caussinus
and Mestre (2004). A break leaks to a neighbour at a fraction of its size, so the first rounds take
only the largest: by the time that small ones are looked for, the leaks are gone.
"""

import dataclasses
from typing import Any

import numpy as np

from cpga._inference.fitting import space_of
from cpga._models.catalogue import restored
from cpga._models.model import Stored
from cpga._runtime import Watch
from cpga._search.genetic.quick import sketch
from cpga._series import Series
from cpga._series.times import wall_clock

NEIGHBOURS = 12  # more add little to a reference but their own breaks
NEAREST = 40  # by coordinates, among which the best correlated are chosen
LEAST_CORRELATION = 0.1  # of the steps from one value to the next
LEAST_OVERLAP = 10  # steps that two records share
PRICES = 150.0, 50.0, 25.0, None, None, None  # of a change, by round; None is the model's own
TOGETHER = 6  # steps within which two stations' breaks are at one time
WINDOW = 120  # steps on each side, over which a break that was not fitted is measured
BLOCK = 256  # stations whose correlations are held at once


def seasons_of(clock: Series) -> tuple[np.ndarray, float]:
    """Each row's season, and the steps in a year; 0 if there are no dates."""
    wall = wall_clock(clock.labels)
    if wall is None or len(wall) < 2:
        years = (
            clock.labels.dtype.kind in "iu"
            and 1500 < clock.labels.min() < clock.labels.max() < 2500
        )
        return np.zeros(len(clock.values), dtype=int), float(years)
    year = 365.25 * clock.steps[-1] / ((wall[-1] - wall[0]) / np.timedelta64(1, "D"))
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
    steps = np.nan_to_num(steps / (np.nanmax(np.abs(np.nan_to_num(steps)), initial=0) or 1)).astype(
        np.float32
    )
    squares, found = steps * steps, []
    for first in range(0, len(records), BLOCK):
        rows = slice(first, first + BLOCK)
        overlap = seen[rows] @ seen.T
        spread = np.sqrt((squares[rows] @ seen.T) * (seen[rows] @ squares.T))
        correlations = np.where(
            overlap >= LEAST_OVERLAP, steps[rows] @ steps.T / (spread + 1e-30), 0
        )
        for i, r in enumerate(correlations.astype(np.float64), first):
            r[i] = 0
            if places is not None:
                distances = np.where(
                    r > LEAST_CORRELATION, ((places - places[i]) ** 2).sum(axis=1), np.inf
                )
                r[np.argsort(distances)[NEAREST:]] = 0
            best = _covering(np.argsort(-r)[: np.sum(r > LEAST_CORRELATION)], seen, i)
            found.append((best, r[best] ** 2 / (1.01 - np.minimum(r[best], 1) ** 2)))
    return found


def _covering(ranked: np.ndarray, seen: np.ndarray, i: int) -> np.ndarray:
    """The best, and then any that reach where fewer than three of those have records."""
    chosen = list(ranked[:NEIGHBOURS])
    cover = seen[chosen].sum(axis=0)
    for j in ranked[NEIGHBOURS : 5 * NEIGHBOURS]:
        if (seen[i] * seen[j] * (cover < 3)).sum() >= LEAST_OVERLAP:
            chosen.append(j)
            cover += seen[j]
    return np.array(chosen, dtype=np.intp)


def _mean(rows: np.ndarray) -> np.ndarray:
    counts = np.isfinite(rows).sum(axis=1)
    return np.nansum(rows, axis=1) / np.where(counts > 0, counts, np.nan)


def steps_of(fitted: np.ndarray) -> np.ndarray:
    """What to take from a record to move it to its latest level."""
    return fitted - fitted[-1]


class Network:
    def __init__(
        self,
        records: np.ndarray,
        clock: Series,
        seasons: np.ndarray,
        places: np.ndarray | None,
        history: list[np.ndarray],
        arguments: dict[str, Any],
    ) -> None:
        self.clock, self.seasons, self.history, self.arguments = clock, seasons, history, arguments
        self.records = anomalies(records, seasons)
        self.steps = np.zeros_like(self.records)
        self.neighbours = neighbours(self.records, places)

    def difference(self, i: int) -> np.ndarray:
        """Each neighbour is matched to the station where both have records, so that none makes a
        step by starting or ending."""
        chosen, weights = self.neighbours[i]
        if len(chosen) == 0:
            raise ValueError("No other station overlaps it and is correlated with it.")
        others = self.records[chosen] - self.steps[chosen]
        apart = anomalies(self.records[i] - self.steps[i] - others, self.seasons)
        total = weights @ np.isfinite(apart)
        mean = weights @ np.nan_to_num(apart) / np.where(total > 0, total, np.nan)
        return mean + self.steps[i]

    def stored(self, i: int, name: Any = None, **arguments: Any) -> Stored:
        series = dataclasses.replace(self.clock, values=self.difference(i), name=name)
        return Stored(
            "station", series, {}, self.arguments | arguments, {"history": self.history[i]}
        )

    def settle(self, min_dist: int) -> None:
        for price in PRICES:
            for i in range(len(self.records)):
                try:
                    model = restored(self.stored(i, **({"criterion": price} if price else {})))
                    best = sketch(model, space_of(model, min_dist, None), Watch())[0]
                except ValueError:  # its final search will give the reason
                    continue
                self.steps[i] = steps_of(model.parts(best)["regimes"])
            self.return_to_the_climate()

    def return_to_the_climate(self) -> None:
        """A step added to every station changes no difference, so turns cannot undo one.

        So each step loses what the median neighbour has at the same time, fitted or not.
        """
        steps, last = self.steps.copy(), self.steps.shape[1] - 1
        for i, (chosen, _) in enumerate(self.neighbours):
            left = self.records[chosen] - steps[chosen] - (self.records[i] - steps[i])
            left = anomalies(left, self.seasons)
            for t in (np.flatnonzero(np.diff(steps[i])) + 1).tolist():
                early, late = max(0, t - 1 - TOGETHER), min(last, t + TOGETHER)
                unfitted = _mean(left[:, t : t + WINDOW]) - _mean(left[:, max(0, t - WINDOW) : t])
                jumps = steps[chosen, late] - steps[chosen, early] + unfitted
                if np.isfinite(jumps).sum() > 2:
                    self.steps[i, :t] += np.median(jumps[np.isfinite(jumps)])
