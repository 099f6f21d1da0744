"""The marginal likelihood, against dense covariance matrices."""

import numpy as np
import pytest
from scipy.linalg import null_space, toeplitz
from scipy.special import logsumexp

from cpga._selection.marginal import MarginalLikelihood, Move, Noise, _averaging_coefficient
from cpga._selection.settings import Settings

SETTINGS, N = Settings(), 30
TIMES = np.cumsum(np.random.default_rng(1).uniform(0.5, 2, N))
Y = np.random.default_rng(0).normal(size=N) + 2 * (np.arange(N) >= 20) + TIMES / 10
INTERCEPT = np.full((N, 1), N**-0.5)


def ramp(move):
    return np.interp(TIMES, TIMES[list(move)], [0, 1])


def dense_log_likelihood(moves, floor):
    """Contrasts that are free of the intercept follow a multivariate t, up to a constant."""
    contrasts, terms = null_space(np.ones((1, N))), []
    z = contrasts.T @ Y
    for phi in SETTINGS.ar_coefficients:
        noise = toeplitz(phi ** np.arange(N)) / (1 - phi**2)
        for scale in SETTINGS.size_scales:
            for used in moves, [*moves, Move(0, N - 1)]:
                prior = sum(
                    scale**2
                    * max(1, (move.end - move.start) / 4)
                    * np.outer(ramp(move), ramp(move))
                    for move in used
                )
                covariance = contrasts.T @ (noise + prior) @ contrasts
                square = z @ np.linalg.solve(covariance, z) + floor * z @ z
                terms.append(-np.linalg.slogdet(covariance)[1] / 2 - (N - 1) / 2 * np.log(square))
    return logsumexp(terms)


def likelihood():
    return MarginalLikelihood(
        Y, TIMES, INTERCEPT, np.ones(N), 1, 0, N * Y.var(), (False, True), SETTINGS
    )


@pytest.mark.parametrize("floor", [0, 0.01])
@pytest.mark.parametrize("held", [[], [Move(9, 10)], [Move(6, 9), Move(14, N - 1)]])
@pytest.mark.parametrize("added", [Move(19, 20), Move(15, 24), Move(0, 20)])
def test_bayes_factors_are_those_of_a_dense_computation(held, added, floor):
    alone, further = likelihood().scan(held, np.transpose([added]), Noise(0, 1, floor, 0))
    expected = dense_log_likelihood([*held, added], floor) - dense_log_likelihood(held, floor)
    assert further[0] - logsumexp(alone) == pytest.approx(expected, abs=1e-3)


def test_importances_are_those_of_refitting():
    def rss(moves):
        return np.linalg.lstsq(np.c_[INTERCEPT, *map(ramp, moves)], Y, rcond=None)[1][0]

    one, other = Move(19, 20), Move(5, 12)
    losses = np.array([rss([other]), rss([one])]) - rss([one, other])
    assert likelihood().importances([one, other]) == pytest.approx(losses / N / Y.var())


@pytest.mark.parametrize("size", [1, 2, 10])
def test_the_block_means_of_a_walk_have_this_moving_average(size):
    means = np.random.default_rng(0).normal(size=(100_000, size)).cumsum().reshape(-1, size).mean(1)
    theta, steps = _averaging_coefficient(size), np.diff(means)
    assert np.corrcoef(steps[1:], steps[:-1])[0, 1] == pytest.approx(
        theta / (1 + theta**2), abs=0.01
    )
