"""What a result keeps of the tests."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cpga._inference.description.phases import MAX_TURNS
from cpga._models.arguments.spec import Spec
from cpga._models.data.stored import Stored
from cpga._models.model import Model
from cpga._search.analysis import Analysis
from cpga._search.outcome import Outcome
from cpga._selection.changes import Change, common_kind
from cpga._selection.settings import Settings
from cpga._selection.stages import Tested

SMALLEST_CHECKED = 0.001  # No p-value below this has been checked against simulation.


def _rounded(pvalue: float, alpha: float) -> float:
    """Rounded up to two digits, without crossing alpha."""
    checked = max(pvalue, min(alpha, SMALLEST_CHECKED))
    unit = 10.0 ** (math.floor(math.log10(checked)) - 1)
    rounded = float(f"{math.ceil(checked / unit - 1e-9) * unit:.2g}")
    return alpha if checked <= alpha < rounded else rounded


def _alternatives(tested: Tested, model: Model, outcome: Outcome) -> list[dict[str, Any]]:
    """The answer, and then the other sets of changes in the level that were graded."""
    series, question, graded = tested.column.series, tested.question, tested.level.graded
    rows: list[dict[str, Any]] = [
        {
            "model": model.describe(model.orders(outcome.best)),
            "score": -2 * graded[0].log_odds if graded else 0.0,
            "n_changepoints": len(outcome.best.changepoints),
            "changepoints": model.to_positions(outcome.best.changepoints).tolist(),
            "arguments": model.stored.stated_arguments,
        }
    ]
    for other in graded[1:]:
        shapes = [change.shape for change in other.breaks]
        splits = {*question.steps, *(question.blocks.edges[c.block] for c in other.breaks)}
        kinds = ["slope" if shape == "bend" else "mean" for shape in shapes]
        rows.append(
            {
                "model": ", ".join(["step"] * len(question.steps) + shapes) or "no change",
                "score": -2 * other.log_odds,
                "n_changepoints": len(splits),
                "changepoints": series.to_positions(sorted(splits)).tolist(),
                "arguments": {"change": common_kind(kinds + ["mean"] * len(question.steps))},
            }
        )
    return rows


def _untested_jumps(failed: Sequence[Change], data: Stored, settings: Settings) -> list[int]:
    """The sharpest steps that did not pass. They start phases, which blocks would blur."""
    jumps = [c for c in failed if c.is_step and c.pvalue <= settings.turn_pvalue]
    jumps = sorted(jumps, key=lambda change: change.pvalue)[:MAX_TURNS]
    return sorted(data.series.to_positions([change.n_before for change in jumps]).tolist())


def report(
    model: Model,
    outcome: Outcome,
    tests: Sequence[Tested],
    changes: Sequence[Change],
    data: Stored,
    given: dict[str, Any],
    alpha: float,
    settings: Settings,
) -> Analysis:
    positions = data.series.to_positions([change.n_before for change in changes])
    known = np.searchsorted(model.series.observed, outcome.settings.get("known", []))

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
        windows=[change.window if change else None for change in found],
        evidence=[
            2 * math.log(settings.even_odds_pvalue / max(change.pvalue, 1e-300)) if change else None
            for change in found
        ],
        turns=_untested_jumps(failed, data, settings),
        given={name: Spec.of(**given).arguments[name] for name in given},
        kinds=[change.kind if change else None for change in found],
        durations=[change.duration if change else 0 for change in found],
        wanders=tests[-1].level.wanders,
        pinned="n_changepoints" not in outcome.settings,
        periods=[] if data.names else [cycle.period for cycle in tests[0].column.cycles],
        alternatives=_alternatives(tests[-1], model, outcome),
        rejected=rejected,
    )
