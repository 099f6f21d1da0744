"""Which cycles a series has, and how many harmonics each needs.

A harmonic is weighed against the periodogram at the frequencies beside it, so the noise may have
any smooth spectrum (Mann and Lees, 1996). The regressions are on prewhitened values with Huber's
weights. Prewhitening turns a level shift into one large error, which those weights then discount.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cpga._numerics.compiled import harmonic_regression
from cpga._selection.settings import SETTINGS
from cpga._series.compiled import median, robust_sd
from cpga._series.moments import power_spectrum, variance

YEARS = 365.25, 365.25 / 7  # in days and in weeks: tried before whole numbers
MANY_TURNS = 8  # A cycle that the dates do not suggest needs these to be told from wander.
MAX_HARMONICS = 84  # all that a week of hours has
PHASE_BINS = 4096  # into which a period that is no whole number is cut
ROUNDS = 4  # of reweighting
PADDING = 4  # frequencies at which a peak is sought, for each Fourier frequency
MAX_SEARCHES = 3  # for cycles that the dates do not suggest
MAX_MULTIPLE = 6  # a peak may be up to this harmonic of a longer cycle


@dataclass(frozen=True)
class Cycle:
    period: float  # in steps
    harmonics: int
    wave: np.ndarray | None = field(default=None, compare=False)  # as removed from each value


def _bin_phases(times: np.ndarray, period: float) -> tuple[np.ndarray, int]:
    """Each time's bin within the cycle, and the number of bins."""
    if period == int(period):
        return times % int(period), int(period)
    return np.rint(times * (PHASE_BINS / period)).astype(np.intp) % PHASE_BINS, PHASE_BINS


def _evaluate(coefficients: np.ndarray, bins: np.ndarray, size: int) -> np.ndarray:
    """The wave that has these harmonics, from the first up, and no constant."""
    return size * np.fft.irfft(np.concatenate([[0], coefficients]), size)[bins]


def clip(errors: np.ndarray) -> np.ndarray:
    """Huber's psi function of the errors less their median."""
    limit = SETTINGS.huber * robust_sd(errors)
    return np.maximum(-limit, np.minimum(limit, errors - median(errors)))


