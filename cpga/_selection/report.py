"""What a result keeps of the tests."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cpga._inference.level.line import Line
from cpga._models.arguments.given import Given
from cpga._models.data.stored import Stored
from cpga._models.model import Model
from cpga._search.analysis import Analysis
from cpga._search.outcome import Outcome
from cpga._selection.changes import Change, common_kind
from cpga._selection.settings import Settings
from cpga._selection.stages import ColumnChanges

SMALLEST_CHECKED = 0.001  # No p-value below this has been checked against simulation.


def _rounded(pvalue: float, alpha: float) -> float:
    """Rounded up to two digits, without crossing alpha."""
    checked = max(pvalue, min(alpha, SMALLEST_CHECKED))
    unit = 10.0 ** (math.floor(math.log10(checked)) - 1)
    rounded = float(f"{math.ceil(checked / unit - 1e-9) * unit:.2g}")
    return alpha if checked <= alpha < rounded else rounded


def _window(change: Change) -> int:
    """The middle of a ramp lies within the ramp."""
    return min(change.window, change.duration // 2 + 1) if change.duration else change.window


def _alternatives(tested: ColumnChanges, model: Model, outcome: Outcome) -> list[dict[str, Any]]:
    """The answer, and then the best of the other sets of moves that were graded."""
    series, level = tested.column.series, tested.level
    rows: list[dict[str, Any]] = [
        {
            "model": model.describe(model.orders(outcome.best)),
            "score": -2 * level.log_odds,
            "n_changepoints": len(outcome.best.changepoints),
            "changepoints": model.to_positions(outcome.best.changepoints).tolist(),
            "arguments": model.stored.stated_arguments,
        }
    ]
    for log_odds, changes in sorted(level.alternatives, key=lambda other: -other[0]):
        if log_odds > level.log_odds:  # One of its moves explained too little.
            continue
        splits = sorted({*tested.steps, *(change.n_before for change in changes)})
        kinds = ["mean"] * len(tested.steps) + [change.kind for change in changes]
        rows.append(
            {
                "model": ", ".join("bend" if kind == "slope" else "shift" for kind in kinds)
                or "no change",
                "score": -2 * log_odds,
                "n_changepoints": len(splits),
                "changepoints": series.to_positions(splits).tolist(),
                "arguments": {"change": common_kind(kinds)},
            }
        )
    return rows


def report(
    model: Model,
    outcome: Outcome,
    line: Line,
    tests: Sequence[ColumnChanges],
    changes: Sequence[Change],
    data: Stored,
    given: Given,
    alpha: float,
    settings: Settings,
) -> Analysis:
    positions = data.series.to_positions([change.n_before for change in changes])
    known = np.searchsorted(model.series.observed, outcome.settings.known)

    def tested_change(count: int) -> Change | None:
        if not changes or count in known:
            return None
        distances = np.abs(positions - model.to_positions([count]))
        nearest = changes[int(distances.argmin())]
        return nearest if distances.min() <= 2 * nearest.reach else None

    found = [tested_change(count) for count in outcome.best.changepoints]
    failed = [change for change in changes if change.pvalue > alpha]
    pvalue = min((change.pvalue for change in [*found, *failed] if change), default=1.0)
    rejected = None
    if failed and not found and pvalue < 1:
        best = min(failed, key=lambda change: change.pvalue)
        rejected = data.series.to_positions([best.n_before]).tolist()
    return Analysis(
        alpha=alpha,
        pvalue=_rounded(pvalue, alpha),
        unrounded_pvalue=pvalue,
        pvalues=[_rounded(change.pvalue, alpha) if change else None for change in found],
        windows=[_window(change) if change else None for change in found],
        evidence=[
            2 * math.log(settings.even_odds_pvalue / max(change.pvalue, 1e-300)) if change else None
            for change in found
        ],
        line=line.to_dict(),
        given=given.arguments,
        kinds=[change.kind if change else None for change in found],
        durations=[change.duration if change else 0 for change in found],
        wanders=tests[-1].level.wanders,
        pinned=outcome.settings.n_changepoints is None,
        periods=[] if data.names else [cycle.period for cycle in tests[0].column.cycles],
        alternatives=_alternatives(tests[-1], model, outcome),
        rejected=rejected,
    )
