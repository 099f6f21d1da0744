"""The stated model's test of a change at a date that was fixed beforehand."""

from typing import Any

import numpy as np

from cpga._checks import Chromosome
from cpga._models.families.panel import Panel
from cpga._models.model import Model
from cpga._prediction.regression import Regression, with_autocorrelation
from cpga._series.labels import position_of
from cpga._spelling import named


def _likelihood_ratio_pvalue(model: Model, best: Chromosome, row: int) -> float:
    from scipy.special import chdtrc

    splits, orders = best
    without = Chromosome(splits[:row] + splits[row + 1 :], orders)
    ratio = 2 * (model.residuals(best).loglik - model.residuals(without).loglik)
    n_ar = model.orders(best)["ar"] * (model.spec.change == "all")
    return float(chdtrc(model.n_change_parameters + n_ar, max(0, ratio)))


def _frame_pvalue(panel: Panel, best: Chromosome, row: int) -> float:
    """The least of the columns' p-values, with Bonferroni's correction."""
    pvalues, position = [1.0], panel.to_positions(best.changepoints)[row]
    for column, (_, (splits, orders)) in zip(panel.columns.values(), panel.own(best), strict=True):
        count = int(np.searchsorted(column.series.observed, position))
        own = Chromosome(tuple(sorted({*splits, count})), orders)
        if column.can_fit(own):
            pvalue = known_date_pvalue(column, own, own.changepoints.index(count))
            pvalues.append(len(panel.columns) * pvalue)
    return min(pvalues)


def known_date_pvalue(model: Model, best: Chromosome, row: int) -> float:
    """Wald's F test of the parameters that this change adds, given the other changes."""
    from scipy.special import fdtrc

    if isinstance(model, Panel):
        return _frame_pvalue(model, best, row)
    model, best = with_autocorrelation(model, best)
    no_events = model.spec.family == "count" and not model.fit(best).tables.regimes["level"].all()
    if model.spec.change in ("variance", "meanvar", "all") or no_events:
        return _likelihood_ratio_pvalue(model, best, row)
    regression = Regression(model, best)
    own = regression.columns_of(row)
    sizes, covariance = regression.beta[own], regression.covariance[own, own]
    if regression.fit.errors.perfect:
        return float(np.abs(sizes).max() <= 1e-9 * np.abs(regression.beta).max())
    df = min(map(regression.degrees_of_freedom, np.eye(len(regression.beta))[own][:2]))
    statistic = sizes @ np.linalg.pinv(covariance, hermitian=True) @ sizes / len(sizes)
    return float(fdtrc(len(sizes), df, statistic))


def row_of(model: Model, best: Chromosome, changepoint: Any) -> int:
    """The row in the table of changes, from a changepoint or the label of the first value after."""
    changepoints = model.to_positions(best.changepoints).tolist()
    if isinstance(changepoint, int | np.integer) and changepoint in changepoints:
        return changepoints.index(changepoint)
    try:
        position = position_of(model.series, changepoint, "changepoint")
        return best.changepoints.index(np.searchsorted(model.series.observed, position))
    except (TypeError, ValueError):
        raise ValueError(
            f"There is no change at {changepoint!r}: the changepoints are {changepoints}. To "
            f"measure one at a date of your own, fit the series with that date as {named('known')}."
        ) from None
