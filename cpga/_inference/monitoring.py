"""Whether new values have left a fit's last regime.

The new values are whitened with the last regime's model, and clipped so that no single spike can
raise an alarm. FOCuS then scans every possible start of a shift, with the weights that whitening
gives to a shift's first value and to its later ones. The threshold is simulated, with the errors
that the fit's estimates may have. More values never change an alarm.
"""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from cpga._checks import Chromosome
from cpga._inference.arrivals import Arrivals
from cpga._inference.forecast import MEMORY
from cpga._inference.regression import MAX_PERSISTENCE, Regression, with_autocorrelation
from cpga._inference.scores import Scores, resample
from cpga._inference.tails import fit_student_t
from cpga._models.catalogue import build_model
from cpga._models.model import Model
from cpga._models.preparation import blanked
from cpga._models.spikes import hampel_outliers
from cpga._numerics.compiled import arma_series, scan_for_rise
from cpga._series.compiled import robust_sd
from cpga._series.units import standardise

SIGNS = {"both": (1, -1), "up": (1,), "down": (-1,)}
N_DRAWS, MAX_SIMULATED = 1000, 1000  # series for the threshold, and their greatest length
MIN_FITTED = 12  # values from which noise can be judged
PERSISTENT = 0.9  # From here on, most of a level shift is in its first innovation.
MAX_JUMP_DF = 5  # A short record cannot show that its jumps have a lighter tail than this.
ECHO_LAGS = 30  # innovations after a spike from which it is taken out
CHUNK = 50_000  # rows of the design that are in memory at once
SPREAD_KINDS = (
    "variance",
    "meanvar",
    "all",
    "season",
    "regression",
)  # Such changes widen the errors.


@dataclass(frozen=True)
class Verdict:
    """Rows count the arrivals."""

    expected: np.ndarray  # the last regime's mean at each row, in the data's units
    row: int | None = None  # at which the alarm is raised
    start: int = 0  # the first row after the change
    what: str = "level"  # or "spread"


def _without_spikes(model: Model, best: Chromosome) -> tuple[Model, Chromosome]:
    """A spike among the fitted values would hide their autocorrelation."""
    arguments = model.stored.arguments
    if (
        arguments.get("outliers")
        or arguments.get("family") == "count"
        or model.stored.kind != "ARMAObjective"
    ):
        return model, best
    spikes = model.series.observed[hampel_outliers(standardise(model.residuals(best).resid)[0])]
    if len(spikes) == 0:
        return model, best
    cleaned = build_model(
        dataclasses.replace(model.stored, series=blanked(model.stored.series, spikes))
    )
    counts = np.searchsorted(
        cleaned.series.observed, model.to_positions(best.changepoints)
    ).tolist()
    usable = np.diff([0, *counts, cleaned.size]).min() >= cleaned.min_regime_length
    return (cleaned, Chromosome(tuple(counts), best.orders)) if usable else (model, best)


