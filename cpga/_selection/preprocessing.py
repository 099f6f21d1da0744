"""What is settled before any change is sought: the scale, the cycles and the outliers."""

from dataclasses import dataclass

import numpy as np

from cpga._models.arguments.given import Given
from cpga._models.arguments.spec import Spec
from cpga._models.data.cycle_finder import Cycle, HarmonicRegression, find_cycles
from cpga._models.data.preparation import Prepared
from cpga._models.data.spikes import REACH, hampel_outliers
from cpga._models.data.stored import Stored
from cpga._models.families.counts import checked_counts
from cpga._models.means.cycles import Cycles, check_periods
from cpga._selection.scale import choose_scale, holidays_take_a_share, remove_regressors, rescale
from cpga._selection.settings import Settings
from cpga._series import Series
from cpga._series.clock import calendar_periods
from cpga._series.moments import running_median
from cpga._series.units import standardise


@dataclass(frozen=True)
class Preprocessed:
    """One column, ready to be tested. Each array has an entry for each observed value."""

    series: Series  # as given
    values: np.ndarray  # rescaled and standardised, less cycles and regressors, with no outliers
    weights: np.ndarray  # with a mean of 1
    regressors: np.ndarray  # the caller's, one a row
    scale: str | None
    cycles: list[Cycle]
    calendar: list[float]  # the periods that the dates suggest
    spikes: np.ndarray  # what was taken off each outlier, and 0 elsewhere
    resolution: float  # the least difference that the recorded values could show
    tied: bool  # One value makes up much of them, as 0 does of daily rain.

    @property
    def times(self) -> np.ndarray:
        return self.series.observed_times

    @property
    def outliers(self) -> np.ndarray:
        return self.spikes != 0


def _remove_stated_cycles(
    values: np.ndarray, times: np.ndarray, spec: Spec, settings: Settings
) -> tuple[np.ndarray, list[Cycle]]:
    regression, cycles = HarmonicRegression(values, times, settings), []
    for j, period in enumerate(spec.periods):
        harmonics = spec.harmonics[j] if isinstance(spec.harmonics, tuple) else spec.harmonics
        if harmonics is None:
            harmonics = regression.choose_harmonics(period)[0]
        harmonics = max(1, min(harmonics, regression.most_harmonics(period)))
        cycles.append(regression.estimate(period, harmonics))
        regression = regression.less(cycles[-1].wave)
    return regression.values, cycles


def preprocess(data: Stored, given: Given, settings: Settings) -> Preprocessed:
    spec = given.spec
    counted = spec.family == "count" or data.exposure is not None
    if counted:
        series, weights = checked_counts(data, spec)
    else:
        series = Prepared(data, Spec()).series
        weights = np.ones(len(series.values)) if data.weights is None else data.weights
    check_periods(series, spec)
    Cycles(series, spec)  # This refuses a period that the series cannot have.
    y, times = series.present, series.observed_times
    weights = weights[series.observed] / weights[series.observed].mean()
    regressors = np.array([standardise(x[series.observed])[0] for x in data.exog.values()])
    regressors = regressors.reshape(-1, len(y))
    calendar = [] if "period" in given else calendar_periods(series)
    judged = len(y) >= settings.min_length and y.min() < y.max()

    scale = None
    if counted:
        scale, y = "count", y / weights
    elif "transform" in given:
        y = Prepared(data, Spec(transform=spec.transform)).series.present
    elif judged:
        lags = [*calendar, *spec.periods] if series.clock is None else []
        scale = choose_scale(y, lags, regressors, settings)
        if scale is None and holidays_take_a_share(y, data):
            scale = "log"
    values = standardise(rescale(y, scale, settings))[0]
    levels, ties = np.unique(values, return_counts=True)

    resolution = float(np.diff(levels).min()) if len(levels) > 1 else 1.0
    if len(levels) > 1 and not (y % 1).any():  # Whole numbers could have differed by 1.
        resolution /= np.diff(np.unique(y)).min()

    values = remove_regressors(values, regressors)
    cycles: list[Cycle] = []
    if spec.periods:
        values, cycles = _remove_stated_cycles(values, times, spec, settings)
    elif judged and "period" not in given:
        values, cycles = find_cycles(values, times, calendar, True, settings)

    spikes = np.zeros(len(y))
    if given.spec.outliers or "outliers" not in given:
        outliers = hampel_outliers(values, np.sqrt(weights))
        if outliers.any():
            rows = np.arange(len(values))
            filled = np.interp(rows, rows[~outliers], values[~outliers])
            deviations = values - running_median(filled, REACH)
            # A size that many values reach is the noise's own, as when timings have two modes.
            common = np.quantile(np.abs(deviations), settings.outlier_quantile)
            outliers &= np.abs(deviations) > settings.outlier_factor * common
            spikes = deviations * outliers
    return Preprocessed(
        series,
        values - spikes,
        weights,
        regressors,
        scale,
        cycles,
        calendar,
        spikes,
        resolution=resolution,
        tied=bool(ties.max() > settings.tied_share * len(y)),
    )
