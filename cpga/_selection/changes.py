"""A change that a test has found, and the merging of those that coincide."""

import bisect
import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from cpga._models.data.spikes import MIN_REGIME


@dataclass(frozen=True)
class Change:
    n_before: int  # the number of observed values before it
    pvalue: float
    kind: str  # the value of detect's `change` that fits it
    reach: int  # Another change within so many values is the same change.
    window: int  # Its true date is within so many values of this one.
    duration: int = 0  # So many values lie between the two levels. Its date is at their middle.
    direction: int = 0  # 1 or -1 if the level jumps up or down, whatever else changes


# A model with a later kind of change can describe the earlier ones too.
KINDS_BY_GENERALITY = "mean", "slope", "trend", "variance", "meanvar", "all", "regression", "season"


def common_kind(kinds: Sequence[str]) -> str:
    """The simplest kind of change that includes all of these."""
    needed = set(kinds)
    if {"mean", "slope"} <= needed:
        needed.add("trend")
    if {"mean", "variance"} <= needed:
        needed.add("meanvar")
    return max(needed, key=KINDS_BY_GENERALITY.index, default="mean")


def _reach(one: Change, other: Change) -> int:
    """A fall and the rise that ends it are two changes, however brief the dip."""
    if one.direction * other.direction < 0:
        return MIN_REGIME - 1
    return max(one.reach, other.reach)


def merge(changes: Sequence[Change], alpha: float) -> list[Change]:
    """One change for each group that coincides, in order of time.

    Its date is that of the most sharply located member that passes at `alpha`, and its p-value is
    the smallest. Its kind includes those of all the members that pass.
    """
    kept: list[Change] = []
    for change in sorted(changes, key=lambda c: (max(c.pvalue, alpha), c.reach, c.window)):
        at = bisect.bisect(kept, change.n_before, key=lambda other: other.n_before)
        distances = {
            j: abs(kept[j].n_before - change.n_before) for j in (at - 1, at) if 0 <= j < len(kept)
        }
        same = [j for j in distances if distances[j] <= _reach(change, kept[j])]
        if not same:
            kept.insert(at, change)
        elif change.pvalue <= alpha:
            j = min(same, key=distances.__getitem__)
            kept[j] = dataclasses.replace(
                kept[j],
                pvalue=min(kept[j].pvalue, change.pvalue),
                kind=common_kind([kept[j].kind, change.kind]),
                direction=kept[j].direction or change.direction,
            )
    return kept
