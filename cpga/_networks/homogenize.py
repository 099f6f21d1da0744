"""Breaks in a network of stations."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from cpga._batches.batch import Batch
from cpga._batches.results import make_results
from cpga._batches.solving import Solver, solve_all
from cpga._checks import Order, choice, whole
from cpga._docstrings import documented
from cpga._inference.fitting.search import fitted_at
from cpga._methods.arguments import stated_arguments
from cpga._models.arguments.given import Given
from cpga._models.arguments.names import Auto, Criterion
from cpga._models.data.stored import Stored
from cpga._models.model import Model
from cpga._networks.gauge_faults import gross_errors, stuck_runs
from cpga._networks.model import StationModel, search_station
from cpga._networks.monthly import MIN_MONTHS, Months
from cpga._networks.network import Network, seasons_of, steps_of
from cpga._networks.report import NetworkResults, adjusted
from cpga._search.outcome import Outcome
from cpga._search.settings import SearchSettings
from cpga._series import Series
from cpga._series.containers import as_pandas, to_pandas
from cpga._series.regressors import in_order
from cpga._series.times import label_texts, wall_clock
from cpga._series.values import floats
from cpga._spelling import named, passed

MIN_REGIME = 6  # steps, or a tenth of a shorter record
MOSTLY_DRY = 0.25  # of the values, as zeros


def _places(coordinates: Any, stations: list[Any]) -> np.ndarray | None:
    """Points on the unit sphere; or in a plane, if these are not degrees."""
    if coordinates is None:
        return None
    if isinstance(coordinates, pd.DataFrame):
        first = [c for c in coordinates if str(c).casefold().startswith("lat")]
        table = coordinates[first + [c for c in coordinates if c not in first]]
        coordinates = dict(zip(table.index, table.to_numpy(), strict=True))
    if isinstance(coordinates, Mapping):
        if unplaced := [station for station in stations if station not in coordinates]:
            raise ValueError(f"coordinates has none for the station {unplaced[0]!r}.")
        coordinates = [coordinates[station] for station in stations]
    places = np.asarray(coordinates, dtype=np.float64)
    if places.shape != (len(stations), 2) or not np.isfinite(places).all():
        raise ValueError("coordinates must give each station two numbers: latitude and longitude.")
    if np.abs(places[:, 0]).max() > 90:
        return places
    north, east = np.radians(places).T
    return np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]


def _history(history: Any, stations: list[Any], index: pd.Index) -> list[np.ndarray]:
    """For each station, the first row on or after each of its dates."""
    if isinstance(history, pd.DataFrame):
        history = {key: list(rows.iloc[:, 1]) for key, rows in history.groupby(history.columns[0])}
    known = {} if history is None else history
    if not isinstance(known, Mapping):
        kind = type(known).__name__
        raise TypeError(f"history must be a dict or a DataFrame, by station; not {kind}.")
    if unknown := [station for station in known if station not in stations]:
        raise ValueError(f"history names {unknown[0]!r}, which is not a column of the frame.")
    wall = wall_clock(index)
    found = []
    for station in stations:
        dates = known.get(station, [])
        dates = list(dates) if np.ndim(dates) else [dates]
        try:
            if wall is None:
                found.append(np.searchsorted(index.to_numpy(float), np.array(dates, dtype=float)))
            else:
                stamps = [
                    pd.Timestamp(str(date)).tz_localize(None).to_datetime64() for date in dates
                ]
                found.append(np.searchsorted(wall, np.array(stamps, dtype=wall.dtype)))
        except (TypeError, ValueError):
            raise ValueError(
                f"The history of {station!r} must be times like the frame's: {dates}."
            ) from None
    return found


def _fit_at_steps(task: tuple[Stored, np.ndarray], search: SearchSettings) -> tuple[Model, Outcome]:
    """The fit of a station's days at the breaks that its months showed."""
    model = StationModel(task[0])
    return fitted_at(model, model.series.splits_at(task[1]), search)


