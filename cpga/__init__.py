"""Changepoint detection for autocorrelated time series by genetic algorithm.

A changepoint is the number of observations before the change: ``y[:tau]`` is the old regime and
``y[tau:]`` the new. Start with `analyze`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from cpga._version import __version__

try:
    from cpga import _runtime  # noqa: F401
except ImportError as error:
    raise ImportError(
        f"cpga's compiled modules are not in {__path__[0]}. If that is the source folder, it "
        "shadows the installed build: run Python from another directory, or build in place with "
        "`pip install -e .`."
    ) from error

if TYPE_CHECKING:
    from cpga._public import *  # noqa: F403

__all__ = [
    "AR1Objective",
    "ARMAObjective",
    "Alarm",
    "Alarms",
    "AmocTest",
    "ChangepointWarning",
    "Comparison",
    "CustomObjective",
    "Diagnostics",
    "GenomeResults",
    "NetworkResults",
    "Operators",
    "PenaltyPath",
    "Probabilities",
    "RegimeObjective",
    "Result",
    "Results",
    "State",
    "Summary",
    "__version__",
    "amoc_test",
    "analyze",
    "binary_ga",
    "compare",
    "cpt_dist",
    "cptga",
    "cptgaisl",
    "detect",
    "each",
    "homogenize",
    "penalty_path",
    "read_series",
    "read_table",
    "segment",
    "ts_sim",
]


def __getattr__(name: str) -> Any:
    """The library loads at the first use of a name, so that `cpga --help` need not wait for it."""
    if name not in __all__:
        raise AttributeError(f"module 'cpga' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module("cpga._public"), name)
    return globals()[name]


def _unpickled(name: str, text: str) -> Any:
    """A pickle holds a public name and its JSON, so that it depends on no module's path."""
    return __getattr__(name).from_json(text)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
