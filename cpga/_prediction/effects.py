"""What a change did: the values after it, less what would have happened without it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cpga._prediction.distributions import Mixture, Prediction, require_finite

COLUMNS = (
    *("mean", "lower", "upper", "total", "percent", "pvalue"),
    *("total_lower", "total_upper", "percent_lower", "percent_upper"),
)


@dataclass(frozen=True, eq=False)
class Effect:
    """Each array has an entry for each value in the window. A triple is an estimate and bounds."""

    positions: np.ndarray
    observed: np.ndarray
    prediction: Prediction  # of the values, or with controls of their gap from those
    control: np.ndarray  # the controls' mixture, or 0
    floor: float  # 0, if the data are never negative
    widening: float = 1  # of the intervals, that the controls' placebos ask for
    placebos: pd.DataFrame | None = None

    @cached_property
    def counterfactual(self) -> np.ndarray:
        """On the log scale it allows for one value's noise, so that it adds up as means do."""
        centres, values = self.prediction.centres, self.prediction.values
        if self._is_relative:
            centres = centres * np.exp(min(1, values.weights @ values.scales[:, 0] ** 2) / 2)
        return np.maximum(self.floor, centres + self.control)

    @property
    def _is_relative(self) -> bool:
        """Whether a total's error is a log ratio, and not a difference."""
        return self.prediction.logarithmic and not self.prediction.counts

    @cached_property
    def _total_errors(self) -> Mixture:
        """The counterfactual's running total is linearised about its own values."""
        prediction, values = self.prediction, self.prediction.values
        slopes = prediction.centres if prediction.logarithmic else prediction.units
        unit = slopes.max() or 1
        offsets = np.cumsum(slopes / unit * (values.centres - values.mean), axis=1)
        scales = np.sqrt(prediction.sum_variances(slopes / unit))
        factors = 1 / (np.cumsum(slopes / unit) + 1e-300) if self._is_relative else unit
        require_finite(self.counterfactual, offsets, scales)
        errors = Mixture(values.weights, factors * offsets, factors * scales, values.df)
        return errors.widened(self.widening)

    def _totals(self, errors: Mixture, totals: np.ndarray, level: float) -> list[np.ndarray]:
        """The counterfactual's: its own, its highest and its lowest."""
        low, high = errors.interval(level)
        if self._is_relative:
            return [totals, *(totals * np.exp(np.minimum(bound, 300)) for bound in (high, low))]
        return [totals, totals + high, totals + low]

    @property
    def departure(self) -> float:
        """How far the observed total lies from the counterfactual's, as its errors are measured."""
        observed, expected = self.observed.sum(), self.counterfactual.sum()
        if self._is_relative:
            return float(np.log(max(observed, 1e-300 * expected, 1e-320) / expected))
        return float(observed - expected)

    def excess(self, level: float) -> float:
        """The widening at which the effect would just not be significant."""
        errors = self._total_errors.last()
        bound = errors.quantile((1 + np.copysign(level, self.departure)) / 2)[0]
        return self.departure / bound if bound else np.inf

    @property
    def pvalue(self) -> float:
        return float(self._total_errors.last().pvalues(np.array([self.departure]))[0])

    def running_totals(self, level: float) -> list[np.ndarray]:
        """A triple, of the effect."""
        totals = self._totals(self._total_errors, self.counterfactual.cumsum(), level)
        return [self.observed.cumsum() - total for total in totals]

    def bounds(self, level: float) -> list[np.ndarray]:
        """Of each value, without the change."""
        centres = self.prediction.centres
        return [
            np.maximum(self.floor, self.control + centres + self.widening * (bound - centres))
            for bound in self.prediction.bounds(level)
        ]

    def table(self, labels: pd.Index, level: float) -> pd.DataFrame:
        lower, upper = self.bounds(level)
        columns = {"mean": self.counterfactual, "lower": lower, "upper": upper}
        return pd.DataFrame({"observed": self.observed} | columns, labels[self.positions])

    def estimates(self, level: float, in_percent: bool) -> pd.Series:
        expected = self.counterfactual.sum(keepdims=True)
        baselines = np.concatenate(self._totals(self._total_errors.last(), expected, level))
        totals, percents = self.observed.sum() - baselines, np.full(3, np.nan)
        if in_percent and baselines[0] > 0:
            percents = 100 * np.divide(
                totals, baselines, out=np.full(3, np.inf), where=baselines > 0
            )
        means = totals / len(self.positions)
        values = [*means, totals[0], percents[0], self.pvalue, *totals[1:], *percents[1:]]
        return pd.Series(values, list(COLUMNS), name="effect")
