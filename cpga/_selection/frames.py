"""The columns of a frame that are tested, and their changes on the frame's own rows."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from cpga._models.model import Stored
from cpga._models.panel import columns_of
from cpga._selection.changes import Change, merge
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.proposal import Proposal
from cpga._series import Series
from cpga._series.units import first_component


def varying_columns(data: Stored) -> list[Stored]:
    """A series is a frame of one column. If none varies, the longest stands for them all."""
    columns = columns_of(data) if data.names else [data]
    varying = [c for c in columns if len(c.series.present) > 2 and np.ptp(c.series.present / 2) > 0]
    return varying or [max(columns, key=lambda column: len(column.series.observed))]


def principal_component(columns: Sequence[Preprocessed], rows: Series) -> Preprocessed:
    """The first one, which can show a change that is too faint in each column alone."""
    table = np.array([column.series.spread(column.values) for column in columns])
    scores = np.nan_to_num(first_component(table)[rows.observed])
    return dataclasses.replace(
        columns[0],
        series=dataclasses.replace(rows, values=rows.spread(scores)),
        values=scores,
        weights=None,
        regressors=np.empty((0, len(scores))),
        scale=None,
        spikes=np.zeros(len(scores)),
        cycles=[],
        resolution=0.0,
        tied=False,
    )


def pooled_changes(
    columns: Sequence[Proposal], component: Proposal | None, rows: Series
) -> list[Change]:
    """All their changes. The component has half the level, and the columns share the rest."""
    tested = [(proposal, len(columns) * (1 + (component is not None))) for proposal in columns]
    changes = []
    for proposal, multiplicity in tested + ([] if component is None else [(component, 2)]):
        positions = proposal.column.series.to_positions(
            [change.count for change in proposal.changes]
        )
        for change, count in zip(
            proposal.changes, np.searchsorted(rows.observed, positions), strict=True
        ):
            pvalue = min(1.0, multiplicity * change.pvalue)
            changes.append(dataclasses.replace(change, count=int(count), pvalue=pvalue))
    return changes if component is None else merge(changes)
