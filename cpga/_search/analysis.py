"""What a result keeps of how its changes were judged. It is stored as `analysis`."""

from dataclasses import dataclass
from typing import Any

from cpga._search.fields import Fields


@dataclass(frozen=True)
class Analysis(Fields):
    """A field is None where the call did not compute it, or an earlier format did not store it.

    In the lists with an entry for each changepoint, None marks a change that was not tested.
    """

    alpha: float | None = None
    given: dict[str, Any] | None = None  # the model's arguments that the caller stated
    pvalue: float | None = None
    unrounded_pvalue: float | None = None
    wanders: bool | None = None
    pinned: bool | None = None  # detect's own search would find other changes.
    periods: list[float] | None = None  # of the cycles that were found
    line: dict[str, Any] | None = None  # the fields of the level's Line
    rejected: list[int] | None = None  # the position of the best change, if none passed
    alternatives: list[dict[str, Any]] | None = None  # the rows of Result.alternatives
    # For each changepoint:
    pvalues: list[float | None] | None = None
    evidence: list[float | None] | None = None  # For a user's objective, None is +inf.
    windows: list[int | None] | None = None  # Its true date is within so many values.
    kinds: list[str | None] | None = None
    durations: list[int] | None = None
    profiles: list[Any] | None = None  # For a user's objective: a first place, and weights.
    # For a user's objective, what it estimated:
    params: dict[str, float | None] | None = None
    fitted: list[float | None] | None = None
    regimes: dict[str, list[float]] | None = None
