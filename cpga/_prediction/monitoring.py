"""Whether new values have left a fit. Two rules share the chance of a false alarm.

The first finds a jump that is far outside the recent noise, whatever the model. For the second the
values are whitened and bounded, and FOCuS scans every possible start of a shift. Its threshold is
simulated, with the errors that the fit's estimates may have.

Both wait for another value before they believe one, so a spike raises no alarm, and more values
never change an alarm. Both grow with a shift's size, so a larger shift is not found later.
"""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cpga._models.arguments.min_shift import MinShift, smallest_sizes
from cpga._numerics.compiled import arma_series, scan_for_rise
from cpga._prediction.arrivals import Arrivals
from cpga._prediction.distributions import require_finite
from cpga._prediction.expectations import (
    RECENT,
    Expectation,
    StatedExpectation,
    StructuralExpectation,
)
from cpga._prediction.predictors import Predictors
from cpga._prediction.regression import MAX_PERSISTENCE
from cpga._prediction.scores import CLIP, Scores, resample, usual_size, without_spikes
from cpga._prediction.structural import Structural

SIGNS = {"both": (1, -1), "up": (1,), "down": (-1,)}
N_DRAWS, MAX_SIMULATED = 1000, 1000  # series for the threshold, and their greatest length
MIN_FITTED = 12  # values from which noise can be judged
JUMP_DF = 5  # So few cannot show that their tail is lighter than this Student's t.
JUMP_SHARE = 0.2  # of alpha. The jump's bound is loose, so it uses little of that.
# A calm has so many moves, which are under this share of the usual size. A jump from one must last
# for so many values, since the usual noise could also come back.
CALM_LENGTH, CALM_SHARE, CALM_RUN = 10, 1 / 3, 6
BISECTIONS = 12  # for the smallest shift, among 2**40 times the noise. They find it to within 1%.
SPREAD_KINDS = "variance", "meanvar", "all", "season", "regression"  # These widen the errors.


@dataclass(frozen=True)
class AlarmRule:
    """What the caller watches for."""

    alpha: float
    horizon: int
    direction: str
    min_shift: MinShift | None


@dataclass(frozen=True)
class Watched:
    """Rows count the arrivals."""

    expected: np.ndarray  # the forecast at each row, in the data's units
    detectable: float  # the smallest shift that would have shown, had it come with the first
    extreme: int = 0  # 1 or -1 if there is no alarm, but the last value is far up or down
    row: int | None = None  # at which the alarm is raised
    start: int = 0  # the first row after the change
    what: str = "level"  # or "spread"
    before: float = math.nan  # the mean from the change to the alarm, had nothing changed
    after: float = math.nan  # and the mean that came


class Signal(NamedTuple):
    """One rule's alarm. Rows count the new values that are present."""

    row: int
    start: int
    what: str
    baseline: float  # the departure that would have been no shift


