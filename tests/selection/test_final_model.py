"""Least squares takes over where autocorrelated errors have lost sight of the regimes' levels."""

import numpy as np
import pytest

from cpga._checks import Chromosome
from cpga._models.catalogue import model_of
from cpga._selection.final_model import least_squares_instead
from cpga._selection.settings import Settings

AT_THE_MIDDLE = Chromosome((200,), (1, 0))


def rising(width):
    noise = 0.3 * np.random.default_rng(0).normal(size=400)
    return 10 * np.tanh((np.arange(400) - 199.5) / width) + noise


@pytest.mark.parametrize("unit", [1e-300, 1, 1e306])
def test_only_a_gradual_shift_needs_it_whatever_the_unit(unit):
    abrupt, gradual = (model_of(unit * rising(width), ar=1) for width in (0.01, 10))
    assert least_squares_instead(abrupt, AT_THE_MIDDLE, Settings()) is None
    assert least_squares_instead(gradual, AT_THE_MIDDLE, Settings()).variance_inflation > 1


def test_its_shift_is_the_difference_of_the_regimes_means():
    y = rising(10)
    plain = least_squares_instead(model_of(y, ar=1), AT_THE_MIDDLE, Settings())
    sizes = plain.fit(Chromosome((200,), (0, 0))).tables.changes["size"]
    assert sizes == pytest.approx([y[200:].mean() - y[:200].mean()])
