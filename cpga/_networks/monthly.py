"""A network of daily records, searched as monthly means, with the dates then refined on the days.

A day's difference from its neighbours is mostly weather, which no low-order model describes.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpga._series import Series
from cpga._series.times import wall_clock

MIN_MONTHS = 48  # Shorter records are searched as they are, or refused if they are often 0.
MIN_ROWS_A_MONTH = 3


@dataclass(frozen=True)
class Months:
    clock: Series  # with a row for each month that has any row
    firsts: np.ndarray  # each month's first row, and then the number of rows

    @classmethod
    def of(cls, clock: Series) -> "Months | None":
        """None unless the rows are several a month, for years."""
        wall = wall_clock(clock.labels)
        if wall is None:
            return None
        months, firsts = np.unique(wall.astype("datetime64[M]").astype(np.int64), return_index=True)
        if len(months) < MIN_MONTHS or len(wall) < MIN_ROWS_A_MONTH * len(months):
            return None
        index = pd.PeriodIndex.from_ordinals(months, freq="M")
        return cls(Series.of(pd.Series(0.0, index)), np.append(firsts, len(wall)))

    @property
    def rows_a_month(self) -> float:
        return self.firsts[-1] / (len(self.firsts) - 1)

    def average(self, records: np.ndarray) -> np.ndarray:
        """A month with under half the values that the station's months usually have is missing."""
        counts, sums = (
            np.add.reduceat(x, self.firsts[:-1], axis=1)
            for x in (1.0 * np.isfinite(records), np.nan_to_num(records))
        )
        usual = np.quantile(counts, 0.9, axis=1, keepdims=True)
        return sums / np.where(counts >= np.maximum(1, usual / 2), counts, np.nan)

    def containing(self, rows: np.ndarray) -> np.ndarray:
        """The month whose start is nearest to each row."""
        return np.rint(np.interp(rows, self.firsts, np.arange(len(self.firsts)))).astype(np.intp)

    def refine(self, steps: np.ndarray, difference: np.ndarray, history: np.ndarray) -> np.ndarray:
        """Monthly steps for each row, with each break on the best day within a month of it.

        A documented date in that time is taken as it is.
        """
        daily = np.repeat(steps, np.diff(self.firsts))
        centred = np.nan_to_num(difference - np.nanmean(difference - daily))
        for month in np.flatnonzero(np.diff(steps)) + 1:
            low, high = self.firsts[[month - 1, month + 1]]
            before, after = steps[month - 1 : month + 1]
            losses = np.isfinite(difference[low:high]) * (
                (centred[low:high] - before) ** 2 - (centred[low:high] - after) ** 2
            )
            documented = history[(low < history) & (history < high)]
            day = (
                documented[0] if len(documented) else low + 1 + int(np.cumsum(losses)[:-1].argmin())
            )
            daily[low:high] = np.where(np.arange(low, high) < day, before, after)
        return daily
