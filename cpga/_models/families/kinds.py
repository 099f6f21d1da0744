"""Each kind of change is a form of the mean and a kind of errors."""

from typing import NamedTuple

from cpga._models.errors.arma import ArmaErrors
from cpga._models.errors.base import Errors
from cpga._models.errors.piecewise import RegimeAutoregressions
from cpga._models.errors.regimes import RegimeVariances
from cpga._models.means.forms import Bends, Coefficients, Constant, Form, Levels, Lines, Seasonal


class Kind(NamedTuple):
    form: type[Form]
    errors: type[Errors]
    words: str
    shifts: bool = False  # a change is a shift in level, and nothing else


KINDS = {
    "mean": Kind(Levels, ArmaErrors, "changes in mean", shifts=True),
    "trend": Kind(Lines, ArmaErrors, "changes in level and slope"),
    "slope": Kind(Bends, ArmaErrors, "bends in a continuous line"),
    "regression": Kind(Coefficients, ArmaErrors, "changes in level and coefficients"),
    "season": Kind(Seasonal, ArmaErrors, "changes in level and in the cycles' shape"),
    "variance": Kind(Constant, RegimeVariances, "changes in variance"),
    "meanvar": Kind(Levels, RegimeVariances, "changes in mean and variance"),
    "all": Kind(Levels, RegimeAutoregressions, "changes in mean, variance and autoregression"),
}
