"""Which cycles a series has, and how many harmonics each needs, at even times or uneven ones.

A period is suggested by the calendar, or by a peak of the periodogram. Its harmonics are fitted to
the prewhitened values with Huber's weights, so a level shift is one large error that hardly counts.
Each harmonic is then weighed against the mean of the periodogram beside it, so the noise may have
any smooth spectrum. Mann and Lees (1996) do the same with a median.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cpga._numerics.compiled import harmonic_regression
from cpga._series.compiled import median, robust_sd
from cpga._series.moments import power_spectrum

YEARS = 365.25, 365.25 / 7  # in days and in weeks: tried before whole numbers
PHASE_BINS = 4096  # into which a turn is cut, unless its period and the times are whole numbers
ROUNDS = 4  # of Huber's reweighting
REFITS = 3  # of a cycle, which itself distorts the first prewhitening
PADDING = 4  # frequencies at which a peak is sought, for each Fourier frequency
CELLS_A_TURN = 12  # in which values are counted as one
CELLS_A_VALUE = 8  # of the grid on which uneven times are placed for the periodogram


@dataclass(frozen=True)
class CycleSettings:
    """The ablation study of `make evaluation` alters each number that is marked "Chosen"."""

    huber: float = 3  # Errors are clipped at this many standard deviations. Chosen.
    neighbours: int = 10  # Fourier frequencies on each side that give a background. Chosen.
    peak_ratio: float = 4  # A peak is looked at from this multiple of its background.
    harmonic_penalty: float = 4  # This is AIC's penalty for a harmonic's two parameters.
    max_harmonics: int = 84  # A week of hours has so many.
    cycle_margin: float = 10  # Any other must gain this much more than its harmonics cost. Chosen.
    search_penalty: float = 4  # An unknown period pays this for each log of its turns. Chosen.
    cycle_share: float = 0.05  # A cycle with a smaller share of the variance is ignored. Chosen.
    min_calendar_turns: float = 1.5  # So many turns of a day, a week or a year can show it. Chosen.
    min_turns: float = 2.9  # Any other cycle needs three, to the periodogram's precision. Prior.
    sightings_a_harmonic: int = 20  # A harmonic needs so many clusters of values. Chosen.
    sideband_share: float = 0.06  # A peak this near to a cycle's frequency belongs to it. Chosen.
    calendar_margin: float = 4  # One of the calendar's is named if it gains this much. Chosen.
    max_unknown_cycles: int = 3  # So many may be found besides the calendar's. Chosen.
    max_multiple: int = 6  # A spectral peak may be up to this harmonic of its cycle. Chosen.


@dataclass(frozen=True, eq=False)
class Cycle:
    period: float  # in steps
    harmonics: int
    wave: np.ndarray = field(repr=False)  # as removed from each value
    gain: float  # in -2 log L, less what its harmonics cost
    share: float  # of the variance of the values, or of their innovations if that is more


def huber_clip(errors: np.ndarray, settings: CycleSettings) -> np.ndarray:
    """Huber's psi function of the errors less their median."""
    limit = settings.huber * robust_sd(errors)
    return np.maximum(-limit, np.minimum(limit, errors - median(errors)))


