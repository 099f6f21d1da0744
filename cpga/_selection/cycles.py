"""Which cycles a series has, and how many harmonics each needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cpga._selection.regression import Autoregression

LEAST_CYCLES = 1.85  # in the record: the peak of two cycles can come out this low
BLUR = 0.3  # cycles a record, by which changes and a trend can move a peak
FEW_CYCLES = 10  # below this, evenly spaced changes can pass for a cycle
SMOOTH_CYCLES = 4.5  # below this, many harmonics would also fit the changes
HARMONICS = 3, 7, 30  # the most for so few cycles, at a first look, and for a sharp shape
VALUES_A_HARMONIC = 8
COLUMN_PRICE = 0.8  # times log n: a harmonic too many does less harm than one too few
SEARCH_PRICE = 5  # on top of 2 log n, for a period that was looked for in the data
SHORT_PRICE = 400  # over n, on top of that: a short series' wanders look like waves
MOST_PEAKS = 3
SIDEBAND = 0.06  # of a cycle's frequency
SNAP = 2.5  # standard errors within which a period is taken to be a round one
ROUND = 365.25, 365.25 / 7  # tried before whole numbers
MOST_RATIO = 6  # a cycle this many times shorter than another is one of its harmonics

# For a series less its cycles: the score of level shifts on a trend, and the times of the shifts.
Pilot = Callable[[list["Cycle"]], tuple[float, np.ndarray]]


@dataclass(frozen=True)
class Cycle:
    period: float
    harmonics: int

    def columns(self, times: np.ndarray) -> list[np.ndarray]:
        """A cosine and a sine for each harmonic."""
        first = wave = np.exp(2j * np.pi / self.period * times)
        columns = []
        for _ in range(self.harmonics):
            columns += [wave.real, wave.imag]
            wave = wave * first
        return columns


class Finder:
    def __init__(self, quick: Autoregression, pilot: Pilot) -> None:
        self.quick, self.pilot, self.log_n = quick, pilot, math.log(quick.size)
        self.cycles: list[Cycle] = []
        self.known: list[np.ndarray] = []  # their columns

    def shaped(self, period: float, steps: list[np.ndarray]) -> tuple[Cycle, float]:
        """With its best number of harmonics, and what those gain after paying for their columns."""
        quick, few = self.quick, self.quick.length < SMOOTH_CYCLES * period
        for most in HARMONICS[:1] if few else HARMONICS[1:]:
            count = max(1, min(most, int(period / 2), quick.size // VALUES_A_HARMONIC))
            columns = Cycle(period, count).columns(quick.times)
            deviances = quick.solve(self.known + steps, columns).deviances[::2]
            used = np.minimum(2 * np.arange(count + 1), max(2, period) - 1)
            gains = deviances[0] - deviances - COLUMN_PRICE * self.log_n * used
            best = 1 + int(np.argmax(gains[1:]))
            if best < most - 2 or count < most:
                break
        return Cycle(period, best), gains[best]

    def sharpened(self, cycle: Cycle, steps: list[np.ndarray]) -> Cycle:
        """Gauss-Newton steps on the frequency, and then a round period if one is as good."""
        quick, frequency, error = self.quick, 1 / cycle.period, math.inf
        count, known = min(cycle.harmonics, HARMONICS[0]), self.known + steps
        for _ in range(3):
            columns = Cycle(1 / frequency, count).columns(quick.times)
            a, b = quick.solve(known, columns).beta.reshape(-1, 2).T * np.arange(1, count + 1)
            turn = (b @ columns[::2] - a @ columns[1::2]) * 2 * np.pi * quick.base[1]
            size = np.sqrt(np.mean(turn**2)) + 1e-12
            found = quick.solve(known, [*columns, turn / size])
            move, error = found.beta[-1] / size, found.last_error / size  # in cycles a record
            frequency = min(0.5, frequency + np.clip(move, -0.3, 0.3) / quick.length)
            if abs(move) < error:
                break
        for period in (*ROUND, max(2, round(1 / frequency))):
            if abs(frequency - 1 / period) * quick.length < min(0.3, SNAP * error):
                return Cycle(period, cycle.harmonics)
        return Cycle(float(f"{1 / frequency:.7g}"), cycle.harmonics)

    def consider(self, period: float, searched: bool, certain: bool = False) -> bool:
        """Keep the cycle if it pays. A `searched` period is only near the true one."""
        price = 2 * self.log_n + SEARCH_PRICE + SHORT_PRICE / self.quick.size if searched else 0
        cycle, gain = self.shaped(period, [])
        few = self.quick.length < FEW_CYCLES * period
        if gain < (price / 4 if few else price) and not certain:
            return False
        if few and not certain:  # a step or two can make the peak, and then they are all of it
            starts = self.pilot(self.cycles)[1]
            explained = len(starts) * period < self.quick.length * 1.2
            if explained and self.shaped(period, self.quick.steps(starts))[1] < price / 4:
                return False
        steps: list[np.ndarray] = []
        for _ in range(1 + searched if few else 0):
            starts = self.pilot([*self.cycles, Cycle(cycle.period, min(2, cycle.harmonics))])[1]
            steps = self.quick.steps(starts[:20])
            cycle = self.sharpened(cycle, steps) if searched else cycle
            cycle = self.shaped(cycle.period, steps)[0]
        if searched and not few:
            cycle = self.shaped(self.sharpened(cycle, []).period, [])[0]
        if few and not certain:
            gain = self.pilot(self.cycles)[0] - self.pilot([*self.cycles, cycle])[0]
            if gain < price or self.quick.length < LEAST_CYCLES * cycle.period:
                return False
        self.cycles.append(cycle)
        self.known += cycle.columns(self.quick.times)
        return True

    def beside_another(self, period: float) -> bool:
        """A cycle whose size drifts has peaks on both sides, which are no cycles."""
        turns = (cycle.period / period for cycle in self.cycles)
        return any(k > 0.5 and abs(k - round(k)) < SIDEBAND and k < 12 for k in turns)

    def peaks(self) -> list[float]:
        """The period that stands out most from the noise, and the one with the most power."""
        quick = self.quick
        size = 1 << (4 * quick.length - 1).bit_length()
        first = math.ceil((LEAST_CYCLES - BLUR) * size / quick.length)

        def power(values: np.ndarray) -> np.ndarray:
            timed = np.zeros(size)
            timed[quick.times] = values / (np.linalg.norm(values) + 1e-12)
            return 2 * np.abs(np.fft.rfft(timed)[first:]) ** 2  # about what a wave there gains

        white, periods = power(quick.solve(self.known, []).resid), []
        if len(white) and white.max() > 2 * self.log_n:
            periods.append(size / (first + int(np.argmax(white))))
        columns = np.array([*quick.base[:2], *self.known])
        gram = columns @ columns.T + 1e-9 * quick.size * np.eye(len(columns))
        raw = power(quick.y - np.linalg.solve(gram, columns @ quick.y) @ columns)
        top = int(np.argmax(raw)) if len(raw) else 0
        if top and raw[top] > max(2 * self.log_n, quick.size / 10):
            periods.insert(0, size / (first + top))
        distinct = len(periods) < 2 or abs(1 / periods[0] - 1 / periods[1]) * quick.length > 1
        return [p for p in (periods if distinct else periods[:1]) if not self.beside_another(p)]

    def merged(self) -> list[Cycle]:
        """Without those that are harmonics of another."""
        kept: list[Cycle] = []
        for cycle in sorted(self.cycles, key=lambda cycle: -cycle.period):
            for i, longer in enumerate(kept):
                k = round(longer.period / cycle.period)
                if (
                    k <= MOST_RATIO
                    and abs(k / longer.period - 1 / cycle.period) < 0.3 / self.quick.length
                ):
                    count = min(max(longer.harmonics, k * cycle.harmonics), int(longer.period / 2))
                    kept[i] = Cycle(longer.period, max(1, count))
                    break
            else:
                kept.append(cycle)
        return kept[::-1]


def find_cycles(quick: Autoregression, pilot: Pilot, calendar: list[float]) -> list[Cycle]:
    finder = Finder(quick, pilot)
    for period in calendar:
        if quick.length >= LEAST_CYCLES * period:
            finder.consider(period, searched=False)
    for _ in range(MOST_PEAKS):
        if not any(finder.consider(period, searched=True) for period in finder.peaks()):
            break
    return finder.merged()


def shape_cycles(quick: Autoregression, pilot: Pilot, periods: tuple[float, ...]) -> list[Cycle]:
    """The harmonics for periods that the caller gave."""
    finder = Finder(quick, pilot)
    for period in periods:
        finder.consider(period, searched=False, certain=True)
    return finder.cycles