class Monitor:
    def __init__(self, expectation: Expectation, values: np.ndarray, rule: AlarmRule) -> None:
        """`values` are the new ones that are present."""
        self.expectation, self.rule = expectation, rule
        self.signs, self.fitted = SIGNS[rule.direction], expectation.innovations
        if self.fitted.std() < expectation.rounding:  # An exact fit gets noise of that size.
            self.fitted = np.random.default_rng(0).normal(0, expectation.rounding, len(self.fitted))
        require_finite(self.fitted, expectation.mean_variances)
        gain = 1 if expectation.follows_level else np.clip(expectation.gain, 1 - MAX_PERSISTENCE, 1)
        self.first_weight, self.thresholds = 1 / gain, dict[float, float]()
        self.observe(values)

    def observe(self, values: np.ndarray) -> None:
        expectation, self.values = self.expectation, values
        self.departures = expectation.departures.of(values)
        beside = np.append(expectation.past[-1], self.departures)
        confirmed = without_spikes(beside, CLIP * usual_size(self.fitted))
        innovations, self.baselines = expectation.whiten(np.append(confirmed, self.departures[-1]))
        self.innovations = innovations[:-1]
        require_finite(self.departures, self.innovations)

    def levels(self, signal: Signal) -> tuple[float, float]:
        """The mean that was expected from the change to the alarm, and the mean that came."""
        rows = slice(signal.start, signal.row + 1)
        expected = self.expectation.departures.values_at(signal.baseline, rows)
        return float(expected.mean()), float(self.values[rows].mean())

    def matters(self, signal: Signal) -> bool:
        if self.rule.min_shift is None:
            return True
        before, after = self.levels(signal)
        return bool(abs(after - before) >= smallest_sizes(self.rule.min_shift, np.array(before)))

    def _recent(self, count: int) -> np.ndarray:
        """For each new value, the sizes of so many moves before it."""
        past = self.expectation.past
        moves, count = np.abs(np.diff(np.append(past, self.departures))), min(count, len(past) - 1)
        return sliding_window_view(moves[len(past) - 1 - count : -1], count)

    def _jumps(self) -> tuple[np.ndarray, np.ndarray]:
        """For each new value: the median of the three before it, and the recent size of a move."""
        from scipy.special import ndtri

        past, rounding = self.expectation.past, self.expectation.rounding
        whole = np.append(past[-3:], self.departures[:-1])
        # The upper quartile allows for ties. Where it is 0, the whole fit must say what is usual.
        sizes = np.quantile(self._recent(RECENT), 0.75, axis=1) / ndtri(0.875)
        overall = math.sqrt(np.mean(np.diff(past) ** 2)) + rounding
        sizes = np.where(sizes > rounding, sizes, overall)
        return np.median(sliding_window_view(whole, 3), axis=1), sizes

    def first_jumps(self, alpha: float) -> list[Signal]:
        """Values that lie far to one side of the three before them, beside the recent moves.

        It takes two in a row, or two with one between; or after a calm, a longer run.
        """
        from scipy.special import stdtrit

        (before, sizes), chance = self._jumps(), alpha / len(self.signs) / self.rule.horizon
        limits = -stdtrit(JUMP_DF, chance) * sizes
        calm = np.sqrt(np.mean(self._recent(CALM_LENGTH) ** 2, axis=1))
        usual = CALM_SHARE * math.sqrt(2) * usual_size(self.fitted)
        is_calm = (self.expectation.rounding < calm) & (calm < usual)
        calm_limits = np.where(is_calm, -stdtrit(CALM_LENGTH, chance) * calm, np.inf)
        padded = np.append(self.departures, np.full(CALM_RUN, np.nan))
        signals: list[Signal] = []
        ahead = sliding_window_view(padded, CALM_RUN)[:-1] - before[:, None]
        for lags, limit in ([0, 1], limits), ([0, 2], limits), ([*range(CALM_RUN)], calm_limits):
            least = np.max([(sign * ahead[:, lags]).min(axis=1) for sign in self.signs], axis=0)
            starts = np.flatnonzero(least > limit).tolist()
            found = (Signal(at + lags[-1], at, "level", before[at]) for at in starts)
            signals += itertools.islice(filter(self.matters, found), 1)
        return signals

    def extreme_side(self) -> int:
        """1 or -1 if the last value is far up or down, by a test of it alone. Otherwise 0."""
        from scipy.special import stdtrit

        (before, sizes), last = self._jumps(), len(self.values) - 1
        jump = self.departures[-1] - before[-1]
        limit = -stdtrit(JUMP_DF, JUMP_SHARE * self.rule.alpha / len(self.signs)) * sizes[-1]
        side = 1 if jump > 0 else -1
        is_far = abs(jump) > limit and side in self.signs
        return side if is_far and self.matters(Signal(last, last, "level", before[-1])) else 0

    def threshold(self, score: Scores, weight: float, mean_variance: float, alpha: float) -> float:
        """The 1 - alpha quantile of the scan's highest value over the horizon."""
        rng, length = np.random.default_rng(0), min(self.rule.horizon, MAX_SIMULATED)
        shocks = resample(self.fitted, (N_DRAWS, length), rng)
        assumed, n = self.expectation.persistence, self.expectation.df
        if assumed is not None:  # The true persistence differs from the one that whitens.
            errors = rng.normal(0, math.sqrt(max(0, 1 - assumed**2) / n), (N_DRAWS, 1))
            truths = np.clip(assumed + errors, -MAX_PERSISTENCE, MAX_PERSISTENCE)
            for draw, true in zip(shocks, truths, strict=True):
                draw[:] = arma_series(draw, true, np.array([-assumed]))
        kurtosis = np.mean(score(self.fitted) ** 4)
        scale_error = math.sqrt(max(2, kurtosis - 1) / (4 * n))
        scores = score(shocks) * np.exp(rng.normal(0, scale_error, (N_DRAWS, 1)))
        scores += rng.normal(0, math.sqrt(mean_variance), (N_DRAWS, 1))
        variances = np.full(length, mean_variance)
        highest = [
            max(scan_for_rise(sign * draw, variances, math.inf, weight)[2] for sign in self.signs)
            for draw in scores
        ]
        # Beyond what was simulated, the highest value has an exponential tail.
        common, rare = np.quantile(highest, [0.9, 0.98])
        chance = alpha * length / self.rule.horizon
        if chance >= 0.02:
            # The quantile is itself an estimate, so it is raised by one standard error.
            return float(np.quantile(highest, 1 - chance + math.sqrt(chance / N_DRAWS)))
        return rare + max(2, (rare - common) / math.log(5)) * math.log(0.02 / chance)

    def _allowance(self) -> np.ndarray | float:
        """Half of what the smallest shift adds to an innovation, as in a CUSUM chart."""
        departures = self.expectation.departures
        if self.rule.min_shift is None or self.expectation.follows_level:
            return 0
        smallest = departures.means + smallest_sizes(self.rule.min_shift, departures.means)
        return self.expectation.gain * departures.of(smallest)[:-1] / 2

    def _likeliest_start(self, start: int, row: int) -> int:
        """Clipping blurs the start of a shift, which the whole innovations show."""
        backwards, weight = self.innovations[start : row + 1][::-1], self.first_weight
        sums = np.cumsum(backwards) + (weight - 1) * backwards
        return row - int(np.argmax(sums**2 / (np.arange(len(sums)) + weight**2)))

    def first_shifts(self, alpha: float) -> list[Signal]:
        """The first in each direction. After one that is too small to matter, the scan restarts."""
        score = Scores(self.fitted, self.expectation.clip, False)
        variances = self.expectation.mean_variances
        if alpha not in self.thresholds:
            self.thresholds[alpha] = self.threshold(score, self.first_weight, variances[0], alpha)
        threshold, signals = self.thresholds[alpha], []
        for sign in self.signs:
            scores, first = sign * score(self.innovations - sign * self._allowance()), 0
            while first < len(scores):
                row, start, _ = scan_for_rise(
                    scores[first:], variances[first:], threshold, self.first_weight
                )
                if row < 0:
                    break
                start, first = self._likeliest_start(first + start, first + row), first + row + 1
                signal = Signal(first, start, "level", self.baselines[start])
                if self.matters(signal):
                    signals.append(signal)
                    break
        return signals

    def first_spreads(self, alpha: float) -> list[Signal]:
        score = Scores(self.fitted, CLIP, True)
        variances = np.full(len(self.innovations), 1 / len(self.fitted))
        threshold, scores = self.threshold(score, 1, variances[0], alpha), score(self.innovations)
        scans = [scan_for_rise(sign * scores, variances, threshold) for sign in self.signs]
        return [
            Signal(row + 1, start, "spread", self.baselines[start])
            for row, start, _ in scans
            if row >= 0
        ]

    def level_signals(self, share: float) -> list[Signal]:
        """The scan has this share of what the jumps leave of alpha. It needs two values."""
        signals = self.first_jumps(self.rule.alpha * JUMP_SHARE)
        if len(self.values) > 1:
            signals += self.first_shifts(share * self.rule.alpha * (1 - JUMP_SHARE))
        return signals

    def smallest_shift(self, expected: np.ndarray, share: float) -> float:
        """That would show if it were added to every expected value. This replaces the values."""
        noise = self.expectation.departures.values_at(usual_size(self.fitted), slice(1))[0]
        noise = abs(noise - self.expectation.departures.means[0])
        missed, found = -10.0, 30.0  # as powers of 2, times the noise
        for _ in range(BISECTIONS):
            middle = (missed + found) / 2
            self.observe(expected + self.signs[0] * noise * 2**middle)
            if self.level_signals(share) or (len(expected) == 1 and self.extreme_side()):
                found = middle
            else:
                missed = middle
        return math.inf if found == 30 else float(noise * 2**found)


