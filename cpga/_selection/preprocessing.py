"""What is settled before any change is sought: the scale, the cycles and the outliers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cpga._models.means.cycles import Cycles
from cpga._models.model import Stored
from cpga._models.preparation import Prepared
from cpga._models.spec import Spec
from cpga._models.spikes import REACH, hampel_outliers
from cpga._selection.calendar import calendar_periods
from cpga._selection.cycles import Cycle, HarmonicRegression, remove_cycles
from cpga._selection.scale import choose_scale, remove_regressors, rescale
from cpga._selection.slow_cycles import HARMONICS
from cpga._selection.sparse_cycles import fit_cycle, remove_sparse_cycles
from cpga._series import Series
from cpga._series.moments import running_median
from cpga._series.units import standardise

MIN_LENGTH = 16  # values from which a scale or a cycle can be judged
MIN_FILLED = 0.7  # A grid with a smaller share of its steps observed is treated as uneven times.


@dataclass(frozen=True)
class Preprocessed:
    """One column, ready to be searched. Each array has an entry for each observed value."""

    series: Series  # as given
    values: np.ndarray  # rescaled and standardised, less cycles and regressors, with no outliers
    weights: np.ndarray | None
    regressors: np.ndarray  # the caller's, one a row
    scale: str | None
    cycles: list[Cycle]
    calendar: list[float]  # the periods that may yet prove to be slow cycles
    seek_cycles: bool  # False if the caller has stated them, or the series is too short
    spikes: np.ndarray  # what was taken off each outlier, and 0 elsewhere
    resolution: float  # the least difference that the recorded values could show
    tied: bool  # one value makes up a large share of them

    @property
    def outliers(self) -> np.ndarray:
        return self.spikes != 0

    @property
    def sparse(self) -> bool:
        return _is_sparse(self.series)


def _is_sparse(series: Series) -> bool:
    return series.clock is not None or len(series.observed) < MIN_FILLED * (series.times[-1] + 1)


def _remove_given_cycles(
    values: np.ndarray, series: Series, spec: Spec
) -> tuple[np.ndarray, list[Cycle]]:
    cycles = []
    for j, period in enumerate(spec.periods):
        count = spec.harmonics[j] if isinstance(spec.harmonics, tuple) else spec.harmonics
        if _is_sparse(series):
            cycle, wave, _ = fit_cycle(
                values, series.observed_times, period, (count,) if count else HARMONICS
            )
            values = values - wave
            cycles.append(Cycle(period, cycle.harmonics, wave))
        else:
            regression = HarmonicRegression(values, series.times)
            visible = min(count or 0, max(1, int(period / 2)))
            regression.remove(
                Cycle(period, visible) if count else regression.choose_harmonics(period)[0],
                certain=True,
            )
            values, cycles = regression.values, cycles + regression.cycles
    return values, cycles


def remove_any_cycles(
    values: np.ndarray, series: Series, periods: list[float], search: bool
) -> tuple[np.ndarray, list[Cycle]]:
    """The values less those of these cycles that they have, and less any that a search finds."""
    remove = remove_sparse_cycles if _is_sparse(series) else remove_cycles
    return remove(values, series.observed_times, periods, search)


def preprocess(data: Stored, given: dict[str, Any]) -> Preprocessed:
    spec = Spec.of(**given)
    series = Prepared(data, Spec()).series
    weights = data.extras.get("weights")
    Cycles(series, spec)  # This refuses a period that the series cannot have.
    y, exposure = series.present, data.extras.get("exposure")
    regressors = np.array([standardise(x[series.observed])[0] for x in data.exog.values()]).reshape(
        -1, len(y)
    )
    calendar = [] if "period" in given else calendar_periods(series)
    judged = len(y) >= MIN_LENGTH and y.min() < y.max()
    scale = (
        choose_scale(y, [] if _is_sparse(series) else [*calendar, *spec.periods], regressors)
        if judged
        else None
    )
    if "transform" in given:
        scale, y = None, Prepared(data, Spec(transform=spec.transform)).series.present
    if spec.family == "count" or exposure is not None:
        scale = "count"
    if exposure is not None:
        weights = exposure
        y = y / exposure[series.observed] * exposure[series.observed].mean()
    values = standardise(rescale(y, scale))[0]
    ordered, quarter = np.sort(values), len(y) // 4
    spacings = ordered[1:] - ordered[:-1]
    resolution = float(spacings[spacings > 0].min(initial=1))
    # A value that fills over a quarter of the sorted series recurs that many places later.
    tied = bool((ordered[quarter:] == ordered[: len(y) - quarter]).any())
    cycles: list[Cycle] = []
    values = remove_regressors(values, regressors)
    if "period" in given:
        values, cycles = _remove_given_cycles(values, series, spec)
    elif judged:
        values, cycles = remove_any_cycles(values, series, calendar, True)
    weights = (
        None if weights is None else weights[series.observed] / weights[series.observed].mean()
    )
    outliers = hampel_outliers(values, None if weights is None else np.sqrt(weights)) & given.get(
        "outliers", True
    )
    spikes = np.zeros(len(y))
    if outliers.any():
        spikes = outliers * (values - running_median(values, REACH))
    return Preprocessed(
        series,
        values - spikes,
        weights,
        regressors,
        scale,
        cycles,
        calendar,
        judged and "period" not in given,
        spikes,
        resolution,
        tied,
    )
