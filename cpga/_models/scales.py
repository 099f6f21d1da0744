"""The scale on which a model is fitted, and the way back to the data's units."""

import dataclasses

import numpy as np

from cpga._models.fit import Columns, Tables
from cpga._series import Series
from cpga._series.values import where

SMEARED = (np.arange(32) + 0.5) / 32  # the quantiles of the residuals that a mean is taken over


class Scale:
    """The data's own."""

    words: tuple[str, ...] = ()
    jacobian = 0.0  # what -2 log L of the data has beyond that of the transformed values

    def __init__(self, series: Series) -> None:
        self.series = series

    def back(self, values: np.ndarray, resid: np.ndarray) -> np.ndarray:
        """The data's typical value where the fit has these, and these residuals."""
        return values

    def tables(self, tables: Tables, before: np.ndarray, jumps: bool, resid: np.ndarray) -> Tables:
        """Regimes and changes in the data's units. `before` is the level before each change."""
        return tables


class Curved(Scale):
    def rate(self, at: np.ndarray, resid: np.ndarray) -> np.ndarray:
        step = 0.1 * resid.std() + 1e-6
        return (self.back(at + step, resid) - self.back(at - step, resid)) / (2 * step)

    def tables(self, tables: Tables, before: np.ndarray, jumps: bool, resid: np.ndarray) -> Tables:
        def stretched(table: Columns, at: np.ndarray) -> Columns:
            rate = self.rate(at, resid)
            return {name: v if name.startswith("ar") else v * rate for name, v in table.items()}

        level, size = tables.regimes["level"], tables.changes["size"]
        regimes = stretched(tables.regimes, level) | {"level": self.back(level, resid)}
        changes = stretched(tables.changes, before + jumps * size / 2)
        if jumps:
            changes["size"] = self.back(before + size, resid) - self.back(before, resid)
        return dataclasses.replace(tables, regimes=regimes, changes=changes)


class Log(Curved):
    """A fitted value is a median."""

    words = ("on the log scale",)

    def __init__(self, series: Series) -> None:
        for at in np.flatnonzero(series.values <= 0)[:1]:
            raise ValueError(
                f"transform='log' needs positive values, but y is {series.values[at]:g} at "
                f"{where(at, series.index)}. Try transform='rank'."
            )
        super().__init__(dataclasses.replace(series, values=np.log(series.values)))
        self.jacobian = 2 * float(self.series.present.sum())

    def back(self, values: np.ndarray, resid: np.ndarray) -> np.ndarray:
        return np.exp(values)

    def rate(self, at: np.ndarray, resid: np.ndarray) -> np.ndarray:
        return np.exp(at)


class Rank(Curved):
    """The normal scores of the mid-ranks. A fitted value is a mean, as rain's median is 0."""

    words = ("on the normal scores of the ranks",)

    def __init__(self, series: Series) -> None:
        from scipy.special import ndtri

        self.values, which, ties = np.unique(
            series.present, return_inverse=True, return_counts=True
        )
        self.scores = ndtri((np.cumsum(ties) - ties / 2) / len(which))
        super().__init__(dataclasses.replace(series, values=series.spread(self.scores[which])))

    def back(self, values: np.ndarray, resid: np.ndarray) -> np.ndarray:
        grid = np.linspace(self.scores[0] - 1, self.scores[-1] + 1, 2001)
        shifted = grid[:, None] + np.quantile(resid, SMEARED)
        return np.interp(values, grid, np.interp(shifted, self.scores, self.values).mean(axis=1))


SCALES: dict[str | None, type[Scale]] = {None: Scale, "log": Log, "rank": Rank}
