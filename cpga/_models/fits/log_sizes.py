"""From a fit to logarithms to levels and sizes in the data's units, by the delta method."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from cpga._models.errors.base import Estimate
from cpga._models.fits.fit import Columns, Tables
from cpga._models.means.forms import combine
from cpga._models.means.mean import Mean


def in_data_units(
    tables: Tables,
    mean: Mean,
    splits: Sequence[int],
    estimate: Estimate,
    walk: bool,
) -> Tables:
    """The tables of a fit to logarithms, in the data's units.

    A regime's other estimates are multiplied by its level, and a change's by the level at that
    time. A size is then exp(before + jump) - exp(before), whose standard error allows for the
    error in `before` too. In a walk the level before is observed, and has no error.
    """

    def multiplied(table: Columns, levels: np.ndarray) -> Columns:
        return {
            name: values if name.startswith("ar") else values * levels
            for name, values in table.items()
        }

    levels, base = np.exp(tables.regimes["level"]), np.exp(tables.before)
    regimes = multiplied(tables.regimes, levels) | {"level": levels}
    changes = multiplied(tables.changes, base)
    if splits and mean.form.own:
        jumps, sloped_only = tables.changes["size"], mean.form.joined
        changes["size"] = base * (jumps if sloped_only else np.expm1(jumps))
        by_jump = base * (1 if sloped_only else np.exp(jumps))
        gradients = [
            combine(pair, [size * (not walk), slope])
            for *pair, size, slope in zip(
                *mean.change_contrasts(splits), changes["size"] / base, by_jump / base, strict=True
            )
        ]
        changes["size_se"] = base * mean.units.difference(np.sqrt(estimate.variances(gradients)))
    return dataclasses.replace(tables, regimes=regimes, changes=changes, before=base)