class HarmonicRegression:
    """A series from which cycles are taken out one by one."""

    def __init__(self, values: np.ndarray, times: np.ndarray) -> None:
        self.values, self.times, self.length = values, times, int(times[-1]) + 1
        centred = times - times.sum(dtype=float) / len(times)
        self.slope = centred / math.sqrt(centred @ centred)
        self.cycles: list[Cycle] = []
        self.prewhiten()

    def prewhiten(self) -> None:
        """By an AR(1) about a line. A gap is interpolated where a lag falls in it."""
        left = self.values - self.values.sum() / len(self.values)
        left -= self.slope * (self.slope @ self.values)
        if self.length == len(left):
            lagged = np.concatenate([left[:1], left[:-1]])
        else:
            lagged = np.interp(self.times - 1, self.times, left)
        self.phi = max(0.0, min(1.0, float(left @ lagged / (lagged @ lagged + 1e-300))))
        self.errors, self.variance = left - self.phi * lagged, left @ left / len(left) + 1e-300

    def periodogram(self, errors: np.ndarray, padding: int = 1) -> np.ndarray:
        on_grid = np.zeros(self.length)
        on_grid[self.times] = errors - errors.sum() / len(errors)
        return power_spectrum(on_grid, padding) / len(errors)

    def background(self, power: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
        """The mean of a periodogram around these frequencies."""
        size = 2 * (len(power) - 1)
        reach = math.ceil(SETTINGS.neighbours * size / self.length)
        at = np.rint(frequencies * size).astype(int)
        low, high = np.maximum(1, at - reach), np.minimum(len(power), at + reach + 1)
        totals = power.cumsum()
        return (totals[high - 1] - totals[low - 1]) / (high - low) + 1e-24

    def fit(self, cycle: Cycle) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients of the prewhitened cycle, and the errors that they leave."""
        bins, size = _bin_phases(self.times, cycle.period)
        return harmonic_regression(bins, size, self.errors, cycle.harmonics, SETTINGS.huber, ROUNDS)

    def weigh(self, cycle: Cycle) -> tuple[np.ndarray, np.ndarray]:
        """The prewhitened harmonics' coefficients, and each one's power over its background."""
        coefficients, left = self.fit(cycle)
        clipped, frequencies = clip(left), np.arange(1, cycle.harmonics + 1) / cycle.period
        # This is the variance of an M-estimate (Huber, 1964).
        sizes = np.abs(clipped)
        inside = np.count_nonzero(sizes < sizes.max()) / len(sizes) or 1
        background = self.background(self.periodogram(clipped), frequencies) / inside**2
        power = len(left) * np.abs(coefficients[1:]) ** 2
        return coefficients[1:], power * self.unfitted_share(cycle.period) / background

    def unfitted_share(self, period: float) -> float:
        """Of the Fourier frequencies: a cycle's harmonics take one in each turn's worth."""
        return max(1 / 3, 1 - period / self.length)

    def choose_harmonics(self, period: float) -> tuple[Cycle, float]:
        """The cycle with its best number of harmonics, and their penalised gain in -2 log L."""
        n = len(self.errors)
        most = max(1, min(MAX_HARMONICS, int(period / 2), n // 8))
        ratios = self.weigh(Cycle(period, most))[1]
        # The background is an estimate too, so each ratio has an F distribution.
        count = min(2 * SETTINGS.neighbours, n / 2) * self.unfitted_share(period)
        gains = (2 * count * np.log1p(ratios / count) - SETTINGS.harmonic_penalty).cumsum()
        best = int(gains.argmax())
        return Cycle(period, 1 + best), float(gains[best])

    def remove(self, cycle: Cycle, certain: bool = False) -> bool:
        """Take the cycle out, unless it is a negligible part of both the values and the errors.

        It is fitted twice, since the cycle itself distorts the first prewhitening. Harmonics that
        do not stand out are left in: their estimates would only add ripples.
        """
        bins, size = _bin_phases(self.times, cycle.period)
        delay = np.exp(-2j * np.pi * np.arange(1, cycle.harmonics + 1) / cycle.period)
        coefficients, ratios = self.weigh(cycle)
        kept = 2 * ratios > SETTINGS.harmonic_penalty
        wave = _evaluate(kept * coefficients / (1 - self.phi * delay), bins, size)
        shares = (
            variance(wave) / self.variance,
            2 * (np.abs(coefficients[kept]) ** 2).sum() / (variance(clip(self.errors)) + 1e-300),
        )
        if max(shares) < SETTINGS.cycle_share and not certain:
            return False
        original, self.values = self.values, self.values - wave
        self.prewhiten()
        coefficients = kept * self.fit(cycle)[0][1:] / (1 - self.phi * delay)
        self.values = self.values - _evaluate(coefficients, bins, size)
        self.prewhiten()
        self.cycles.append(Cycle(cycle.period, cycle.harmonics, original - self.values))
        return True

    def find_peak(self) -> float | None:
        """The period that stands out most from its background, if one does."""
        power = self.periodogram(clip(self.errors), PADDING)
        frequencies = np.arange(len(power)) / (2 * (len(power) - 1))
        ratios = power / self.background(power, frequencies)
        ratios[frequencies * self.length < MANY_TURNS - 1] = 0
        for cycle in self.cycles:  # a cycle whose size drifts has sidebands, which are no cycles
            order = frequencies * cycle.period
            ratios[(np.abs(order - np.rint(order)) < 0.06) & (order > 0.5)] = 0
        # The background includes the peak, which caps every ratio: the strongest come first.
        ratios[ratios < math.log(len(self.errors))] = 0
        return 1 / frequencies[np.argmax(ratios * power)] if ratios.any() else None

    def refine(self, period: float, harmonics: int = 1) -> float:
        """The least-squares period near this one, or a round period that fits about as well."""
        harmonics = max(1, min(harmonics, int(period / 2)))

        def deviance(frequency: float) -> float:
            bins, size = _bin_phases(self.times, 1 / frequency)
            left = harmonic_regression(bins, size, errors, harmonics, math.inf, 1)[1]
            return len(left) * math.log(left @ left + 1e-300)

        left = self.fit(Cycle(period, harmonics))[1]
        errors = self.errors - left + clip(left)
        frequency, step = 1 / period, 0.25 / self.length
        for _ in range(3):  # parabolic interpolation
            low, here, high = (
                math.exp(deviance(frequency + k * step) / len(errors)) for k in (-1, 0, 1)
            )
            curvature = low - 2 * here + high
            move = (low - high) / (2 * curvature) if curvature > 0 else np.sign(low - high)
            frequency, step = min(0.5, frequency + step * max(-1, min(1, move))), step / 3
        for candidate in (*YEARS, max(2, round(1 / frequency))):
            near = abs(1 / candidate - frequency) * self.length < 0.5
            if near and deviance(1 / candidate) - deviance(frequency) < SETTINGS.cycle_margin:
                return candidate
        return float(f"{1 / frequency:.7g}")

    def choose_fundamental(self, period: float) -> tuple[Cycle, float]:
        """The cycle of this period, or of a whole number of steps that has it as a harmonic."""
        best = self.choose_harmonics(period)
        for k in range(2, MAX_MULTIPLE + 1):
            longer = round(k * period)
            exact = abs(k / longer - 1 / period) * self.length < 0.25
            if (
                exact
                and self.length >= MANY_TURNS / 2 * longer
                and longer % best[0].period + (longer > best[0].period)
            ):
                other = self.choose_harmonics(longer)
                best = other if other[1] > best[1] + SETTINGS.harmonic_penalty else best
        return best


def remove_cycles(
    values: np.ndarray, times: np.ndarray, calendar: Sequence[float], search: bool = True
) -> tuple[np.ndarray, list[Cycle]]:
    """The values less their cycles, and those. The calendar's periods are tried first."""
    regression = HarmonicRegression(values, times)
    for period in calendar:
        if regression.length >= SETTINGS.few_turns * period:
            cycle, gain = regression.choose_harmonics(period)
            if gain > SETTINGS.cycle_margin:
                regression.remove(cycle)
    for _ in range(MAX_SEARCHES * search):
        peak = regression.find_peak()
        if peak is None:
            break
        cycle, gain = regression.choose_fundamental(regression.refine(peak))
        if gain < SETTINGS.cycle_margin + 2 * math.log(len(values)) or not regression.remove(cycle):
            break
    return regression.values, regression.cycles
