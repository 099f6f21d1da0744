"""From the changes of a fit to block means to their dates in the full data."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from cpga._models.catalogue import build_model
from cpga._models.model import Stored
from cpga._models.spikes import MIN_REGIME
from cpga._runtime import Watch
from cpga._selection.blocks import Blocks
from cpga._selection.changes import Change
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.ranking import Fitted, independent_columns
from cpga._selection.settings import SETTINGS
from cpga._selection.sustained import Ranking, eliminate


def _refine(
    column: Preprocessed, fit: Fitted, blocks: Blocks, held: Sequence[np.ndarray], ar: int
) -> list[int]:
    """Move each change from its block's edge to the best place nearby, on the full data.

    The errors there have the AR order `ar`.
    """
    counts = fit.counts(blocks).tolist()
    lengths = np.diff([0, *fit.best.changepoints, fit.model.size])
    # The search's minimum regime length may have pushed a change away from its place.
    pushed = np.minimum(lengths[:-1], lengths[1:]) <= SETTINGS.min_blocks
    if not counts or (blocks.size == 1 and not pushed.any()):
        return counts
    series = dataclasses.replace(column.series, values=column.series.spread(column.values))
    columns = [np.nan_to_num(series.spread(x)) for x in held]
    arguments = fit.candidate.arguments | {"ar": ar, "ma": 0, "d": 0, "criterion": "bic"}
    exog = independent_columns(columns, ~np.isnan(series.values), series.elapsed)
    model = build_model(Stored("ARMAObjective", series, exog, arguments))
    scorer = model.scorer(Watch())
    for j in range(len(counts)):
        reach = (SETTINGS.min_blocks - 1) * blocks.size if pushed[j] else 3 * blocks.size // 2
        low = (counts[j - 1] if j else 0) + max(model.min_regime_length, MIN_REGIME)
        high = (counts[j + 1] if j + 1 < len(counts) else model.size) - max(
            model.min_regime_length, MIN_REGIME
        )
        while True:  # A wide window is scanned coarsely first.
            stride = max(1, reach // 16)
            places = range(max(low, counts[j] - reach), min(high, counts[j] + reach) + 1, stride)
            counts[j] = min(
                places,
                key=lambda place: scorer.evaluate((*counts[:j], place, *counts[j + 1 :]), (ar, 0)),
                default=counts[j],
            )
            if stride == 1:
                break
            reach = stride
    return counts


def sustained_changes(
    column: Preprocessed, ranking: Ranking, blocks: Blocks, held: Sequence[np.ndarray], ar: int
) -> tuple[Fitted, list[Change]]:
    if ranking.pvalue >= 1:
        return ranking.null, []
    fit, pvalues = eliminate(ranking)
    counts = _refine(column, fit, blocks, held, ar)
    kind, reach = fit.candidate.change, blocks.reach
    return fit, [
        Change(count, p, kind, reach, reach, True) for count, p in zip(counts, pvalues, strict=True)
    ]
