"""Which of detect's arguments the caller of another function has stated."""

import inspect
from typing import Any

from cpga._methods.detect import detect
from cpga._models.arguments.given import Given
from cpga._series.holidays import checked_holidays

ARGUMENTS = frozenset(inspect.signature(detect).parameters) - {"y"}
NONE_IS_A_CHOICE = {"period", "harmonics", "transform", "seed"}


def stated_arguments(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of a function's locals that are arguments of detect, and are not left to be chosen.

    They are checked here, so that a bad one is not reported as a failure of each series.
    """
    stated = {
        name: value
        for name, value in arguments.items()
        if name in ARGUMENTS and not (isinstance(value, str) and value == "auto")
        if value is not None or name in NONE_IS_A_CHOICE
    }
    Given.of(stated)
    if "holidays" in stated:
        stated["holidays"] = checked_holidays(stated["holidays"])
    return stated
