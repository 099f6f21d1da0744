"""The models that compete."""

from dataclasses import dataclass
from typing import Any

SHORT = 150  # values, below which the criteria's price for a change is too low for correlated noise


def shortness(n: int) -> float:
    """From 1 for no values down to 0."""
    return max(0, 1 - n / SHORT)


@dataclass(frozen=True)
class Family:
    arguments: dict[str, Any]
    handicap: float = (
        0  # added to the score: the simpler story wins unless another is clearly better
    )
    least: int = 8  # the shortest regime, in a series that is long enough
    share: float = 0  # of the series, if that is more
    brief: bool = False  # shorter regimes are allowed, where the evidence is overwhelming
    level: float = 0.3  # its share of alpha, since every family has its own chance of a false alarm
    shortest: int = 25  # the least length at which it is tried


def _family(change: str, trend: bool = False, d: int = 0, **rest: Any) -> Family:
    # A bend's position is vague, so mBIC's price for naming it exactly is too high.
    criterion = {"criterion": "bic"} if change == "slope" else {}
    return Family({"change": change, "trend": trend, "d": d, **criterion}, **rest)


STATIONARY = (
    _family("mean", brief=True, level=0.6, shortest=0),
    _family("mean", trend=True, handicap=5, brief=True, shortest=8),
    _family("slope", handicap=6, least=10, share=0.05, level=0.8, shortest=15),
    _family("trend", handicap=8, least=10, share=0.04),
)
WALKS = (
    _family("mean", trend=True, d=1),
    _family("slope", d=1, handicap=1, least=10, share=0.08, level=0.6),
)
VARIANCES = (
    _family("variance", handicap=5, least=20, share=0.04, shortest=60),
    _family("variance", trend=True, handicap=10, least=20, share=0.04, shortest=60),
    _family("meanvar", handicap=10, least=20, share=0.04, shortest=60),
)
DYNAMICS = (_family("all", handicap=12, least=30, share=0.05, shortest=100),)
EVERY = STATIONARY + WALKS + VARIANCES + DYNAMICS
