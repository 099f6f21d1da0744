"""Changepoint detection for autocorrelated time series by genetic algorithm.

A changepoint is the number of observations before the change: ``y[:tau]`` is the old regime and
``y[tau:]`` the new. Start with `detect`.
"""

from cpga._version import __version__

try:
    from cpga import _runtime  # noqa: F401
except ImportError as error:
    raise ImportError(
        f"cpga's compiled modules are not in {__path__[0]}. If that is the source folder, it "
        "shadows the installed build: run Python from another directory, or build in place with "
        "`pip install -e .`."
    ) from error

from cpga._checks import ChangepointWarning
from cpga._io.series import read_series
from cpga._methods.amoc import amoc_test
from cpga._methods.analyze import analyze
from cpga._methods.binary import binary_ga
from cpga._methods.detect import detect
from cpga._methods.distance import cpt_dist
from cpga._methods.genetic import cptga, cptgaisl
from cpga._methods.simulate import ts_sim
from cpga._objectives.builtin import AR1Objective, ARMAObjective
from cpga._objectives.custom import CustomObjective
from cpga._result.result import Result
from cpga._search.genetic.user_operators import Operators

__all__ = [
    "AR1Objective",
    "ARMAObjective",
    "ChangepointWarning",
    "CustomObjective",
    "Operators",
    "Result",
    "__version__",
    "amoc_test",
    "analyze",
    "binary_ga",
    "cpt_dist",
    "cptga",
    "cptgaisl",
    "detect",
    "read_series",
    "ts_sim",
]
