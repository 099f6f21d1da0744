"""What a change did: the values after it, beside what would have happened without it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import confidence_level
from cpga._inference.answer import Answer
from cpga._inference.prediction.controls import control_table, synthetic_control
from cpga._inference.prediction.forecast import require_finite
from cpga._inference.prediction.regression import Regression, with_autocorrelation
from cpga._inference.prediction.structural import Structural
from cpga._series.labels import rows_until

COLUMNS = (
    *("mean", "lower", "upper", "total", "percent", "pvalue"),
    *("total_lower", "total_upper", "percent_lower", "percent_upper"),
)


@dataclass(frozen=True)
class Comparison:
    """Each array has an entry for each value in the window. A triple is an estimate and bounds."""

    positions: np.ndarray
    observed: np.ndarray
    counterfactual: list[np.ndarray]  # a triple
    running_total: list[np.ndarray]  # a triple, of the effect
    baselines: list[float]  # for each of that triple, the total that its percentage is of
    pvalue: float

    def table(self, labels: pd.Index) -> pd.DataFrame:
        columns = dict(zip(("mean", "lower", "upper"), self.counterfactual, strict=True))
        return pd.DataFrame({"observed": self.observed} | columns, labels[self.positions])

    def effect(self) -> pd.Series:
        totals = np.array([running[-1] for running in self.running_total])
        baselines, percents = np.array(self.baselines), np.full(3, np.nan)
        if baselines[0] > 0:
            percents = np.divide(100 * totals, baselines, out=percents, where=baselines > 0)
            percents[baselines <= 0] = np.inf
        means = totals / len(self.positions)
        values = [*means, totals[0], percents[0], self.pvalue, *totals[1:], *percents[1:]]
        return pd.Series(values, list(COLUMNS), name="effect")


def _stop(answer: Answer, row: int, until: Any) -> int:
    """A change that was found after a known one may be its effect, and so ends no window."""
    series, start = answer.model.stored.series, answer.changepoints[row]
    if until is None:
        later = (
            answer.changepoints[answer.is_known] if answer.is_known[row] else answer.changepoints
        )
        return int(later[later > start].min(initial=answer.n))
    stop = rows_until(series, until, "until")
    if stop <= answer.model.series.observed[answer.outcome.best.changepoints[row]]:
        raise ValueError(f"until={until!r} comes before the first value after the change.")
    return stop


def _predicted(
    structural: Structural, rows: np.ndarray, level: float, control: np.ndarray, widening: float = 1
) -> Comparison:
    """The data less the prediction from before the change, to which the control is added."""
    observed = structural.series.values[rows]
    prediction = structural.predict(structural.rows_at(rows))
    prediction = replace(
        prediction,
        values=prediction.values.widened(widening),
        totals=prediction.totals.widened(widening),
    )
    values = [control + column for column in prediction.value_table(level)]
    centre, low, high = (control.cumsum() + column for column in prediction.total_table(level))
    baselines = [centre[-1], high[-1], low[-1]]
    if structural.series.present.min() < 0:
        baselines = [math.nan] * 3
    else:
        values = [np.maximum(0, column) for column in values]
    running = [observed.cumsum() - total for total in (centre, high, low)]
    pvalue = prediction.total_pvalues(np.cumsum(observed - control))[-1]
    return Comparison(rows, observed, values, running, baselines, float(pvalue))


def _with_controls(answer: Answer, row: int, stop: int, level: float, controls: Any) -> Comparison:
    count, series = answer.outcome.best.changepoints[row], answer.model.stored.series
    before, rows = answer.model.series.observed[:count], series.observed
    rows = rows[(answer.changepoints[row] <= rows) & (rows < stop)]
    table = control_table(controls, series, np.append(before, rows))
    control, widening = synthetic_control(table, series.values, before)
    return _predicted(
        answer.structural(count, series.values - control), rows, level, control[rows], widening
    )


def _means(regression: Regression, rows: np.ndarray, regimes: Any) -> tuple[np.ndarray, np.ndarray]:
    """The fitted mean at these rows as if in these regimes, and its gradient."""
    fit = regression.fit
    x = regression.design(fit.series.elapsed[rows].astype(float), regimes, regression.exog_at(rows))
    means = regression.back(x @ regression.beta)
    if fit.exposure is not None:
        means = means * fit.exposure[rows]
    return means, means[:, None] * x if fit.logarithmic else x


def _stated(answer: Answer, row: int, stop: int, level: float) -> Comparison:
    """The fit less the regime before the change carried on, with intervals by the delta method."""
    from scipy.special import stdtr, stdtrit

    best = answer.outcome.best
    model = answer.model.in_data_units(best)
    fitted, correlated = Regression(model, best), Regression(*with_autocorrelation(model, best))
    observed, count = model.series.observed, best.changepoints[row]
    rows = observed[count : observed.searchsorted(stop)]
    regimes = np.searchsorted(answer.changepoints, rows, side="right")
    after, before = _means(fitted, rows, regimes)[0], _means(fitted, rows, row)[0]
    gradients = _means(correlated, rows, regimes)[1] - _means(correlated, rows, row)[1]
    gradients = gradients.cumsum(axis=0)
    errors = np.sqrt(np.maximum(0, np.sum(gradients @ correlated.covariance * gradients, axis=1)))
    df, totals = correlated.degrees_of_freedom(gradients[-1]), np.cumsum(after - before)
    quantile = stdtrit(df, (1 + level) / 2)
    running = [totals, totals - quantile * errors, totals + quantile * errors]
    pvalue = 2 * stdtr(df, -abs(totals[-1]) / errors[-1]) if errors[-1] else float(not totals[-1])

    fit, centre = fitted.fit, before
    scaled = fit.resid / fit.scales
    variances = np.mean(scaled**2) * fit.scales[count : count + len(rows)] ** 2
    x = fitted.design(fit.series.elapsed[rows].astype(float), row, fitted.exog_at(rows))
    if fit.d:  # A walk goes on from where it is.
        last = fit.resid[count - 1]
        centre = before * math.exp(last) if fit.logarithmic else before + last
        variances = np.mean(np.diff(fit.resid) ** 2) * (rows - observed[count - 1])
    else:
        variances = variances + np.sum(x @ correlated.covariance * x, axis=1)
    reach = quantile * np.sqrt(variances)
    if fit.logarithmic:
        values = [centre, centre * np.exp(-reach), centre * np.exp(reach)]
    else:
        values = [centre, centre - reach, centre + reach]
    series, baseline = model.stored.series, math.nan
    if series.present.min() >= 0:
        values, baseline = [np.maximum(0, column) for column in values], before.sum()
    return Comparison(rows, series.values[rows], values, running, [baseline] * 3, float(pvalue))


def compare(
    answer: Answer, row: int, level: float = 0.95, until: Any = None, controls: Any = None
) -> Comparison:
    """For the change in this row of the table of changes."""
    if answer.model.spec.change == "variance":
        raise ValueError(
            "A change in variance leaves the mean alone, so it has no effect on it. Its size "
            "is in result.changes."
        )
    level, stop = confidence_level(level), _stop(answer, row, until)
    if controls is not None:
        comparison = _with_controls(answer, row, stop, level, controls)
    elif structural := answer.predictive(answer.outcome.best.changepoints[row]):
        rows = structural.window(answer.changepoints[row], stop)
        comparison = _predicted(structural, rows, level, np.zeros(len(rows)))
    else:
        comparison = _stated(answer, row, stop, level)
    require_finite(*comparison.counterfactual, *comparison.running_total)
    return comparison