def monitor(predictors: Predictors, arrivals: Arrivals, rule: AlarmRule) -> Watched:
    if predictors.model.df_resid < MIN_FITTED:
        raise ValueError(
            f"The fit is too short to monitor: it needs {MIN_FITTED} values besides those "
            "that cycles and regressors use up."
        )
    predictor = predictors.of_whole
    expectation: Expectation
    if isinstance(predictor, Structural):
        expectation = StructuralExpectation(predictor, arrivals)
    else:
        expectation = StatedExpectation(predictor, arrivals)
    seen, expected = expectation.seen, expectation.expected
    if len(seen) == 0:
        raise ValueError("Nothing new was seen: every new value has an exposure of 0.")
    require_finite(expected[seen])
    rules = Monitor(expectation, arrivals.values[seen], rule)
    spreads = predictors.model.spec.change in SPREAD_KINDS and len(seen) > 1
    share = 1 / 2 if spreads and rule.direction == "both" and rule.min_shift is None else 1
    signals = rules.level_signals(share)
    if share < 1:
        signals += rules.first_spreads(share * rule.alpha * (1 - JUMP_SHARE))
    first = min(signals, key=lambda signal: signal.row, default=None)
    levels, extreme = rules.levels(first) if first else (), 0 if first else rules.extreme_side()
    detectable = rules.smallest_shift(expected[seen], share)
    if first is None:
        return Watched(expected, detectable, extreme)
    row, start = int(seen[first.row]), int(seen[first.start])
    return Watched(expected, detectable, 0, row, start, first.what, *levels)
