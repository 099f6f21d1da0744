"""Other detectors, each at its defaults and with the recipe that its practised users follow.

Each takes a complete series and its period, or None, and returns changepoints.
"""

import contextlib
import importlib.util
import io
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.ndimage import median_filter

Detector = Callable[[np.ndarray, float | None], np.ndarray]
MAX_PHI = 0.97  # as in Andrews and Monahan's (1992) prewhitening
MAX_FOR_RBEAST = 2000  # A longer series is averaged in blocks, since Rbeast would take minutes.


def _noise(y: np.ndarray) -> float:
    """The usual scale: from the median absolute difference."""
    return float(np.median(np.abs(np.diff(y))) / 0.954 or np.diff(y).std() or 1)


def _deseasonalised(y: np.ndarray, period: float | None) -> np.ndarray:
    from statsmodels.tsa.seasonal import STL

    if period is None or len(y) < 2 * period + 1:
        return y
    jump = max(1, round(period / 10))  # R's stl skips points likewise
    fit = STL(y, round(period), robust=True, trend_jump=jump, low_pass_jump=jump).fit()
    return y - fit.seasonal


def _detrended(y: np.ndarray) -> np.ndarray:
    """The series less a running median over a fifth of its length."""
    return y - median_filter(y, len(y) // 5 | 1, mode="reflect")


def _long_run_sd(resid: np.ndarray) -> float:
    """That of an AR(1) fitted to these residuals."""
    resid = resid - resid.mean()
    phi = np.clip(resid[1:] @ resid[:-1] / (resid @ resid + 1e-300), 0, MAX_PHI)
    return float(resid.std() * np.sqrt((1 + phi) / (1 - phi)) or 1)


def _pelt(y: np.ndarray, scale: float, penalty: float) -> np.ndarray:
    import ruptures

    search = ruptures.KernelCPD(kernel="linear").fit((y - y.mean()) / scale)
    return np.array(search.predict(pen=penalty * np.log(len(y)))[:-1], dtype=int)


def ruptures_default(y: np.ndarray, period: float | None) -> np.ndarray:
    """ruptures has no default penalty. Its manual suggests log n, in units of the variance."""
    return _pelt(y, _noise(y), 1)


def ruptures_recipe(y: np.ndarray, period: float | None) -> np.ndarray:
    """STL first, and then mBIC's 3 log n in units of the long-run variance."""
    y = _deseasonalised(y, period)
    return _pelt(y, _long_run_sd(_detrended(y)), 3)


def ruptures_two_passes(y: np.ndarray, period: float | None) -> np.ndarray:
    """The same with BIC, and the long-run variance of what a lenient first segmentation leaves."""
    y = _deseasonalised(y, period)
    parts = np.split(y, _pelt(y, _long_run_sd(_detrended(y)), 1.5))
    return _pelt(y, _long_run_sd(np.concatenate([part - part.mean() for part in parts])), 2)


def skchange_default(y: np.ndarray, period: float | None) -> np.ndarray:
    from skchange.detectors import SeededBinarySegmentation

    return np.ravel(SeededBinarySegmentation().fit_predict((y / _noise(y))[:, None]))


def skchange_recipe(y: np.ndarray, period: float | None) -> np.ndarray:
    """STL first, and then its own calibration to 5% of false alarms, by a block bootstrap."""
    from skchange.detectors import SeededBinarySegmentation
    from skchange.tuning import BlockBootstrapSampler, CalibratedDetectorFWER

    y = _deseasonalised(y, period)
    y = y / _noise(y)
    detector = CalibratedDetectorFWER(
        SeededBinarySegmentation(),
        level=0.05,
        sampler=BlockBootstrapSampler(),
        n_simulations=99,
        random_state=0,
    )
    return np.ravel(detector.fit(_detrended(y)[:, None]).predict(y[:, None]))


def fastcpd_default(y: np.ndarray, period: float | None) -> np.ndarray:
    import fastcpd

    return np.array(fastcpd.detect_mean(y / _noise(y), cp_only=True).cp_set)


def fastcpd_recipe(y: np.ndarray, period: float | None) -> np.ndarray:
    """STL first, and then its mBIC in units of the long-run variance."""
    import fastcpd

    y = _deseasonalised(y, period)
    y = (y - y.mean()) / _long_run_sd(_detrended(y))
    return np.array(fastcpd.detect_mean(y, variance_estimation=np.eye(1), cp_only=True).cp_set)


def run_rbeast(y: np.ndarray, **options: Any) -> Any:
    """On some processors its AVX code gives only NaN for a series that its SSE code can fit."""
    import Rbeast

    silent = {"quiet": True, "print_param": False, "print_progress": False, "print_warning": False}
    beast = Rbeast.beast_irreg if "time" in options else Rbeast.beast
    for processor in {}, {"cputype": "sse"}:
        with contextlib.redirect_stdout(io.StringIO()):
            fit = beast(np.array(y), mcmc_seed=1, **silent, **processor, **options)
        if np.isfinite(fit.trend.ncp_median).all():
            return fit
    raise RuntimeError(f"Rbeast gave no answer for a series of {len(y)} values.")


def rbeast_answers(y: np.ndarray, period: float | None) -> dict[str, np.ndarray]:
    """Its median number of trend changes; and those whose probability is above a half."""
    block = -(-len(y) // MAX_FOR_RBEAST)
    y = y[: len(y) // block * block].reshape(-1, block).mean(axis=1)
    cyclic = period is not None and period / block > 2
    options = {"period": (period or 0) / block} if cyclic else {"season": "none"}
    trend = run_rbeast(y, start=0, deltat=1, **options).trend
    places, chances = block * np.ravel(trend.cp), np.ravel(trend.cpPr)
    places, chances = places[~np.isnan(places)], chances[~np.isnan(places)]
    return {
        "Rbeast, default": np.sort(places[: int(np.ravel(trend.ncp_median)[0])]).astype(int),
        "Rbeast, recipe": np.sort(places[chances > 0.5]).astype(int),
    }


DETECTORS: dict[str, Detector] = {
    "ruptures, default": ruptures_default,
    "ruptures, recipe": ruptures_recipe,
    "ruptures, two passes": ruptures_two_passes,
    "fastcpd, default": fastcpd_default,
    "fastcpd, recipe": fastcpd_recipe,
    "skchange, default": skchange_default,
    "skchange, recipe": skchange_recipe,
}


def is_installed(package: str) -> bool:
    return importlib.util.find_spec(package) is not None


def answers(y: Any, period: float | None = None, rbeast: bool = True) -> dict[str, np.ndarray]:
    """By method, the changepoints from each peer that is installed. Gaps are interpolated."""
    y = np.asarray(y, dtype=float)
    seen = np.flatnonzero(np.isfinite(y))
    y = np.interp(np.arange(len(y)), seen, y[seen])
    found = {
        name: detector(y, period).astype(int)
        for name, detector in DETECTORS.items()
        if is_installed(name.partition(",")[0])
    }
    return found | (rbeast_answers(y, period) if rbeast and is_installed("Rbeast") else {})