class Monitor:
    def __init__(
        self, model: Model, best: Chromosome, alpha: float, horizon: int, direction: str
    ) -> None:
        if model.df_resid < MIN_FITTED:
            raise ValueError(
                f"The fit is too short to monitor: it needs {MIN_FITTED} values besides those "
                "that cycles and regressors use up."
            )
        model.linearised(best)  # This refuses a frame.
        model, best = with_autocorrelation(*_without_spikes(model.in_data_units(best), best))
        self.regression = regression = Regression(model, best)
        self.noise, self.horizon, self.signs = regression.corrected, horizon, SIGNS[direction]
        self.innovations = regression.solve(self.noise)[1] * math.sqrt(
            len(regression.times) / regression.df_resid
        )
        # Values that the fit matches exactly are given noise of the size of their rounding.
        floor = 1e-9 * (np.abs(regression.fit.predictor).max() or 1)
        if self.innovations.std() < floor:
            self.innovations = np.random.default_rng(0).normal(0, floor, len(self.innovations))
        self.watches_spread = (
            model.stored.arguments.get("change") in SPREAD_KINDS and direction == "both"
        )
        self.watches_jumps = bool(self.noise.d or self.noise.ar.sum() >= PERSISTENT)
        self.alpha = alpha / (1 + self.watches_spread + self.watches_jumps)
        spike, (ar, ma) = np.eye(ECHO_LAGS + 1)[0], (self.noise.ar, self.noise.ma)
        self.echoes = arma_series(np.diff(spike, self.noise.d, prepend=0), -ma, -ar)[1:].copy()
        # Whitening shrinks a lasting shift by this gain, but for its first innovation.
        self.gain = (1 - self.noise.ar.sum()) / (1 + self.noise.ma.sum())
        self.first_weight = 1.0 if self.noise.d else 1 / np.clip(self.gain, 1 - MAX_PERSISTENCE, 1)

    def _scan(
        self, scores: np.ndarray, mean_variances: np.ndarray, threshold: float, spread: bool
    ) -> list[tuple[int, int, float]]:
        """By direction: the row of the first alarm or -1, its start, and the highest value."""
        weight = 1.0 if spread else self.first_weight
        return [scan_for_rise(s * scores, mean_variances, threshold, weight) for s in self.signs]

    def threshold(self, spread: bool, mean_variance: float) -> float:
        """The 1 - alpha quantile of the scan's highest value over the horizon."""
        rng, length = np.random.default_rng(0), min(self.horizon, MAX_SIMULATED)
        shocks, assumed = resample(self.innovations, (N_DRAWS, length), rng), self.noise.ar.sum()
        n = self.regression.df_resid
        if len(self.noise.ar):  # The true persistence differs from the one that whitens.
            errors = rng.normal(0, math.sqrt(max(0, 1 - assumed**2) / n), (N_DRAWS, 1))
            truths = np.clip(assumed + errors, -MAX_PERSISTENCE, MAX_PERSISTENCE)
            for draw, true in zip(shocks, truths, strict=True):
                draw[:] = arma_series(draw, true, np.array([-assumed]))
        score = Scores(self.innovations, self.echoes, spread)
        kurtosis = np.mean(score(self.innovations) ** 4)
        scale_error = math.sqrt(max(2, kurtosis - 1) / (4 * n))
        scores = score(shocks) * np.exp(rng.normal(0, scale_error, (N_DRAWS, 1)))
        scores += rng.normal(0, math.sqrt(mean_variance), (N_DRAWS, 1))
        variances = np.full(length, mean_variance)
        highest = [
            max(value for _, _, value in self._scan(draw, variances, math.inf, spread))
            for draw in scores
        ]
        # Beyond what was simulated, the highest value has an exponential tail.
        common, rare = np.quantile(highest, [0.9, 0.98])
        chance = self.alpha * length / self.horizon
        if chance >= 0.02:
            # The quantile is itself an estimate, so it is raised by one standard error.
            return float(np.quantile(highest, 1 - chance + math.sqrt(chance / N_DRAWS)))
        return rare + max(2, (rare - common) / math.log(5)) * math.log(0.02 / chance)

    def _first_shift(
        self, innovations: np.ndarray, mean_variances: np.ndarray, spread: bool
    ) -> tuple[int, int]:
        """The row of the first alarm and the first row after its change; or -1 and 0."""
        score = Scores(self.innovations, self.echoes, spread)
        threshold = self.threshold(spread, mean_variances[0])

        def first_alarm(n_rows: int) -> tuple[int, int]:
            scans = self._scan(score(innovations[:n_rows]), mean_variances, threshold, spread)
            return min(((row, start) for row, start, _ in scans if row >= 0), default=(-1, 0))

        row, start = first_alarm(len(innovations))
        as_known_then = first_alarm(row + 1) if row >= 0 else (row, start)
        # If it took the next value to show that this one is no spike, the alarm is at that value.
        return (row + 1, start) if as_known_then[0] < 0 <= row else as_known_then

    def _predict(self, arrivals: Arrivals) -> tuple[np.ndarray, np.ndarray]:
        """The mean on the scale of the fit, and the variance of its error, less the cycles'."""
        regression, parts = self.regression, []
        seasonless = np.ones(len(regression.beta), dtype=bool)
        if "cycles" in regression.fit.terms.parts:
            seasonless[len(seasonless) - regression.fit.terms.count :][
                regression.fit.terms.parts["cycles"]
            ] = False
        for start in range(0, len(arrivals.times), CHUNK):
            rows = slice(start, start + CHUNK)
            exog = {name: column[rows] for name, column in arrivals.exog.items()}
            x = regression.design(arrivals.times[rows], len(regression.fit.counts), exog)
            slow = x * seasonless
            parts.append((x @ regression.beta, np.sum(slow @ regression.covariance * slow, axis=1)))
        return tuple(map(np.concatenate, zip(*parts, strict=True)))  # type: ignore[return-value]

    def _first_jump(self, innovations: np.ndarray) -> int:
        """The first value that confirms a jump at the one before it, or -1.

        A jump must stand out from the prediction of two steps before, as a spike's return does
        not, and it must still be there one step later, as a spike is not.
        """
        from scipy.special import stdtrit

        scale = robust_sd(self.innovations)
        df, factor = fit_student_t(self.innovations / scale)
        limit = (
            -stdtrit(min(df, MAX_JUMP_DF), self.alpha / len(self.signs) / self.horizon)
            * scale
            * factor
        )
        two_step = innovations - self.echoes[0] * np.append(0, innovations[:-1])
        evidence = np.array([innovations[:-1], two_step[:-1], two_step[1:]])
        jumps = np.flatnonzero(
            np.any([(sign * evidence).min(axis=0) > limit for sign in self.signs], axis=0)
        )
        return int(jumps[0]) + 1 if len(jumps) else -1

    def watch(self, arrivals: Arrivals) -> Verdict:
        regression, fit = self.regression, self.regression.fit
        if len(arrivals.values) == 0:
            return Verdict(np.empty(0))
        means, mean_variances = self._predict(arrivals)
        expected = regression.back(means) * arrivals.exog.get("exposure", 1)
        seen = np.flatnonzero(
            ~np.isnan(arrivals.values) & (expected > 0 if fit.exposure is not None else True)
        )
        if len(seen) == 0:
            return Verdict(expected)
        values, scales = arrivals.values[seen], fit.future_scales(arrivals.steps[seen])
        if fit.exposure is not None:
            resid, scales = (
                values / expected[seen] - 1,
                np.sqrt(1 / expected[seen] + fit.dispersion),
            )
        elif fit.logarithmic:  # A value that is not positive counts as a thousandfold fall.
            resid = np.log(np.maximum(values / expected[seen], 1e-3))
        else:
            resid = values - means[seen]
        ticks = (arrivals.times if regression.continuous else arrivals.steps)[seen]
        past = (fit.resid / fit.scales)[-MEMORY:]
        innovations = self.noise.whiten(
            np.append(past, resid / scales), np.append(regression.ticks[-MEMORY:], ticks)
        )[len(past) :]
        mean_variances = mean_variances[seen] * (self.gain / scales) ** 2 / self.innovations.var()
        if self.noise.d:  # In a walk only the drift is left.
            sloped = fit.terms.trend or fit.form.sloped
            mean_variances = np.full(
                len(seen),
                sloped / (len(regression.times) - max(fit.counts, default=0) * fit.form.sloped),
            )
        alarms = []
        for spread in (False, True)[: 1 + self.watches_spread]:
            variances = np.full(len(seen), 1 / len(regression.times)) if spread else mean_variances
            alarms.append((*self._first_shift(innovations, variances, spread), spread))
        if self.watches_jumps:
            alarms.append((row := self._first_jump(innovations), row - 1, False))
        raised = [alarm for alarm in alarms if alarm[0] >= 0]
        if not raised:
            return Verdict(expected)
        row, start, spread = min(raised)
        if row > start + 1 and not spread:  # Clipping blurs the start, which the whole values show.
            backwards, weight = innovations[start : row + 1][::-1], self.first_weight
            sums = (np.cumsum(backwards) + (weight - 1) * backwards)[1:]
            start = row - 1 - int(np.argmax(sums**2 / (np.arange(1, len(sums) + 1) + weight**2)))
        return Verdict(expected, int(seen[row]), int(seen[start]), "spread" if spread else "level")
