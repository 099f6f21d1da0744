"""Pickles of Results from before format 4 name this module."""

from typing import Any

import cpga


def __getattr__(name: str) -> Any:
    if name != "Results":
        raise AttributeError(name)
    return cpga.Results
