"""Checks on what a fit leaves behind."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpga._checks import whole
from cpga._inference.unit_root import dickey_fuller
from cpga._models.fits.fit import Residuals
from cpga._series import Series
from cpga._series.moments import ljung_box_statistics, power_spectrum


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
    unit_root : pandas.DataFrame
        Augmented Dickey-Fuller tests of the series and of the residuals.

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
    unit_root: pd.DataFrame

    def __repr__(self) -> str:
        lag, (statistic, pvalue) = self.ljung_box.index[-1], self.ljung_box.iloc[-1]
        return (
            f"Ljung-Box at lag {lag}: statistic {statistic:.2f}, p-value {pvalue:.3g} "
            "(small: correlation is left)\n"
            "Augmented Dickey-Fuller (large p-value: there may be a unit root)\n"
            f"{self.unit_root.to_string(float_format='{:.3g}'.format)}"
        )


def _autocorrelations(values: np.ndarray, lags: int) -> np.ndarray:
    """From lag 0. A missing value counts as the mean."""
    centred = np.nan_to_num(values - np.nanmean(values))
    products = np.fft.irfft(power_spectrum(centred, 2))[: lags + 1]
    return products / products[0]


def _partial_autocorrelations(correlations: np.ndarray) -> np.ndarray:
    """By the recursion of Durbin and Levinson."""
    partial, ar = np.ones(len(correlations)), np.empty(0)
    for k in range(1, len(correlations)):
        earlier = correlations[1:k]
        partial[k] = (correlations[k] - ar @ earlier[::-1]) / (1 - ar @ earlier)
        ar = np.append(ar - partial[k] * ar[::-1], partial[k])
    return partial


def diagnose(series: Series, errors: Residuals, lags: int | None) -> Diagnostics:
    from scipy.special import chdtrc

    n = len(errors.standardised)
    if lags is None:
        lags = max(1, min(int(10 * np.log10(n)), n // 2 - 1))
    lags = whole("lags", lags, 1, n - 1)
    timed = np.full(series.times[-1] + 1, np.nan)
    timed[series.times] = errors.standardised
    correlations = partial = np.append(1.0, np.full(lags, np.nan))
    if np.ptp(errors.standardised) > 1e-6:
        correlations = _autocorrelations(timed, lags)
        partial = _partial_autocorrelations(correlations)
    index = pd.RangeIndex(lags + 1, name="lag")
    statistic = ljung_box_statistics(correlations[1:], n)
    freedom = index[1:] - max(map(len, errors.ar)) - len(errors.ma)
    pvalues = np.where(freedom > 0, chdtrc(np.maximum(1, freedom), statistic), np.nan)
    return Diagnostics(
        series.spread(errors.standardised),
        pd.Series(correlations, index, name="acf"),
        pd.Series(partial, index, name="pacf"),
        pd.DataFrame({"statistic": statistic, "pvalue": pvalues}, index[1:]),
        pd.DataFrame(
            [dickey_fuller(series.present), dickey_fuller(errors.resid)],
            index=["series", "residuals"],
            columns=["statistic", "pvalue"],
        ),
    )
