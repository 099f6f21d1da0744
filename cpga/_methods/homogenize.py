"""Breaks in a network of stations."""

from collections.abc import Hashable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cpga._batches.batch import Batch, solve_all, solve_stored
from cpga._batches.network import Network, seasons_of
from cpga._checks import seed_of, whole
from cpga._methods.analyze import check_arguments
from cpga._models.model import Stored
from cpga._result.results import NetworkResults, gathered
from cpga._series import Series
from cpga._series.regressors import in_order
from cpga._series.times import wall_clock
from cpga._series.values import floats

ALLOWED = (
    "period", "ar", "ma", "outliers", "min_shift", "criterion", "min_dist", "max_changepoints",
    "seed", "progress",
)  # fmt: skip
LEAST_REGIME = 6  # steps, or a tenth of a shorter record


def _by_station(name: str, given: Any, stations: list[Any]) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping):
        raise TypeError(
            f"{name} must be a dict or a DataFrame, by station; not {type(given).__name__}."
        )
    for station in (station for station in given if station not in stations):
        raise ValueError(f"{name} names {station!r}, which is not a column of the frame.")
    return given


def _places(coordinates: Any, stations: list[Any]) -> np.ndarray | None:
    """Points on the unit sphere; or in a plane, if these are not degrees."""
    if coordinates is None:
        return None
    if isinstance(coordinates, pd.DataFrame):
        first = [c for c in coordinates if str(c).casefold().startswith("lat")]
        table = coordinates[first + [c for c in coordinates if c not in first]]
        coordinates = dict(zip(table.index, table.to_numpy(), strict=True))
    if isinstance(coordinates, Mapping):
        for station in (station for station in stations if station not in coordinates):
            raise ValueError(f"coordinates has none for the station {station!r}.")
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
    known, wall = (
        _by_station("history", {} if history is None else history, stations),
        wall_clock(index),
    )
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


def homogenize(
    frame: pd.DataFrame,
    *,
    coordinates: Any = None,
    history: Any = None,
    n_jobs: int = 1,
    **given: Any,
) -> NetworkResults:
    """Find each station's own breaks, by judging it against its neighbours.

    A change in the whole region's climate goes to no station. Each `Result` is that of a station
    less its neighbours, and `adjusted` has the records moved to their latest levels.

    Parameters
    ----------
    frame : DataFrame
        A column for each station. Records may have gaps and different spans.
    coordinates : DataFrame, dict or array, optional
        Each station's latitude and longitude. Neighbours are then among the nearest.
    history : dict or DataFrame, optional
        By station, the dates from which something was different. A break there needs less evidence.
    n_jobs : int
        Workers for the last round; the rounds before it take the stations in turn.
    **given
        `period` (the seasons, where there are no dates), `ar`, `ma`, `outliers`, `min_shift`,
        `criterion`, `min_dist`, `max_changepoints`, `seed` and `progress`, as in `detect`.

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
    check_arguments("homogenize", given, ALLOWED)
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] < 3 or frame.columns.has_duplicates:
        raise ValueError(
            "frame must be a DataFrame with a distinct column for each of at least 3 stations: "
            "with 2, nothing says whose a break is."
        )
    frame = in_order(frame)[0]
    stations, clock = list(frame.columns), Series.of(pd.Series(0.0, frame.index))
    records = np.array([floats(f"Station {name!r}", frame[name], frame.index) for name in stations])
    period, progress = given.pop("period", None), given.pop("progress", "auto")
    seasons = seasons_of(clock)[0] if period is None else clock.steps % whole("period", period, 2)
    least = whole(
        "min_dist", given.pop("min_dist", None) or max(2, min(LEAST_REGIME, len(frame) // 10)), 1
    )
    limits = least, given.pop("max_changepoints", None), seed_of(given.pop("seed", 0))
    places, known = _places(coordinates, stations), _history(history, stations, frame.index)
    network = Network(records, clock, seasons, places, known, {"ar": (0, 1)} | given)
    network.settle(least)
    batch = Batch(
        "homogenize", ["station"], frame=pd.DataFrame(records.T, frame.index, frame.columns)
    )

    def tasks() -> Iterator[tuple[Hashable, Stored]]:
        for i, name in enumerate(stations):
            try:
                yield name, network.stored(i, name)
            except ValueError as error:
                batch.failures[name] = str(error)

    solve = partial(solve_stored, limits=limits)
    return gathered(solve_all(batch, solve, tasks(), len(stations), n_jobs, progress))
