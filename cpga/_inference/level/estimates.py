"""A result's line, and the columns that its tables read from it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cpga._checks import Chromosome
from cpga._inference.level.adjustment import (
    adjusted_values,
    is_multiplicative,
    per_exposure,
    with_effects,
)
from cpga._inference.level.fitting import line_through, outline_of_fit
from cpga._inference.level.line import Line, line_of_fit
from cpga._inference.level.measures import Estimate, Measures
from cpga._inference.numbers import Numbers
from cpga._models.fits.fit import Columns, Fit, Sizes
from cpga._models.model import Model
from cpga._prediction.structural import Shape
from cpga._search.analysis import Analysis
from cpga._series import Series

# Words in a name that mark a temperature: the usual ones, and the variables of CMIP and ERA5.
TEMPERATURE = re.compile(
    r"°|(?<![a-z])(temp(erature)?s?|celsius|fahrenheit|kelvin|deg[ _]?[cfk]|t(max|min|avg|mean)"
    r"|tas(max|min)?|t2m|sst)(?![a-z])",
    re.IGNORECASE,
)


def has_natural_zero(series: Series) -> bool:
    """Whether a percentage has a meaning: no value is negative, and it is no temperature."""
    return bool(series.present.min() >= 0) and not TEMPERATURE.search(str(series.name))


def _replaced(table: Columns, **estimates: Estimate) -> Columns:
    """With these estimates, and their standard errors, in those columns that it has."""
    table = dict(table)
    for name in estimates.keys() & table.keys():
        table[name], table[f"{name}_se"] = estimates[name]
    return table


@dataclass(frozen=True, eq=False)
class Estimates:
    model: Model
    fit: Fit
    best: Chromosome
    analysis: Analysis
    shapes: Sequence[Shape]
    numbers: Numbers

    @cached_property
    def changepoints(self) -> np.ndarray:
        return self.model.to_positions(self.best.changepoints)

    @property
    def has_own_line(self) -> bool:
        """Whether analyze fitted it. Otherwise the sizes and the regimes are the model's."""
        return self.analysis.line is not None and not self.fit.columns

    @cached_property
    def line(self) -> Line:
        model, fit = self.model, self.fit
        if self.numbers.line is not None:
            return self.numbers.line
        if self.analysis.line is not None:
            return Line.from_dict(self.analysis.line)
        if fit.columns:
            return line_through(model, fit, outline_of_fit(model, self.changepoints))
        jumps = model.spec.change not in ("slope", "variance")
        series = model.stored.series
        line = line_of_fit(
            series, self._stated_level, self.changepoints, jumps, is_multiplicative(model)
        )
        if not model.spec.d:
            return line
        # A walk has no mean to follow, so its line runs between its own values at the changes.
        values = self.adjusted[model.series.observed]
        afters = fit.tables.before + jumps * self.sizes.size
        levels = np.column_stack(
            [np.append(values[0], afters), np.append(fit.tables.before, values[-1])]
        )
        return replace(line, levels=levels)

    @cached_property
    def _stated_level(self) -> np.ndarray:
        """The model's, from the first value to the last, and held inside the data's range."""
        level, (first, last) = self.fit.level.copy(), self.model.stored.series.observed[[0, -1]]
        level[:first] = level[last + 1 :] = np.nan
        if self.fit.columns:
            return level
        values = per_exposure(self.model, self.model.stored.series.values)
        return np.clip(level, np.nanmin(values), np.nanmax(values))

    @cached_property
    def adjusted(self) -> np.ndarray:
        return adjusted_values(self.model, self.fit)

    @cached_property
    def level(self) -> np.ndarray:
        is_stated = self.analysis.alternatives is None and not self.model.spec.d
        if is_stated or self.fit.columns:
            return self._stated_level
        return self.line.at_rows(self.model.stored.series)

    @cached_property
    def fitted(self) -> np.ndarray:
        if self.has_own_line:
            return with_effects(self.model, self.fit, self.level)
        return self.fit.fitted

    @property
    def resid(self) -> np.ndarray:
        if self.fit.columns:
            return np.column_stack([series.values for series, _ in self.fit.columns]) - self.fitted
        return self.model.stored.series.values - self.fitted

    @cached_property
    def measures(self) -> Measures:
        return Measures(self.line, self.model.stored.series, self.adjusted, self.changepoints)

    @cached_property
    def importances(self) -> np.ndarray:
        """A frame's are the means of its columns'."""
        if not self.fit.columns:
            return self.measures.importances()
        shares, changepoints = [], self.changepoints
        for series, fit in self.fit.columns:
            if fit is not None:
                line = line_of_fit(series, fit.level, changepoints, True, False)
                adjusted = fit.level + np.nan_to_num(series.values - fit.fitted)
                adjusted[np.isnan(line.at_rows(series))] = np.nan
                shares.append(Measures(line, series, adjusted, changepoints).importances())
        return np.mean(shares, axis=0)

    @cached_property
    def kinds(self) -> list[str]:
        """As the table of changes names them."""
        ramps = self.line.ramps[self.line.starts.searchsorted(self.changepoints)]
        # After analyze, any jump may start a new slope.
        trend = "step" if self.has_own_line else "trend"
        renamed = {"mean": "step", "slope": "bend", "trend": trend}
        names = [renamed.get(kind, kind) for kind, _ in self.shapes]
        return [
            "ramp" if name == "step" and ramp else name
            for name, ramp in zip(names, ramps, strict=True)
        ]

    def _spread_changes(self) -> Estimate:
        spreads, errors = self.measures.regime_spreads()
        return Estimate(np.diff(spreads), np.hypot(errors[:-1], errors[1:]))

    @cached_property
    def sizes(self) -> Sizes:
        """The jumps; but of a bend the change in slope, and of a variance's change that in σ."""
        if self.numbers.sizes is not None:
            return self.numbers.sizes
        if self.has_own_line:
            measures, kinds = self.measures, np.array(self.kinds, dtype=object)
            before, sizes = self.line.levels[measures.after - 1, 1], np.array(measures.jumps())
            before = np.where(kinds == "variance", measures.regime_spreads().value[:-1], before)
            sizes = np.where(kinds == "variance", self._spread_changes(), sizes)
            return Sizes(before, *np.where(kinds == "bend", measures.slope_changes(), sizes))
        changes, regimes = self.fit.tables.changes, self.fit.tables.regimes
        own = Sizes(self.fit.tables.before, changes["size"], changes.get("size_se", np.empty(0)))
        if self.model.spec.change == "variance" and not self.fit.columns:
            return own._replace(before=regimes["sigma"][:-1])
        return own

    @cached_property
    def percents(self) -> np.ndarray:
        percents = np.full(len(self.changepoints), np.nan)
        if self.fit.columns:
            return percents
        kinds = self.kinds if self.has_own_line else [self.model.spec.change] * len(percents)
        meaningful = np.isin(kinds, ["bend", "slope"], invert=True)
        meaningful &= has_natural_zero(self.model.stored.series) | np.isin(kinds, ["variance"])
        before, size, _ = self.sizes
        return 100 * np.divide(size, before, out=percents, where=meaningful & (before > 0))

    @property
    def changes(self) -> Columns:
        table = self.fit.tables.changes
        if self.fit.columns:
            return table
        table = table | {"size": self.sizes.size, "size_se": self.sizes.se}
        if not self.has_own_line:
            return table
        slopes = self.measures.slope_changes()
        return _replaced(table, slope_change=slopes, sigma_change=self._spread_changes())

    @cached_property
    def sides(self) -> Columns:
        """Each change's kind, and the level on each side. A frame's are its principal component's.

        A model's jump is from the old regime, carried on by one step.
        """
        phases = self.line.starts.searchsorted(self.changepoints)
        before, after = self.line.levels[phases - 1, 1], self.line.levels[phases, 0]
        if not (self.has_own_line or self.fit.columns):
            before = np.where(self.line.jumps[phases], after - self.sizes.size, before)
        kinds = np.array(self.kinds, dtype=object)
        return {"kind": kinds, "level_before": before, "level_after": after}

    @property
    def regimes(self) -> Columns:
        if not self.has_own_line:
            return self.fit.tables.regimes
        return _replaced(
            self.fit.tables.regimes,
            level=self.measures.regime_levels(),
            slope=self.measures.regime_slopes(),
            sigma=self.measures.regime_spreads(),
        )
