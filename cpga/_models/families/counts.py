"""Changes in the rate of counts. _scorers/counts.pxi has the likelihood."""

import numpy as np

from cpga._checks import Chromosome
from cpga._models.arguments.criteria import penalty_of
from cpga._models.arguments.spec import Spec
from cpga._models.data.preparation import with_missing
from cpga._models.data.stored import Stored
from cpga._models.diagnostic_warnings.notices import uneven_notices
from cpga._models.fits.fit import Columns, Fit, Residuals, Tables, effects_among, numbered
from cpga._models.fits.linear import Linearised
from cpga._models.means.forms import Levels
from cpga._models.means.shared import Shared
from cpga._models.means.terms import Terms
from cpga._models.model import Model
from cpga._runtime import Watch
from cpga._scorers.compiled import CountScorer, CountSurrogate
from cpga._series import Series
from cpga._series.values import where
from cpga._spelling import passed

REFUSED = {
    "change": "it finds changes in the rate",
    "ma": "its dependence is autoregressive",
    "d": "a count cannot be a random walk",
    "outliers": "overdispersion allows for large counts",
    "transform": "it models the counts themselves",
    "periodic": "a count's variance follows its mean",
}
MAX_POSITIVE_TERMS = 32  # This is part of the stored format.
LARGEST = 1e12  # beyond it, the likelihood's terms cancel to no digits


def checked_counts(stored: Stored, spec: Spec) -> tuple[Series, np.ndarray]:
    """The counts, and their exposure. Nothing is observed where that is 0."""
    series = stored.series
    spec.refuse(passed("family", "count"), **REFUSED)
    if stored.weights is not None or stored.names:
        raise ValueError(
            f"{passed('family', 'count')} takes one series, and an exposure in place of weights."
        )
    y = series.values
    exposure = np.ones(len(y)) if stored.exposure is None else stored.exposure
    invalid = np.flatnonzero((y < 0) | (y % 1 > 0) | (y > LARGEST))
    if len(invalid):
        at = invalid[0]
        raise ValueError(
            f"{passed('family', 'count')} needs whole numbers from 0 to {LARGEST:g}, but y is "
            f"{y[at]:g} at {where(at, series.index)}. For rates, pass the counts and their "
            "exposure."
        )
    unexposed = np.flatnonzero((y > 0) & (exposure == 0))
    if len(unexposed):
        at = unexposed[0]
        raise ValueError(f"y is {y[at]:g} at {where(at, series.index)}, where exposure is 0.")
    return with_missing(series, np.flatnonzero(exposure == 0)), exposure


def _stored_signs(shared: Shared, stored: Stored) -> np.ndarray:
    """The signs that turn coefficients on the orthogonal basis into stored effects, and back.

    A QR factorisation leaves each column's sign open. Stored effects are for the one whose R has a
    positive diagonal. With many terms, and in format 2, they are for LAPACK's own.
    """
    diagonal = shared.weights.diagonal()
    if stored.learned.moment_dispersion or len(diagonal) > MAX_POSITIVE_TERMS:
        return np.ones(len(diagonal))
    return np.sign(diagonal)


