"""AR errors whose variance and coefficients follow the season, after Lu, Lund and Lee (2010).

The errors are s(t) v(t), where v(t) = sum (phi_i + delta_i(t)) v(t - i) + e(t). seasons.py learns
log s and delta; the mean takes 1 / s as its weights, and phi is fitted at every score.
"""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.errors import seasons
from cpga._models.errors.arma import ArmaErrors
from cpga._models.errors.base import Estimate
from cpga._models.fits.fit import Tables
from cpga._models.means.mean import Mean
from cpga._series import Series
from cpga._spelling import passed


class PeriodicErrors(ArmaErrors):
    def __init__(self, mean: Mean, spec: Spec, stored: Stored) -> None:
        super().__init__(mean, spec, stored)
        log_variance, ar = stored.learned.seasonal_variance, stored.learned.seasonal_ar
        if log_variance is None or ar is None:
            log_variance = ar = np.empty(0)
        waves = [wave.name for wave in seasons.seasonal_waves(spec)]
        parts = ["log sigma2"] if len(log_variance) else []
        parts += [f"ar{i + 1}" for i in range(len(ar) // len(waves))]
        names = np.array([f"{part} {wave}" for part in parts for wave in waves])
        values = np.append(log_variance, ar)
        used = values != 0
        self.seasonal = Tables(names[used].tolist(), values[used], np.full(used.sum(), np.nan))
        self.penalty["constant"] += used.sum() * math.log(len(mean.y))
        if len(ar):
            first = mean.series.steps[mean.series.observed[0]]
            steps = first + np.arange(mean.columns.shape[1] + seasons.MOST_LAGS)
            self.offsets, self.independent = seasons.offsets(ar, spec, steps), False
            self.design.follow_seasons(self.offsets)

    @staticmethod
    def refuse(spec: Spec, series: Series, weighted: bool) -> None:
        spec.refuse(
            passed("periodic", True), ma="it models AR errors", d="a walk has no seasonal level"
        )
        if spec.period is None:
            raise ValueError(
                f"{passed('periodic', True)} needs the period, such as {passed('period', 365.25)}."
            )

    def words(self, orders: dict[str, int]) -> list[str]:
        return [f"{words} that follow the season" for words in super().words(orders)]

    def estimate(self, splits: Sequence[int], orders: Sequence[int]) -> Estimate:
        plain = super().estimate(splits, orders)
        return dataclasses.replace(plain, tables=lambda: plain.tables() + self.seasonal)
