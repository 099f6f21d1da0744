import numpy as np
import pytest
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.stattools import acovf

import cpga


def test_the_mean_follows_the_papers_equation():
    mean = {"changepoints": [2, 4], "shifts": [10, 20], "slopes": [1, -1], "slope": 2}
    y = cpga.ts_sim(5, intercept=1, exog=[0, 0, 0, 0, 1], beta=[100], sigma=0, **mean)
    assert y.tolist() == [3, 5, 20, 23, 126]


@pytest.mark.parametrize("rng", ["numpy", "r"])
def test_autocovariances(rng):
    y = cpga.ts_sim(200_000, ar=[0.5, -0.3], ma=[0.8], sigma=2, seed=1, rng=rng)
    expected = arma_acovf([1, -0.5, 0.3], [1, 0.8], 5, sigma2=4)
    assert acovf(y, nlag=4) == pytest.approx(expected, abs=0.15)


def test_integration():
    assert np.diff(cpga.ts_sim(50, d=1, seed=2)) == pytest.approx(cpga.ts_sim(50, seed=2)[1:])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"ar": [1.0]}, "not stationary"),
        ({"changepoints": [5]}, "shifts"),
        ({"changepoints": [5], "shifts": [1, 2]}, "2 values"),
        ({"changepoints": [10], "shifts": [1]}, "between 1 and"),
        ({"beta": [1]}, "exog"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        cpga.ts_sim(10, **arguments)
