"""Checks on what a fit leaves behind."""

import inspect
import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cpga._checks import whole
from cpga._models.fits.fit import Residuals
from cpga._series import Series
from cpga._series.moments import ljung_box_statistics
from cpga._series.units import standardise

LONG, LAGS_IF_LONG = 20_000, 12  # Beyond this length the Dickey-Fuller test's lag is not chosen.


@dataclass(frozen=True, repr=False)
class Diagnostics:
    """Checks on a fit's errors.

    Attributes
    ----------
    innovations : numpy.ndarray
        The one-step prediction errors, over their standard deviation.
    acf : pandas.Series
        Their autocorrelations, by lag from 0.
    pacf : pandas.Series
        Their partial autocorrelations.
    ljung_box : pandas.DataFrame
        The test by lag. It has no p-value until the lags outnumber the ARMA coefficients.

    See Also
    --------
    Result.plot_diagnostics : Draw them.

    Examples
    --------
    >>> import cpga
    >>> len(cpga.detect(cpga.ts_sim(100, seed=1)).diagnostics(5).ljung_box)
    5
    """

    innovations: np.ndarray
    acf: pd.Series
    pacf: pd.Series
    ljung_box: pd.DataFrame
    _tested: dict[str, np.ndarray]  # for a unit root

    @cached_property
    def unit_root(self) -> pd.DataFrame:
        """Augmented Dickey-Fuller tests of the series and of the residuals."""
        tests = [dickey_fuller(values) for values in self._tested.values()]
        return pd.DataFrame(tests, list(self._tested), ["statistic", "pvalue"])

    def __repr__(self) -> str:
        return (
            f"{about_ljung_box(self)}\n"
            "Augmented Dickey-Fuller (large p-value: there may be a unit root)\n"
            f"{self.unit_root.to_string(float_format='{:.3g}'.format)}"
        )


def about_ljung_box(checks: Diagnostics) -> str:
    lag, (statistic, pvalue) = checks.ljung_box.index[-1], checks.ljung_box.iloc[-1]
    return (
        f"Ljung-Box at lag {lag}: statistic {statistic:.2f}, p-value {pvalue:.3g} "
        "(small: correlation is left)"
    )


def _partial_correlations(correlations: np.ndarray) -> np.ndarray:
    """By Durbin and Levinson's recursion. Importing statsmodels' would double a page's time."""
    ar, partial = np.empty(0), [1.0]
    for lag in range(1, len(correlations)):
        earlier = correlations[1:lag]
        last = (correlations[lag] - ar @ earlier[::-1]) / (1 - ar @ earlier)
        ar = np.append(ar - last * ar[::-1], last)
        partial.append(last)
    return np.array(partial)


def dickey_fuller(values: np.ndarray) -> tuple[float, float]:
    """The statistic and its p-value. They are NaN if the values are too few, or follow a rule."""
    from statsmodels.tsa.stattools import adfuller

    if len(values) < 4 or values.min() == values.max():
        return math.nan, math.nan
    options: dict[str, Any] = {}
    if len(values) > LONG:
        options |= {"maxlag": LAGS_IF_LONG, "autolag": None}
    if "result_object" in inspect.signature(adfuller).parameters:  # from statsmodels 0.15
        options["result_object"] = False
    with warnings.catch_warnings(action="ignore"):  # A perfect fit is dealt with below.
        test = adfuller(standardise(values)[0], store=True, **options)
    regression = test[-1].resols
    if regression.ssr < 1e-18 or regression.model.rank < len(regression.params):
        return math.nan, math.nan
    return float(test[0]), float(test[1])


def diagnose(series: Series, errors: Residuals, lags: int | None) -> Diagnostics:
    from scipy.special import chdtrc

    n = len(errors.standardised)
    if lags is None:
        lags = max(1, min(int(10 * np.log10(n)), n // 2 - 1))
    lags = whole("lags", lags, 1, n - 1)
    timed = np.zeros(series.times[-1] + 1)
    timed[series.times] = errors.standardised - errors.standardised.mean()
    correlations = partial = np.append(1.0, np.full(lags, np.nan))
    if np.ptp(errors.standardised) > 1e-6:
        correlations = np.array(
            [timed[lag:] @ timed[: len(timed) - lag] for lag in range(lags + 1)]
        )
        correlations /= correlations[0]
        partial = _partial_correlations(correlations)
    index = pd.RangeIndex(lags + 1, name="lag")
    statistic = ljung_box_statistics(correlations[1:], n)
    freedom = index[1:] - max(map(len, errors.ar)) - len(errors.ma)
    pvalues = np.where(freedom > 0, chdtrc(np.maximum(1, freedom), statistic), np.nan)
    return Diagnostics(
        series.spread(errors.standardised),
        pd.Series(correlations, index, name="acf"),
        pd.Series(partial, index, name="pacf"),
        pd.DataFrame({"statistic": statistic, "pvalue": pvalues}, index[1:]),
        {"series": series.present, "residuals": errors.resid},
    )
