"""Stuck gauges and impossible values. They would pass their faults on to every neighbour."""

import numpy as np

MIN_MOVES = 24  # that most other stations make while a stuck one makes none: two years of months
MAX_GROSS = 0.02  # of a record. More values than this may be a regime.


def stuck_runs(records: np.ndarray) -> list[tuple[int, slice]]:
    """Each station and run of rows. A dry spell is none, since the other stations share it."""
    steps = np.diff(records, axis=1)
    moved, seen = np.abs(steps) > 0, np.isfinite(steps)
    most_move = np.append(0, np.cumsum(2 * moved.sum(axis=0) > seen.sum(axis=0)))
    runs = []
    for station, record in enumerate(records):
        rows = np.flatnonzero(np.isfinite(record))
        if len(rows) == 0:
            continue
        starts = np.flatnonzero(np.append(True, np.diff(record[rows]) != 0))
        stops = np.append(starts[1:], len(rows))
        firsts, lasts = rows[starts], rows[stops - 1]
        stuck = np.minimum(stops - starts, most_move[lasts] - most_move[firsts]) >= MIN_MOVES
        runs += [
            (station, slice(a, b + 1)) for a, b in zip(firsts[stuck], lasts[stuck], strict=True)
        ]
    return runs


def gross_errors(records: np.ndarray) -> np.ndarray:
    """A mask of the few values that lie further from all the network's others than those spread."""
    values = np.sort(records[np.isfinite(records)])
    few = max(2, int(MAX_GROSS * len(values)))
    if len(values) < 10 * few:
        return np.zeros(records.shape, dtype=bool)
    wide = np.flatnonzero(np.diff(values) > values[-1 - few] - values[few])
    low = values[wide[wide < few].max(initial=-1) + 1]
    high = values[wide[wide >= len(values) - 1 - few].min(initial=len(values) - 1)]
    return (records < low) | (records > high)