class HarmonicRegression:
    """A prewhitened series, to which cycles are fitted."""

    def __init__(self, values: np.ndarray, times: np.ndarray, settings: CycleSettings) -> None:
        self.values, self.times, self.settings = values, times, settings
        self.on_grid = times.dtype.kind == "i"
        self.length = times[-1] + (1 if self.on_grid else times[-1] / len(times))
        self.cell = 1 if self.on_grid else self.length / (CELLS_A_VALUE * len(times))
        self.cells = (times / self.cell).astype(np.intp)
        centred = times - times.mean()
        self.slope = centred / math.sqrt(centred @ centred)
        self.prewhiten()

    def less(self, part: np.ndarray) -> "HarmonicRegression":
        rest = copy.copy(self)
        rest.values = self.values - part
        rest.prewhiten()
        return rest

    def prewhiten(self) -> None:
        """By an AR(1) about a line, in which each value follows the last one observed."""
        left = self.values - self.values.mean() - self.slope * (self.slope @ self.values)
        lagged = np.concatenate([left[:1], left[:-1]])
        self.phi = max(0.0, min(1.0, float(left @ lagged / (lagged @ lagged + 1e-300))))
        self.errors, self.variance = left - self.phi * lagged, np.var(left) + 1e-300

    def phases(self, period: float) -> tuple[np.ndarray, int]:
        """Each time's bin within a turn, and the number of bins."""
        if self.on_grid and period == int(period):
            return self.times % int(period), int(period)
        return np.rint(self.times * (PHASE_BINS / period)).astype(np.intp) % PHASE_BINS, PHASE_BINS

    def periodogram(self, errors: np.ndarray, padding: int = 1) -> tuple[np.ndarray, float]:
        """The power at each frequency, and the spacing of those frequencies."""
        power = power_spectrum(np.bincount(self.cells, errors - errors.mean()), padding)
        return power / len(errors), 1 / (2 * (len(power) - 1) * self.cell)

    def background(self, power: np.ndarray, spacing: float, at: np.ndarray) -> np.ndarray:
        """The mean of a periodogram around these of its entries."""
        reach = math.ceil(self.settings.neighbours / (spacing * self.length))
        at = np.minimum(at, len(power) - 1)
        low, high = np.maximum(1, at - reach), np.minimum(len(power), at + reach + 1)
        totals = power.cumsum()
        return (totals[high - 1] - totals[low - 1]) / (high - low) + 1e-24

    def fit(self, period: float, harmonics: int) -> tuple[np.ndarray, np.ndarray]:
        """The prewhitened cycle's coefficients from the first up, and the errors left."""
        coefficients, left = harmonic_regression(
            *self.phases(period), self.errors, harmonics, self.settings.huber, ROUNDS
        )
        return coefficients[1:], left

    def gains(self, period: float, harmonics: int) -> np.ndarray:
        """What each harmonic gains in -2 log L, by an F test against its background."""
        coefficients, left = self.fit(period, harmonics)
        clipped = huber_clip(left, self.settings)
        power, spacing = self.periodogram(clipped)
        at = np.rint(np.arange(1, harmonics + 1) / (period * spacing)).astype(np.intp)
        # An M-estimate's variance grows with the share of errors that are clipped (Huber, 1964).
        unclipped = np.mean(np.abs(clipped) < np.abs(clipped).max()) or 1
        background = self.background(power, spacing, at) / unclipped**2
        # The harmonics have taken one Fourier frequency in each turn's worth from the background.
        unfitted = max(1 / 3, 1 - period / self.length)
        ratios = len(left) * np.abs(coefficients) ** 2 * unfitted / background
        df = min(2 * self.settings.neighbours, len(left) / 2) * unfitted
        return 2 * df * np.log1p(ratios / df)

    def most_harmonics(self, period: float) -> int:
        """As many as the phases that have values can show: two phases for each."""
        bins, size = self.phases(period)
        seen = np.flatnonzero(np.bincount(bins))
        widest_gap = np.diff(seen, append=seen[0] + size).max()
        visible = min(size / widest_gap / 2, period / 2 if self.on_grid else math.inf)
        # Values that lie close together in time are one sighting of the cycle.
        width = max(period / CELLS_A_TURN, 1 if self.on_grid else 0)
        sightings = 1 + np.count_nonzero(np.diff(self.times // width))
        if sightings < self.length / width / 2:
            visible = min(visible, sightings / self.settings.sightings_a_harmonic)
        return int(min(visible, self.settings.max_harmonics, max(1, len(bins) / 8)))

    def choose_harmonics(self, period: float) -> tuple[int, float]:
        """The best number of harmonics, and their penalised gain."""
        most = self.most_harmonics(period)
        if most == 0:
            return 1, -math.inf
        totals = (self.gains(period, most) - self.settings.harmonic_penalty).cumsum()
        return 1 + int(totals.argmax()), float(totals.max())

    def estimate(self, period: float, harmonics: int) -> Cycle:
        """Each harmonic is shrunk by James and Stein's factor, so a faint one adds no ripple."""
        bins, size = self.phases(period)
        gains = self.gains(period, harmonics)
        shrinkage = 1 - 2 / np.maximum(gains, 2)
        lags = np.bincount((bins[1:] - bins[:-1]) % size, minlength=size) / (len(bins) - 1)
        delays = np.fft.rfft(lags)[1 : harmonics + 1]

        def wave_of(coefficients: np.ndarray) -> np.ndarray:
            return size * np.fft.irfft(np.append(0, coefficients), size)[bins]

        rest, total = self, np.zeros(harmonics, dtype=complex)
        for _ in range(REFITS if shrinkage.any() else 0):
            total += (
                (shrinkage > 0) * rest.fit(period, harmonics)[0] / (1 - rest.phi * delays + 1e-12)
            )
            rest = self.less(wave_of(total))
        wave = wave_of(shrinkage * total)
        noise = np.var(huber_clip(self.errors, self.settings)) + 1e-300
        whitened = 2 * np.sum(np.abs(shrinkage * total * (1 - self.phi * delays)) ** 2)
        gain = float(np.sum(gains - self.settings.harmonic_penalty))
        return Cycle(
            period, harmonics, wave, gain, max(np.var(wave) / self.variance, whitened / noise)
        )

    def find_peak(self, cycles: Sequence[Cycle]) -> float | None:
        """The strongest period that stands out from its background, if one does."""
        power, spacing = self.periodogram(huber_clip(self.errors, self.settings), PADDING)
        frequencies = np.arange(len(power)) * spacing
        ratios = power / self.background(power, spacing, np.arange(len(power)))
        turns = frequencies * self.length
        ratios[(turns < self.settings.min_turns) | (turns > len(self.times) / 2)] = 0
        for cycle in cycles:  # A cycle whose size drifts has sidebands, which are no cycles.
            order, turns_of_cycle = frequencies * cycle.period, self.length / cycle.period
            width = max(self.settings.sideband_share, 3 / turns_of_cycle)
            beside = np.abs(order - np.rint(order)) < width
            ratios[beside & (order > 1 / 2) & (order < cycle.harmonics + 3 / 2)] = 0
        # The background includes the peak, which caps every ratio.
        ratios[ratios < min(math.log(len(self.errors)), self.settings.peak_ratio)] = 0
        return 1 / frequencies[np.argmax(ratios * power)] if ratios.any() else None

    def refine(self, period: float) -> float:
        """The least-squares period near this one, or a round period that fits about as well."""
        left = self.fit(period, 1)[1]
        errors = self.errors - left + huber_clip(left, self.settings)

        def squares(frequency: float) -> float:
            left = harmonic_regression(*self.phases(1 / frequency), errors, 1, math.inf, 1)[1]
            return left @ left + 1e-300

        frequency, step = 1 / period, 0.25 / self.length
        for _ in range(3):  # of parabolic interpolation
            low, here, high = (squares(frequency + k * step) for k in (-1, 0, 1))
            curvature = low - 2 * here + high
            move = (low - high) / (2 * curvature) if curvature > 0 else np.sign(low - high)
            frequency = min(0.5 / self.cell, frequency + step * max(-1, min(1, move)))
            step /= 3
        if self.on_grid and (1 / 2 - frequency) * self.length < 1:  # Its sine could fit anything.
            return 2
        for candidate in (*YEARS, max(2, round(1 / frequency))):
            if abs(1 / candidate - frequency) * self.length < 0.5:
                loss = len(errors) * math.log(squares(1 / candidate) / squares(frequency))
                if loss < self.settings.cycle_margin:
                    return candidate
        return float(f"{1 / frequency:.7g}")

    def choose_fundamental(self, peak: float) -> tuple[float, int, float]:
        """The period, harmonics and gain of this peak, or of a whole period that it divides."""
        period, (harmonics, gain) = peak, self.choose_harmonics(peak)
        for multiple in range(2, self.settings.max_multiple + 1):
            longer = round(multiple * peak)
            if longer <= period or self.length < 4 * longer:
                continue
            if abs(multiple / longer - 1 / peak) * self.length < 0.25:
                longer_harmonics, longer_gain = self.choose_harmonics(longer)
                if longer_gain > gain + self.settings.harmonic_penalty:
                    period, harmonics, gain = longer, longer_harmonics, longer_gain
        return period, harmonics, gain


def _lowers_bic(regression: HarmonicRegression, cycle: Cycle) -> bool:
    """Under Laplace errors. At clustered times the periodogram alone can be far out."""
    n = len(regression.errors)
    sizes = np.abs([regression.errors, regression.less(cycle.wave).errors])
    without, with_cycle = 2 * n * np.log(sizes.mean(axis=1) + 1e-300)
    return bool(with_cycle + 2 * cycle.harmonics * math.log(n) < without)


def _matters(regression: HarmonicRegression, cycle: Cycle, margin: float) -> bool:
    if cycle.gain <= margin or cycle.share < regression.settings.cycle_share:
        return False
    return regression.on_grid or _lowers_bic(regression, cycle)


def strongest_cycle(regression: HarmonicRegression, cycles: Sequence[Cycle] = ()) -> Cycle | None:
    """The cycle at the periodogram's highest peak besides these, if it pays for the search."""
    settings, peak = regression.settings, regression.find_peak(cycles)
    if peak is None:
        return None
    period, harmonics, gain = regression.choose_fundamental(regression.refine(peak))
    margin = settings.cycle_margin + settings.search_penalty * math.log(regression.length / period)
    if gain <= margin or regression.length < settings.min_turns * period:
        return None
    cycle = regression.estimate(period, harmonics)
    return cycle if _matters(regression, cycle, margin) else None


def find_cycles(
    values: np.ndarray,
    times: np.ndarray,
    calendar: Sequence[float],
    search: bool,
    settings: CycleSettings,
) -> tuple[np.ndarray, list[Cycle]]:
    """The values less their cycles, and the cycles that matter.

    Each of the `calendar`'s periods is taken out, whether or not it matters, before any search.
    """
    regression, cycles = HarmonicRegression(values, times, settings), []
    for period in calendar:
        if regression.length < settings.min_calendar_turns * period:
            continue
        harmonics, gain = regression.choose_harmonics(period)
        if gain == -math.inf:
            continue
        cycle = regression.estimate(period, harmonics)
        if _matters(regression, cycle, settings.calendar_margin):
            cycles.append(cycle)
        elif not regression.on_grid:  # At clustered times, even a shrunk estimate can be far out.
            continue
        regression = regression.less(cycle.wave)
    for _ in range(settings.max_unknown_cycles if search else 0):
        found = strongest_cycle(regression, cycles)
        if found is None:
            break
        regression = regression.less(found.wave)
        cycles.append(found)
    return regression.values, cycles
