"""How the errors' variance and AR coefficients follow the season, as a few harmonics.

These are learned from a fit's residuals, and held while the changepoints are searched for. A short
period can have all its harmonics, which gives each season its own values.
"""

import dataclasses
import math

import numpy as np

from cpga._models.arguments.spec import Spec
from cpga._models.means.cycles import Wave, waves_of
from cpga._series import Series

SHORT_PERIOD = 12  # up to this, every harmonic is tried
SMOOTH_HARMONICS = 3
MOST_LAGS = 3
WIDEST = 12.0  # of the log variance, either way


def seasonal_waves(spec: Spec) -> list[Wave]:
    counts = tuple(
        SHORT_PERIOD if period <= SHORT_PERIOD else SMOOTH_HARMONICS for period in spec.periods
    )
    return waves_of(dataclasses.replace(spec, harmonics=counts))


def _basis(spec: Spec, steps: np.ndarray) -> np.ndarray:
    return np.array([wave.at(steps + 1) for wave in seasonal_waves(spec)])


def variances(coefficients: np.ndarray, spec: Spec, steps: np.ndarray) -> np.ndarray:
    return np.exp(np.clip(coefficients @ _basis(spec, steps), -WIDEST, WIDEST))


def offsets(coefficients: np.ndarray, spec: Spec, steps: np.ndarray) -> np.ndarray:
    """A row for each step, and a column for each lag."""
    basis = _basis(spec, steps)
    return np.ascontiguousarray((coefficients.reshape(-1, len(basis)) @ basis).T)


def _selected(x: np.ndarray, y: np.ndarray, fixed: int, search: float = 0) -> np.ndarray:
    """Least squares on the rows of x. After the first `fixed`, only those that pay a penalty.

    That is a little under BIC's, plus `search`.
    """
    gram, kept = x @ x.T + 1e-9 * len(y) * np.eye(len(x)), np.arange(len(x))
    beta = np.linalg.solve(gram, x @ y)
    spread = np.mean((y - beta @ x) ** 2) * np.diag(np.linalg.inv(gram))
    penalty = 0.75 * math.log(len(y)) + search
    kept = np.flatnonzero((kept < fixed) | (beta**2 > penalty * spread))
    beta = np.zeros(len(x))
    beta[kept] = np.linalg.solve(gram[np.ix_(kept, kept)], x[kept] @ y)
    return beta


def learn(
    resid: np.ndarray, series: Series, spec: Spec, weights: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """The waves' coefficients in the log variance, and in the AR coefficients lag after lag."""
    u = np.full(series.steps[-1] + 1, np.nan)
    u[series.steps] = resid * (1 if weights is None else np.sqrt(weights))
    u /= np.nanmax(np.abs(u)) or 1
    basis, lags = _basis(spec, np.arange(len(u))), min(spec.ar[1], MOST_LAGS)
    rows = np.flatnonzero(np.convolve(np.isnan(u), np.ones(lags + 1))[: len(u)] == 0)
    rows = rows[rows >= lags]
    log_variance, ar = np.zeros(len(basis)), np.zeros(lags * len(basis))
    enough = len(rows) > 5 * (lags + 1) * (len(basis) + 1) and np.any(u[rows])
    for _ in range(4 if enough else 0):
        v = u / np.exp(np.clip(log_variance @ basis, -WIDEST, WIDEST) / 2)
        errors, past = v[rows], np.array([v[rows - k] for k in range(1, lags + 1)])
        if lags:
            x = np.vstack([past, (past[:, None] * basis[:, rows]).reshape(-1, len(rows))])
            beta = _selected(x, errors, lags, 2 * math.log(len(ar)))  # one among so many
            errors, ar = errors - beta @ x, beta[lags:]
        # One step of Fisher's scoring for the log variance.
        working = log_variance @ basis[:, rows] + errors**2 / (np.mean(errors**2) or 1)
        log_variance = _selected(np.vstack([np.ones(len(rows)), basis[:, rows]]), working, 1)[1:]
    used = np.flatnonzero(ar.reshape(lags, len(basis)).any(axis=1)).max(initial=-1) + 1
    return log_variance, ar[: used * len(basis)]
