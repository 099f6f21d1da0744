"""Whether new values have left a fit. Two rules share the chance of a false alarm.

The first finds a jump that is far outside the recent noise, whatever the model. For the second the
values are whitened and bounded, and FOCuS scans every possible start of a shift. Its threshold is
simulated, with the errors that the fit's estimates may have.

Both wait for the next value before they believe one, so a spike raises no alarm, and more values
never change an alarm. Both grow with a shift's size, so a larger shift is not found later.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cpga._inference.answer import Answer
from cpga._inference.prediction.arrivals import Arrivals
from cpga._inference.prediction.expectations import (
    RECENT,
    Expectation,
    StatedExpectation,
    StructuralExpectation,
)
from cpga._inference.prediction.forecast import require_finite
from cpga._inference.prediction.regression import MAX_PERSISTENCE
from cpga._inference.prediction.scores import CLIP, Scores, resample, usual_size, without_spikes
from cpga._models.arguments.min_shift import MinShift, smallest_sizes
from cpga._numerics.compiled import arma_series, scan_for_rise

SIGNS = {"both": (1, -1), "up": (1,), "down": (-1,)}
N_DRAWS, MAX_SIMULATED = 1000, 1000  # series for the threshold, and their greatest length
MIN_FITTED = 12  # values from which noise can be judged
JUMP_DF = 5  # So few cannot show that their tail is lighter than this Student's t.
JUMP_SHARE = 0.2  # of alpha. The jump's bound is loose, so it uses little of that.
SPREAD_KINDS = "variance", "meanvar", "all", "season", "regression"  # These widen the errors.


@dataclass(frozen=True)
class AlarmRule:
    """What the caller watches for."""

    alpha: float
    horizon: int
    direction: str
    min_shift: MinShift | None


@dataclass(frozen=True)
class Verdict:
    """Rows count the arrivals."""

    expected: np.ndarray  # the forecast at each row, in the data's units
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
        self.expectation, self.values, self.rule = expectation, values, rule
        self.signs, self.fitted = SIGNS[rule.direction], expectation.innovations
        if self.fitted.std() < expectation.rounding:  # An exact fit gets noise of that size.
            self.fitted = np.random.default_rng(0).normal(0, expectation.rounding, len(self.fitted))
        self.departures = expectation.departures.of(values)
        require_finite(self.fitted, self.departures, expectation.mean_variances)
        beside = np.append(expectation.past[-1], self.departures)
        confirmed = without_spikes(beside, CLIP * usual_size(self.fitted))
        innovations, self.baselines = expectation.whiten(np.append(confirmed, self.departures[-1]))
        self.innovations = innovations[:-1]
        require_finite(self.innovations)
        gain = 1 if expectation.follows_level else np.clip(expectation.gain, 1 - MAX_PERSISTENCE, 1)
        self.first_weight = 1 / gain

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

    def first_jump(self, alpha: float) -> Signal | None:
        """Two values in a row that lie far to one side of the median of the three before them."""
        from scipy.special import ndtri, stdtrit

        past, n = self.expectation.past, len(self.departures)
        whole = np.append(past, self.departures)
        before = np.median(sliding_window_view(whole[len(past) - 3 : -2], 3), axis=1)
        moves, count = np.abs(np.diff(whole)), min(RECENT, len(past) - 1)
        recent = sliding_window_view(moves[len(past) - 1 - count : -2], count)
        # The upper quartile allows for ties. Where it is 0, the whole fit must say what is usual.
        sizes = np.quantile(recent, 0.75, axis=1) / ndtri(0.875)
        overall = math.sqrt(np.mean(np.diff(past) ** 2)) + self.expectation.rounding
        sizes = np.where(sizes > self.expectation.rounding, sizes, overall)
        limits = -stdtrit(JUMP_DF, alpha / len(self.signs) / self.rule.horizon) * sizes
        pairs = np.array([self.departures[:-1], self.departures[1:]]) - before
        jumped = np.zeros(n - 1, dtype=bool)
        for sign in self.signs:
            jumped |= (sign * pairs).min(axis=0) > limits
        signals = (
            Signal(at + 1, at, "level", before[at]) for at in np.flatnonzero(jumped).tolist()
        )
        return next(filter(self.matters, signals), None)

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
        threshold, signals = self.threshold(score, self.first_weight, variances[0], alpha), []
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


def monitor(answer: Answer, arrivals: Arrivals, rule: AlarmRule) -> Verdict:
    model, best = answer.model, answer.outcome.best
    if model.df_resid < MIN_FITTED:
        raise ValueError(
            f"The fit is too short to monitor: it needs {MIN_FITTED} values besides those "
            "that cycles and regressors use up."
        )
    if len(arrivals.values) == 0:
        return Verdict(np.empty(0))
    expectation: Expectation
    if structural := answer.predictive():
        expectation = StructuralExpectation(structural, arrivals)
    else:
        expectation = StatedExpectation(model, best, arrivals)
    seen = expectation.seen
    require_finite(expectation.expected[seen])
    if len(seen) < 2:
        return Verdict(expectation.expected)
    rules = Monitor(expectation, arrivals.values[seen], rule)
    alpha = rule.alpha * (1 - JUMP_SHARE)
    any_change = rule.direction == "both" and rule.min_shift is None
    if any_change and model.spec.change in SPREAD_KINDS:
        signals = rules.first_shifts(alpha / 2) + rules.first_spreads(alpha / 2)
    else:
        signals = rules.first_shifts(alpha)
    if jump := rules.first_jump(rule.alpha * JUMP_SHARE):
        signals.insert(0, jump)
    if not signals:
        return Verdict(expectation.expected)
    first = min(signals, key=lambda signal: signal.row)
    row, start = int(seen[first.row]), int(seen[first.start])
    return Verdict(expectation.expected, row, start, first.what, *rules.levels(first))
