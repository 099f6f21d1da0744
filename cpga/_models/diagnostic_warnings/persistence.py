"""Errors with more memory than the model gives them."""

import math
from typing import TYPE_CHECKING

import numpy as np

from cpga._checks import MAX_LAG, Chromosome
from cpga._models.fits.fit import Residuals
from cpga._series.moments import ljung_box_statistics
from cpga._spelling import analyze_name, passed

if TYPE_CHECKING:
    from cpga._models.families.composite import Composite

NEAR_ONE = 0.97  # an inverse root: above it, a few hundred values cannot rule out a walk
LAGS = 12  # of the portmanteau test, beyond the fitted ones: a year of months
ONE_IN_10_000 = 3.72  # the normal quantile at which that test rejects
MIN_LENGTH_FOR_WALK = 40  # fewer values fit a random walk as well as most things


def largest_root(residuals: Residuals) -> float:
    """The largest inverse root of an AR polynomial."""
    return max(
        abs(ar[0]) if len(ar) == 1 else np.abs(np.roots([1, *-ar])).max(initial=0)
        for ar in residuals.ar
    )


def _walk_fits(model: "Composite", residuals: Residuals, m: int, n_orders: int) -> bool:
    """Whether a random walk with no changes has a better BIC, pricing changes as mBIC does."""
    series, steps, n = model.mean.series, np.diff(model.mean.y), model.size
    spacings = np.diff(series.times) if len(series.gaps) else np.ones(1)
    variance = steps @ (steps / spacings if len(series.gaps) else steps) / (n - 1)
    deviance = n * math.log(variance) + np.log(spacings).sum() + model.mean.offset
    return deviance < -2 * residuals.loglik + (3 * m + n_orders) * math.log(n)


def fails_ljung_box(residuals: Residuals, fitted: int, m: int) -> bool:
    """Ljung and Box's test, by Wilson and Hilferty's chi-square quantile."""
    e, n = residuals.standardised, len(residuals.standardised)
    lags = min(LAGS + fitted, n // 4)
    if lags <= fitted:
        return False
    products = np.array([e[k:] @ e[: n - k] for k in range(lags + 1)])
    r = products[1:] / products[0]
    r = np.where(r > 0, r, np.minimum(0, r + 2 * m / n))  # each fitted regime biases them down
    statistic = ljung_box_statistics(r, n)[-1]
    spread = 2 / (9 * lags)
    return statistic > lags * (1 - spread + ONE_IN_10_000 * math.sqrt(spread)) ** 3


def persistence(model: "Composite", residuals: Residuals, best: Chromosome) -> list[str]:
    (splits, orders), stationary = best, not model.errors.by_regime
    instead = passed("d", 1) if stationary else "the differences"
    remedy = f"A random walk looks like level shifts: try {analyze_name()}, or {instead}."
    if model.spec.d:
        remedy = (
            f"The steps themselves wander: try {passed('change', 'slope')}, or {analyze_name()}."
        )
    warnings, root = [], largest_root(residuals)
    if root > NEAR_ONE:
        warnings.append(
            f"The fitted AR model has a root near 1 (inverse modulus {root:.3f}). {remedy}"
        )
    if fails_ljung_box(residuals, sum(orders), len(splits)):
        most_ar = model.spec.ar[1]
        higher = passed("ar", (0, min(MAX_LAG, max(3, 2 * most_ar))))
        if stationary and most_ar and not orders[1]:
            higher += f" or {passed('ma', (0, 2))}"
        warnings.append(
            "The residuals are still correlated, which can add false changepoints. Try higher "
            f"orders, such as {higher}, or {analyze_name()}."
        )
    checkable = stationary and not (warnings or model.spec.d) and model.size >= MIN_LENGTH_FOR_WALK
    if checkable and _walk_fits(model, residuals, len(splits), sum(orders)):
        warnings.append(f"A unit root with no changepoint fits the series as well. {remedy}")
    return warnings
