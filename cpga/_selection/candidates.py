"""The table of models among which analyze chooses. To add a candidate, add a row."""

from dataclasses import dataclass, replace
from typing import Any

from cpga._selection.settings import SETTINGS


@dataclass(frozen=True)
class Candidate:
    """A model of the series, and the statistic in whose block means its changes show."""

    arguments: dict[str, Any]  # of detect
    penalties: tuple[str, ...] = ()  # the names of the settings that add up to its prior penalty
    statistic: str = "level"  # a key of statistics.STATISTICS
    searched: bool = True  # if False, it is fitted with no change, as a null model only
    exponential: bool = False  # its trend is a line in the log of a count's rate

    @property
    def prior_penalty(self) -> float:
        return sum(getattr(SETTINGS, name) for name in self.penalties)

    @property
    def change(self) -> str:
        return self.arguments["change"]

    def searched_if(self, searched: bool) -> "Candidate":
        return self if searched == self.searched else replace(self, searched=searched)


TREND, LINES = ("trend_penalty",), ("line_penalty",)
WALK, SECOND_ORDER = ("walk_penalty",), ("second_order_penalty",)

CANDIDATES = (
    Candidate({"change": "mean"}),
    Candidate({"change": "mean", "trend": True}, TREND),
    Candidate({"change": "mean", "trend": True}, TREND, exponential=True),
    Candidate({"change": "slope"}),
    Candidate({"change": "slope", "d": 1}, WALK),
    Candidate({"change": "trend"}, LINES),
    # A random walk, and slow noise under fast noise, can pass for many changes. A step in them is
    # found by steps.py, so they need no search.
    Candidate({"change": "mean", "d": 1}, WALK, searched=False),
    Candidate({"change": "mean", "d": 1, "trend": True}, WALK, searched=False),
    Candidate({"change": "mean", "ar": 1, "ma": 1}, searched=False),
    Candidate({"change": "mean", "ar": 1, "ma": 1, "trend": True}, TREND, searched=False),
    Candidate({"change": "mean", "d": 1, "ar": 0, "ma": 1}, searched=False),
    Candidate({"change": "mean", "d": 1, "ar": 0, "ma": 1, "trend": True}, searched=False),
    # Slow noise under a cycle of no fixed period, as in sunspots, needs more lags.
    Candidate({"change": "mean", "ar": (3, 4)}, searched=False),
    # These changes show as shifts in the mean of another statistic.
    Candidate({"change": "mean"}, (), "amounts"),
    Candidate({"change": "regression"}, SECOND_ORDER, "regressor products"),
    Candidate({"change": "season"}, (), "cycle products"),
    Candidate({"change": "variance"}, SECOND_ORDER, "absolute innovations"),
    Candidate({"change": "all"}, SECOND_ORDER, "lagged products"),
)
