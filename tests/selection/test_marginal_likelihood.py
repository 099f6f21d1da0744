"""The marginal likelihood, against dense covariance matrices."""

import numpy as np
import pytest
from scipy.linalg import null_space, toeplitz
from scipy.special import logsumexp
from statsmodels.tsa.arima_process import arma_acovf

from cpga._selection.marginal import SHAPES, Break, MarginalLikelihood, break_columns
from cpga._selection.settings import Settings

SETTINGS, N = Settings(), 30
TIMES = np.arange(N, dtype=float)


def dense_log_likelihood(y, breaks):
    """Contrasts that are free of the intercept follow a multivariate t, up to a constant."""
    contrasts, terms = null_space(np.ones((1, N))), []
    z = contrasts.T @ y
    columns = [break_columns(TIMES, b.shape, SETTINGS)[:, b.block] for b in breaks]
    trend = TIMES / (SETTINGS.slope_unit * np.ptp(TIMES))
    for first in SETTINGS.first_partials:
        for second, weight in zip(SETTINGS.second_partials, SETTINGS.second_weights, strict=True):
            noise = toeplitz(arma_acovf([1, -first * (1 - second), -second], [1], N))
            for tau in SETTINGS.size_scales:
                for used in columns, [*columns, trend]:
                    prior = sum(tau**2 * np.outer(x, x) for x in used)
                    covariance = contrasts.T @ (noise + prior) @ contrasts
                    square = z @ np.linalg.solve(covariance, z)
                    log_determinant = np.linalg.slogdet(covariance)[1]
                    terms.append(
                        np.log(weight) - log_determinant / 2 - (N - 1) / 2 * np.log(square)
                    )
    return logsumexp(terms)


@pytest.mark.parametrize("held", [[], [Break(10, "step")], [Break(8, "ramp"), Break(14, "bend")]])
@pytest.mark.parametrize("added", [Break(20, shape) for shape in SHAPES])
def test_bayes_factors_are_those_of_a_dense_computation(held, added):
    y = np.random.default_rng(0).normal(size=N) + 2 * (TIMES >= 20) + TIMES / 10
    intercept = np.full((1, N), N**-0.5)
    likelihood = MarginalLikelihood(
        y, TIMES, intercept, np.ones(N), 0, SHAPES, (False, True), False, True, SETTINGS
    )
    alone, further = likelihood.scan(held, np.ones(len(likelihood.noises.taps), dtype=bool))
    found = further[SHAPES.index(added.shape), added.block] - logsumexp(alone)
    expected = dense_log_likelihood(y, [*held, added]) - dense_log_likelihood(y, held)
    assert found == pytest.approx(expected, abs=1e-4)
