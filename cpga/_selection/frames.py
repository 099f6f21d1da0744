"""The columns of a frame that are tested, and their changes on the frame's own rows."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from cpga._models.data.stored import Stored
from cpga._models.families.panel import columns_of
from cpga._selection.changes import Change, merge
from cpga._selection.preprocessing import Preprocessed
from cpga._selection.stages import ColumnChanges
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
        weights=np.ones(len(scores)),
        regressors=np.empty((0, len(scores))),
        scale=None,
        spikes=np.zeros(len(scores)),
        cycles=[],
        resolution=0.0,
        tied=False,
    )


def pooled_changes(tests: Sequence[ColumnChanges], rows: Series, alpha: float) -> list[Change]:
    """All their changes. The last of several is the component, which has half of the level."""
    changes = []
    for tested in tests:
        multiplicity = 1 if len(tests) == 1 else 2 if tested is tests[-1] else 2 * (len(tests) - 1)
        positions = tested.column.series.to_positions([c.n_before for c in tested.changes])
        splits = np.searchsorted(rows.observed, positions).tolist()
        for change, n_before in zip(tested.changes, splits, strict=True):
            pvalue = min(1.0, multiplicity * change.pvalue)
            changes.append(dataclasses.replace(change, n_before=n_before, pvalue=pvalue))
    return changes if len(tests) == 1 else merge(changes, alpha)