class CountModel(Model):
    def __init__(self, stored: Stored) -> None:
        """The shared terms multiply the rate. Their learned coefficients are the "effects"."""
        self.spec = spec = stored.spec
        self.stored, self.criterion = stored, spec.criterion_name
        series, self.exposure = checked_counts(stored, spec)
        self.set_series(series)
        self.terms = terms = Terms(series, spec, stored.exog, False)
        self.require(max(terms.cycles.min_series_length, 2 + terms.count + spec.ar[0]))
        self.ranges = {"ar": (spec.ar[0], min(spec.ar[1], self.df_resid - 2)), "ma": (0, 0)}
        self.penalty = penalty_of(spec.criterion, self.size, 1, terms.count + 1, 0)
        self.shared, self.learns, self.y = terms.orthogonalised(), terms.count > 0, series.present
        self.scale, self.parts_of_rate = self.exposure, {}
        if self.shared is not None:
            self.signs = _stored_signs(self.shared, stored)
            if stored.learned.effects is None:
                self.stored = stored.with_learned(effects=self.signs * self.effects(())[0])
            self.held_effects = effects = self.signs * self.stored.learned.effects
            slopes, centred = self.shared.weights @ effects, self.shared.columns - self.shared.means
            self.parts_of_rate = {
                name: centred[:, at] @ slopes[at] for name, at in terms.parts.items()
            }
            self.scale = self.exposure * np.exp(centred @ slopes)
        self.unit = self.scale[series.observed].mean()
        self.relative = self.scale[series.observed] / self.unit
        self.totals = np.pad(np.cumsum([self.y, self.relative], axis=1), ((0, 0), (1, 0)))
        self.tally = np.array(np.unique(self.y, return_counts=True), dtype=np.float64)

    def effects(self, splits: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        """Poisson regression on the shared terms, with a rate a regime; and its information."""
        assert self.shared is not None
        x, starts, y = self.shared.basis, [0, *splits], self.y
        effects = np.zeros(x.shape[1])
        for _ in range(50):
            mu = self.exposure[self.series.observed] * np.exp(x @ effects)
            mu *= self._repeated(np.add.reduceat(y, starts) / np.add.reduceat(mu, starts), splits)
            totals = np.add.reduceat(mu, starts)[:, None] + 1e-300
            within = x - self._repeated(np.add.reduceat(x * mu[:, None], starts) / totals, splits)
            # The ridge keeps a season with no events at a finite rate.
            information = within.T @ (within * mu[:, None]) + 1e-3 * np.eye(len(effects))
            step = np.linalg.solve(information, x.T @ (y - mu) - 1e-3 * effects)
            effects = effects + step / max(1, np.abs(x @ step).max() / 2)
            if np.abs(step).max() < 1e-8:
                break
        return effects, information

    def revised(self, best: Chromosome) -> "CountModel | None":
        effects = self.effects(best.changepoints)[0]
        if np.allclose(effects, self.held_effects, atol=1e-6):
            return None
        return CountModel(self.stored.with_learned(effects=self.signs * effects))

    def scorer(self, watch: Watch, with_surrogate: bool = False) -> CountScorer:
        data = self.y, self.relative, self.totals, self.tally, self.series.times
        scorer = CountScorer(*data, self.penalty, watch)
        scorer.by_moments = self.stored.learned.moment_dispersion
        scorer.surrogate = CountSurrogate(self.scorer(watch)) if with_surrogate else None
        return scorer

    @property
    def df_resid(self) -> int:
        return self.size - self.terms.count

    def rates(self, splits: tuple[int, ...]) -> np.ndarray:
        events, exposed = np.diff(self.totals[:, [0, *splits, self.size]])
        return events / exposed / self.unit

    def _exposed(self, splits: tuple[int, ...]) -> np.ndarray:
        """Each regime's exposure, times what the shared terms give."""
        return np.add.reduceat(self.relative, [0, *splits]) * self.unit

    def _repeated(self, by_regime: np.ndarray, splits: tuple[int, ...]) -> np.ndarray:
        """With a row for each count."""
        return np.repeat(by_regime, np.diff([0, *splits, self.size]), axis=0)

    @property
    def notices(self) -> list[str]:
        return uneven_notices(self, False)

    def _changes(
        self, splits: tuple[int, ...], variances: np.ndarray, course: np.ndarray
    ) -> tuple[np.ndarray, Columns]:
        """The rate before each change, and its size then, with the sandwich standard error.

        `variances` are the counts' long-run variances, and `course` multiplies a rate to give the
        level at each row, less the cycles. A regime's log rate at a row has the error
        S / M + (x - mean x) e, where S sums its residuals, M its means, and e is the error in the
        shared terms' coefficients.
        """
        starts, rates, rows = [0, *splits], self.rates(splits), self.to_positions(splits)
        exposed, own = self._exposed(splits), np.add.reduceat(variances, starts)
        before, after = rates[:-1] * course[rows], rates[1:] * course[rows]
        by_old, by_new = -course[rows] / exposed[:-1], course[rows] / exposed[1:]
        variance = by_old**2 * own[:-1] + by_new**2 * own[1:]
        if self.shared is not None and splits:
            x, shared = self.shared.basis, self.shared
            means = np.add.reduceat(x * self.relative[:, None], starts) * self.unit
            means /= exposed[:, None]
            within = x - self._repeated(means, splits)
            at = (self.terms.without_cycles(rows, shared.means) - shared.means) @ shared.weights
            gradients = after[:, None] * (at - means[1:]) - before[:, None] * (at - means[:-1])
            loadings = np.linalg.solve(self.effects(splits)[1], gradients.T).T
            weighted = within * variances[:, None]
            crossed = np.add.reduceat(weighted, starts)
            with_rates = by_old[:, None] * crossed[:-1] + by_new[:, None] * crossed[1:]
            products = within.T @ weighted
            variance += np.sum(loadings * (loadings @ products + 2 * with_rates), axis=1)
        return before, {"size": after - before, "size_se": np.sqrt(np.maximum(variance, 0))}

    def estimate(self, best: Chromosome) -> tuple[Residuals, float]:
        splits, (order, _) = best
        deviance, phi, alpha, means = self.scorer(Watch()).estimate(splits, order)
        resid = self.y - self._repeated(self.rates(splits), splits) * self.relative * self.unit
        pearson = (self.y - means) / np.sqrt(means + alpha * means**2 + 1e-300)
        sigma = float(np.std(self.y - means))
        return Residuals(-deviance / 2, resid, pearson, [phi], np.empty(0), not sigma, sigma), alpha

    def residuals(self, best: Chromosome) -> Residuals:
        return self.estimate(best)[0]

    def fit(self, best: Chromosome) -> Fit:
        (residuals, alpha), splits = self.estimate(best), best.changepoints
        rates, starts = self.rates(splits), [0, *splits]
        phi, mu = residuals.ar[0], self.y - residuals.resid
        # Dependence inflates the standard error of a sum by this, beyond that given the past.
        memory, variances = 1 / (1 - phi.sum()), mu + alpha * mu**2
        errors = memory * np.sqrt(np.add.reduceat(variances, starts)) / self._exposed(splits)
        cycles = np.exp(self.parts_of_rate.get("cycles", np.zeros(self.n)))
        mean_cycle = cycles[self.series.observed].mean()
        others = [part for name, part in self.parts_of_rate.items() if name != "cycles"]
        course = np.exp(np.nan_to_num(sum(others, np.zeros(self.n)))) * mean_cycle
        before, changes = self._changes(splits, memory**2 * variances, course)
        names = ["intercept", *numbered("shift_", len(starts) - 1)]
        tables = Tables(
            names,
            np.append(rates[0], rates[1:] - rates[0]),
            np.append(errors[0], np.hypot(errors[1:], errors[0])),
            {"level": rates, "level_se": errors},
            changes,
            before,
        )
        if self.shared is not None:
            reported = self.shared.reported @ self.shared.weights
            spread = np.diag(reported @ np.linalg.solve(self.effects(splits)[1], reported.T))
            widened = memory * np.sqrt(spread * (1 + alpha * mu.mean()))
            tables += Tables(self.shared.names, reported @ self.held_effects, widened)
        names = [*numbered("ar", len(phi)), "dispersion"]
        tables += Tables(names, np.append(phi, alpha), np.full(len(names), np.nan))
        levels = np.repeat(rates, np.diff([0, *self.to_positions(splits), self.n]))
        level = levels * np.exp(self.parts_of_rate.get("trend", 0)) * mean_cycle
        effects = effects_among(self.parts_of_rate)
        return Fit(residuals.loglik, lambda: tables, levels * self.scale, level, effects)

    def linearised(self, best: Chromosome) -> Linearised:
        """A regime with no events gets the rate of half an event, so that it has a logarithm."""
        (residuals, alpha), observed = self.estimate(best), self.series.observed
        rates = np.maximum(self.rates(best.changepoints), 0.5 / self._exposed(best.changepoints))
        mu = self._repeated(rates, best.changepoints) * self.scale[observed]
        scales = np.sqrt(1 / mu + alpha)
        return Linearised(
            self.series,
            best.changepoints,
            Levels(self.series, self.stored.exog, self.spec),
            self.terms,
            self.stored.exog,
            np.log(mu / self.exposure[observed]),
            self.y / mu - 1,
            scales,
            residuals,
            0,
            True,
            lambda steps: np.full(len(steps), scales[-1]),
            self.exposure,
            alpha,
        )

    def describe(self, orders: dict[str, int]) -> str:
        dependence = f"dependence on the last {orders['ar']}" if orders["ar"] else "no dependence"
        exposure = [] if self.stored.exposure is None else ["an exposure"]
        return ", ".join(
            ["changes in the rate of counts", *exposure, *self.terms.words, dependence]
        )
