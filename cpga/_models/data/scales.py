"""The scale on which a model is fitted."""

import dataclasses

import numpy as np

from cpga._series import Series
from cpga._series.values import where
from cpga._spelling import passed


class Scale:
    """The data's own."""

    words: tuple[str, ...] = ()
    jacobian = 0.0  # what -2 log L of the data has beyond that of the transformed values

    def __init__(self, series: Series) -> None:
        self.series = series


class Log(Scale):
    """A fitted value is a median."""

    words = ("on the log scale",)

    def __init__(self, series: Series) -> None:
        invalid = np.flatnonzero(series.values <= 0)
        if len(invalid):
            at = invalid[0]
            raise ValueError(
                f"{passed('transform', 'log')} needs positive values, but y is "
                f"{series.values[at]:g} at {where(at, series.index)}. Try "
                f"{passed('transform', 'rank')}."
            )
        super().__init__(dataclasses.replace(series, values=np.log(series.values)))
        self.jacobian = 2 * float(self.series.present.sum())


class Rank(Scale):
    """The normal scores of the mid-ranks. They locate changes, and cannot measure them."""

    words = ("on the normal scores of the ranks",)

    def __init__(self, series: Series) -> None:
        from scipy.special import ndtri

        _, which, ties = np.unique(series.present, return_inverse=True, return_counts=True)
        scores = ndtri((np.cumsum(ties) - ties / 2) / len(which))
        super().__init__(dataclasses.replace(series, values=series.spread(scores[which])))


SCALES: dict[str | None, type[Scale]] = {None: Scale, "log": Log, "rank": Rank}