@dataclass(frozen=True)
class _Task:
    """A network with its checked arguments."""

    columns: pd.Index
    as_given: np.ndarray
    records: np.ndarray  # without the values of stuck gauges
    clock: Series
    places: np.ndarray | None
    history: list[np.ndarray]
    given: Given
    search: SearchSettings
    n_jobs: int
    progress: Any

    @property
    def stations(self) -> list[Any]:
        return list(self.columns)

    def _network(self, months: Months | None, ratios: bool) -> Network:
        period, clock = self.given.spec.period, self.clock
        records, history = self.records, self.history
        if months is not None:
            period, clock = None, months.clock
            records, history = months.average(records), list(map(months.containing, history))
        if period is None:
            seasons = seasons_of(clock)[0]
        else:
            seasons = clock.steps % whole("period", period, 2)
        arguments = {"ar": (0, 1)} | self.given.arguments | {"period": None}
        return Network(records, clock, seasons, self.places, history, arguments, ratios)

    def _run(self, network: Network, solve: Solver, task_of: Callable[[int, Stored], Any]) -> Batch:
        frame = pd.DataFrame(self.as_given.T, self.clock.index, self.columns)
        batch = Batch("homogenize", ["station"], frame=frame, ratios=network.ratios)

        def tasks() -> Iterator[tuple[Hashable, Any]]:
            for i, name in enumerate(self.stations):
                try:
                    yield name, task_of(i, network.stored(i, name))
                except ValueError as error:
                    batch.failures[name] = str(error)

        return solve_all(batch, solve, tasks(), len(self.stations), self.n_jobs, self.progress)

    def solve(self, ratios: bool, search_differences: bool = False) -> Batch:
        """With `search_differences`, daily records take the dates of their months' differences."""
        months = Months.of(self.clock)
        network = self._network(months, ratios and not search_differences)
        min_dist = max(2, min(MIN_REGIME, network.records.shape[1] // 10))
        if self.search.min_dist is not None:
            rows_a_step = months.rows_a_month if months else 1
            min_dist = math.ceil(whole("min_dist", self.search.min_dist, 1) / rows_a_step)
        network.find_steps(min_dist, "ar" not in self.given and "ma" not in self.given)
        solve = partial(search_station, search=replace(self.search, min_dist=min_dist))
        batch = self._run(network, solve, lambda _, stored: stored)
        if months is None:
            return batch
        daily, steps = self._network(None, ratios), np.zeros_like(network.steps)
        daily.neighbours = network.neighbours
        daily.arguments = daily.arguments | {"min_shift": None}
        for key, answer in batch.answers():
            steps[self.stations.index(key)] = steps_of(answer.fit.level)
        if search_differences:  # To first order, a log ratio is a difference over the level.
            steps /= np.maximum(np.nanmean(self.records, axis=1, keepdims=True), 1e-300)
        daily.set_steps(slice(None), np.repeat(steps, np.diff(months.firsts), axis=1))
        for i in np.flatnonzero(steps.any(axis=1)).tolist():
            refined = months.refine(steps[i], daily.difference(i), self.history[i])
            daily.set_steps(slice(i, i + 1), refined[None])
        search = replace(self.search, min_dist=None, max_changepoints=None)
        breaks = [np.flatnonzero(np.diff(row)) + 1 for row in daily.steps]
        solve = partial(_fit_at_steps, search=search)
        return self._run(daily, solve, lambda i, stored: (stored, breaks[i]))


@documented(
    frame=(
        "DataFrame",
        "A column for each station. Records may have gaps and different spans. Daily records "
        "are searched by their monthly means.",
    ),
    coordinates=(
        "DataFrame, dict or array",
        "Each station's latitude and longitude. Neighbours are then among the nearest.",
    ),
    history=(
        "dict or DataFrame",
        "By station, the dates from which something was different. A break there needs less "
        "evidence.",
    ),
    adjust=(
        '{"difference", "ratio"}',
        "How a break moves a record. Ratios keep zeros. By default differences are used, "
        "unless they would take records with no negative value below zero.",
    ),
    min_shift=("float", "The smallest break to report, in the data's units."),
    period=("int", "The number of seasons, where there are no dates."),
    n_jobs=("int", "Workers for the last round. The rounds before it take the stations in turn."),
)
def homogenize(
    frame: Any,
    *,
    coordinates: Any = None,
    history: Any = None,
    adjust: Literal["difference", "ratio"] | None = None,
    n_jobs: int = 1,
    period: int | None = None,
    ar: Order | Auto = "auto",
    ma: Order | Auto = "auto",
    outliers: bool | Auto = "auto",
    min_shift: float | None = None,
    criterion: Criterion | Auto = "auto",
    min_dist: int | None = None,
    max_changepoints: int | None = None,
    seed: int | None = 0,
    progress: bool | Auto = "auto",
) -> NetworkResults:
    """Find each station's own breaks, by judging it against its neighbours.

    A change in the whole region's climate goes to no station. Each `Result` is that of a station
    less its neighbours, and `adjusted` has the records moved to their latest levels.

    $parameters

    Returns
    -------
    NetworkResults
        A `Result` for each station, and the `adjusted` records.

    $raises

    $warns

    See Also
    --------
    each : Analyze each station by itself.

    References
    ----------
    Menne and Williams (2009), Homogenization of temperature series via pairwise comparisons,
    Journal of Climate 22.

    Examples
    --------
    >>> import cpga, numpy as np, pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> frame = pd.DataFrame(rng.normal(size=(300, 1)) + rng.normal(0, 0.2, (300, 6)))
    >>> frame.iloc[120:, 2] += 1.5
    >>> cpga.homogenize(frame).changes[["station", "changepoint"]]
       station  changepoint
    0        2          120
    """
    given = stated_arguments(locals())
    if isinstance(min_shift, str):
        raise ValueError(
            "homogenize fits each station less its neighbours, which has no level to take a "
            f"percentage of. Give {named('min_shift')} in the data's units."
        )
    frame, coordinates, history = as_pandas(frame), to_pandas(coordinates), to_pandas(history)
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] < 3 or frame.columns.has_duplicates:
        raise ValueError(
            "frame must be a DataFrame with a distinct column for each of at least 3 stations: "
            "with 2, nothing says whose a break is."
        )
    frame = in_order(frame)[0]
    stations, clock = list(frame.columns), Series.of(pd.Series(0.0, frame.index))
    records = np.array([floats(f"Station {name!r}", frame[name], frame.index) for name in stations])
    if adjust is not None and choice("adjust", adjust, ("difference", "ratio")) == "ratio":
        is_negative = (records < 0).any(axis=1)
        if is_negative.any():
            station = stations[is_negative.argmax()]
            raise ValueError(
                f"{passed('adjust', 'ratio')} needs records with no negative value, and station "
                f"{station!r} has one. Pass {passed('adjust', 'difference')}."
            )
    usable, remarks = records.copy(), []
    if outliers is not False and (gross := gross_errors(records)).any():
        usable[gross] = np.nan
        station, row = np.argwhere(gross)[0]
        remarks.append(
            f"Station {stations[station]!r} has {records[station, row]:g} at "
            f"{label_texts(frame.index[[row]])[0]}, far from all other values ({gross.sum()} such "
            "outliers in all). They were left out of the search."
        )
    for station, rows in stuck_runs(records):
        usable[station, rows] = np.nan
        first, last = label_texts(frame.index[[rows.start, rows.stop - 1]])
        remarks.append(
            f"Station {stations[station]!r} is stuck at {records[station, rows.start]:g} from "
            f"{first} to {last}, while the others vary. Those values were left out of the search."
        )
    months = Months.of(clock)
    if np.mean(usable == 0) > MOSTLY_DRY and months is None and seasons_of(clock)[1] > 100:
        raise ValueError(
            "These daily records are 0 so often that only their monthly totals can show a break, "
            f"and that takes a record of at least {MIN_MONTHS} months."
        )
    task = _Task(
        frame.columns,
        records,
        usable,
        clock,
        _places(coordinates, stations),
        _history(history, stations, frame.index),
        Given.of(given),
        SearchSettings.of("detect", given | {"n_jobs": 1}),
        n_jobs,
        progress,
    )
    batch = task.solve(ratios=adjust == "ratio")
    moved = adjusted(batch).to_numpy().T if adjust is None and not (records < 0).any() else None
    if moved is not None and (negatives := np.sum(moved < 0)):
        # Where only days would fall below zero, the breaks stay those of the monthly means.
        only_days = months is not None and not (months.average(moved) < 0).any()
        batch = task.solve(ratios=True, search_differences=only_days)
        batch.remarks.append(
            f"Differences would have taken {negatives} value(s) below zero, so the records were "
            f"adjusted by ratios. To choose, pass {passed('adjust', 'ratio')} or "
            f"{passed('adjust', 'difference')}."
        )
    batch.remarks += remarks
    return make_results(batch)
