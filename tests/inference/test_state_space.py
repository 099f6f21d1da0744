"""The predictive model's filter, against dense covariance matrices."""

import numpy as np
import pytest
from scipy import stats

from cpga._prediction.distributions import Mixture
from cpga._prediction.state_space import DesignRows, StateSpace, Variances

STEPS = np.delete(np.arange(44), [5, 17, 18, 40])
N, PERIOD = 34, 4


def dense_covariance(v):
    t = np.arange(STEPS[-1] + 1)
    lags, earlier = np.abs(t[:, None] - t), np.minimum(t[:, None], t)
    levels = v.level * (earlier if v.memory == 1 else v.memory**lags / (1 - v.memory**2))
    carried = np.tril(v.memory ** (lags - 1.0), -1)
    slopes = carried @ (v.slope * v.damping**lags / (1 - v.damping**2)) @ carried.T
    seasons = (lags % PERIOD == 0) * v.season * (1 + earlier / PERIOD)
    return (levels + slopes + seasons + v.noise * v.phi**lags / (1 - v.phi**2))[
        np.ix_(STEPS, STEPS)
    ]


@pytest.mark.parametrize(
    "point", [(0, 0, 0, 0, 0), (4, 2, 1, 1, 0), (7, 3, 2, 2, 0), (3, 0, 1, 2, 1)]
)
def test_likelihood_and_predictions_are_those_of_kriging(point):
    rng = np.random.default_rng(0)
    x = np.column_stack([np.ones(len(STEPS)), rng.normal(size=len(STEPS)), STEPS])
    y, weights = rng.normal(size=N).cumsum(), rng.uniform(1, 2, len(STEPS) - N)
    past, later = (
        DesignRows(STEPS[at], x[at], np.ones(len(STEPS))[at]) for at in (slice(N), slice(N, None))
    )
    space = StateSpace(y, past, PERIOD, True, (True,))
    (component,) = space.components = space._fit(Variances.at(point))

    covariance = dense_covariance(component.variances) + space.drift_variance * np.outer(
        STEPS, STEPS
    )
    inverse, flat = np.linalg.inv(covariance[:N, :N]), x[:N, :2]
    information = flat.T @ inverse @ flat
    beta = np.linalg.solve(information, flat.T @ inverse @ y)
    resid = y - flat @ beta
    sigma2 = resid @ inverse @ resid / (N - 2)
    deviance = np.linalg.slogdet(covariance[:N, :N])[1] + np.linalg.slogdet(information)[1]
    assert component.log_likelihood == pytest.approx(-(deviance + (N - 2) * np.log(sigma2)) / 2)

    gains = covariance[N:, :N] @ inverse
    left = x[N:, :2] - gains @ flat
    errors = (
        covariance[N:, N:]
        - gains @ covariance[:N, N:]
        + left @ np.linalg.solve(information, left.T)
    )
    values, sum_variances = space.predict(later)
    assert values.mean == pytest.approx(x[N:, :2] @ beta + gains @ resid)
    assert values.scales[0] ** 2 == pytest.approx(sigma2 * errors.diagonal())
    assert sum_variances(weights)[0, -1] == pytest.approx(sigma2 * weights @ errors @ weights)


def test_a_mixtures_intervals_agree_with_its_pvalues():
    mixture = Mixture(np.array([0.3, 0.7]), np.array([[0.0], [2.0]]), np.array([[1.0], [3.0]]), 5)
    lower, upper = mixture.interval(0.9)
    assert 0.3 * stats.t.cdf(lower, 5) + 0.7 * stats.t.cdf(lower, 5, 2, 3) == pytest.approx(0.05)
    assert mixture.pvalues(lower) == pytest.approx(0.1) == mixture.pvalues(upper)
