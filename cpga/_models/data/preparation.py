"""From the series as given to the one that is fitted: its scale, its weights and its outliers."""

import dataclasses
import math

import numpy as np

from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.errors import seasons
from cpga._series import Series
from cpga._series.moments import mid_ranks
from cpga._series.values import where
from cpga._spelling import passed

NOWHERE = np.empty(0, dtype=np.intp)
SCALE_WORDS = {None: [], "log": ["on the log scale"], "rank": ["on the normal scores of the ranks"]}


def with_missing(series: Series, positions: np.ndarray) -> Series:
    if len(positions) == 0:
        return series
    values = series.values.copy()
    values[positions] = np.nan
    return dataclasses.replace(series, values=values)


def _transformed(series: Series, transform: str | None) -> Series:
    """Ranks become the normal scores of the mid-ranks, which locate changes but measure none."""
    if transform is None:
        return series
    if transform == "rank":
        from scipy.special import ndtri

        return dataclasses.replace(series, values=series.spread(ndtri(mid_ranks(series.present))))
    if (series.values <= 0).any():
        at = int(np.argmax(series.values <= 0))
        raise ValueError(
            f"{passed('transform', 'log')} needs positive values, but y is {series.values[at]:g} "
            f"at {where(at, series.index)}. Try {passed('transform', 'rank')}."
        )
    return dataclasses.replace(series, values=np.log(series.values))


class Prepared:
    def __init__(self, stored: Stored, spec: Spec) -> None:
        self.weights = stored.weights
        weightless = NOWHERE if self.weights is None else np.flatnonzero(self.weights == 0)
        learned = stored.learned
        if learned.seasonal_variance is not None:
            by_season = seasons.variances(learned.seasonal_variance, spec, stored.series.steps)
            self.weights = (1 if self.weights is None else self.weights) / by_season
        # The whole series has the outliers too.
        self.whole = _transformed(with_missing(stored.series, weightless), spec.transform)
        # What -2 log L of the data has beyond that of the transformed values:
        self.jacobian = 2 * float(self.whole.present.sum()) if spec.transform == "log" else 0.0
        self.outliers = NOWHERE if learned.outliers is None else learned.outliers.astype(np.intp)
        if len(self.outliers) and not np.isin(self.outliers, self.whole.observed).all():
            raise ValueError("The outliers are not among the observed values.")
        self.series = with_missing(self.whole, self.outliers)

    @property
    def penalty(self) -> float:
        """So that every value is paid for: an outlier is anywhere in the data's range."""
        if len(self.outliers) == 0:
            return 0.0
        half = np.ptp(self.whole.present / 2)
        return 2 * len(self.outliers) * (math.log(2 * len(self.whole.observed)) + math.log(half))
