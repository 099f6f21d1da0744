"""A result's level as one broken line."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cpga._series import Series


@dataclass(frozen=True, eq=False)
class Line:
    """Each array has a row for each phase, within which the level is straight.

    Where a phase starts with a ramp, its straight part begins only once the ramp has ended.
    """

    starts: np.ndarray  # the position at which it starts
    jumps: np.ndarray  # whether it starts with a step or a ramp
    ends: np.ndarray  # the first position of its straight part, and the last
    levels: np.ndarray  # at those two
    logarithmic: bool  # It is straight on the log scale.

    @property
    def ramps(self) -> np.ndarray:
        """Whether each phase starts with a ramp."""
        return np.append(False, self.ends[1:, 0] > self.ends[:-1, 1] + 1)

    @property
    def sloped(self) -> np.ndarray:
        return self.levels[:, 0] != self.levels[:, 1]

    def at_rows(self, series: Series) -> np.ndarray:
        """The level at every row, which is NaN before the first value and after the last."""
        knots, levels = self.ends.ravel(), self.levels.ravel()
        rows = np.arange(knots[0], knots[-1] + 1)
        left = np.minimum(knots.searchsorted(rows, "right") - 1, len(knots) - 2)
        since = series.elapsed[rows] - series.elapsed[knots[left]]
        spans = np.diff(series.elapsed[knots])[left]
        shares = since / np.where(spans > 0, spans, 1)
        first, last = levels[left], levels[left + 1]
        line = np.full(len(series.values), np.nan)
        line[rows] = first + (last / 2 - first / 2) * shares * 2  # Halves cannot overflow.
        if self.logarithmic:
            curved = (first > 0) & (last > 0) & (left % 2 == 0)  # A ramp stays straight.
            line[rows[curved]] = first[curved] * (last[curved] / first[curved]) ** shares[curved]
        line[knots] = levels
        return line

    def to_dict(self) -> dict[str, Any]:
        return {name: np.asarray(value).tolist() for name, value in vars(self).items()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Line":
        starts, jumps, ends, levels = (
            np.array(stored[name]) for name in ("starts", "jumps", "ends", "levels")
        )
        return cls(starts, jumps, ends, levels, stored["logarithmic"])


def line_of_fit(
    series: Series, level: np.ndarray, changepoints: np.ndarray, jumps: bool, logarithmic: bool
) -> Line:
    """Of a model that the caller has stated, whose `level` is straight in each regime."""
    firsts = np.append(series.observed[0], changepoints)
    ends = np.column_stack([firsts, np.append(changepoints - 1, series.observed[-1])])
    starts = np.append(0, changepoints)
    return Line(starts, (starts > 0) & jumps, ends, level[ends], logarithmic)
