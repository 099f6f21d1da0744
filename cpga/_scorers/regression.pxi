"""Scores for changes in level or trend: chooses the likelihood, starts it, and adds the penalty."""

import numpy as np

from libc.math cimport INFINITY, NAN, fabs, isfinite, log
from libc.string cimport memcpy, memset

from cpga._numerics.compiled cimport Arma, expand, levinson, moment_start, polynomial
from cpga._likelihoods.compiled cimport Kalman
from cpga._likelihoods.compiled cimport Effort
from cpga._likelihoods.compiled cimport MovingAverage
from cpga._scorers.penalty cimport change_penalty, order_penalty
from cpga._contract.scorer cimport packed
from cpga._likelihoods.compiled cimport START_LAGS, best_of_starts
from cpga._runtime cimport Watch, address
from cpga._numerics.vector cimport correlate

cdef int ENOUGH_FITS = 20  # from which what an MA part can gain is judged
cdef double INSIDE = 0.97  # the largest reflection of a warm start: one on the unit circle would never leave it


cdef int residual_autocovariances(RegressionScorer self, int p, int q, double* gamma) noexcept nogil:
    """Of the least-squares residuals or their steps, with 0 in the gaps. Returns the last lag."""
    cdef int length = self.design.length, k
    cdef int lags = min(START_LAGS, max(p, q, min(10 + 2 * (p + q), self.design.n // 4)))
    cdef double* u = self.residual_memory.doubles(length + lags)
    if u == NULL:
        return -1
    self.regimes.residuals(self.pure.equations.beta, u)
    for k in range(self.design.n_gaps):
        u[self.design.gaps[k]] = NAN
    for k in range(length - 1 if self.design.d else 0, 0, -1):
        u[k] -= u[k - 1]
    for k in range(length if self.design.n_gaps else 0):
        u[k] = u[k] if u[k] == u[k] else 0
    memset(u + length, 0, lags * sizeof(double))
    correlate(u, u, length, lags + 1, gamma)
    return lags


cdef bint redundant(RegressionScorer self, const Arma* model) noexcept nogil:
    """An MA root at 1, nearly cancelled by an AR root, where the search could drop them both.

    Fitted levels take power out of the lowest frequencies, so the likelihood often peaks at a model
    with none there. It is not invertible, and it makes every wander look like a change.
    """
    cdef double edge = 1 + 5.0 / self.design.n  # n values cannot tell a nearer root from 1
    return (model.p > self.spare_above[0] and model.q > self.spare_above[1]
            and polynomial(model.ma, model.q, 1, edge) < 0
            and polynomial(model.ar, model.p, -1, 1.25) < 0 < polynomial(model.ar, model.p, -1, edge))


cdef double fit_pure(RegressionScorer self, double cutoff, bint cold) noexcept nogil:
    cdef Arma* model = &self.pure.model
    cdef double gamma[START_LAGS + 1]
    if self.design.n_gaps and (cold or self.design.n_gaps > 0.2 * self.design.n):
        if residual_autocovariances(self, model.p, 0, gamma) < 0:
            return INFINITY
    else:
        self.pure.residual_products(gamma)
    levinson(gamma, model.p, model.reflections, model.ar)
    return self.pure.minimise(Effort(cutoff, 1e-9 if cold else 1e-6, 200, INFINITY))


cdef inline Experience* experience_at(RegressionScorer self, int p, int q) noexcept nogil:
    return <Experience*>self.experience_memory.data + p * self.most_ma + q - 1


cdef double fit_mixed(RegressionScorer self, int p, int q, double cutoff, bint cold,
                      bint afresh=False) noexcept nogil:
    cdef Arma* model = &self.mixed.model
    cdef Experience* experience = experience_at(self, p, q)
    cdef double gamma[START_LAGS + 1]
    cdef double value
    cdef int lags, i
    model.p, model.q = p, q
    self.mixed.negligible = 1e-10 if cold else 1e-6
    if not self.mixed.prepare():
        return INFINITY
    if cold or afresh or not experience.warm:
        lags = residual_autocovariances(self, p, q, gamma)
        if lags < 0:
            return INFINITY
        if cold:
            return best_of_starts(self.mixed, gamma, lags)
        moment_start(model, gamma, lags)
    else:
        for i in range(p + q):
            model.reflections[i] = max(-INSIDE, min(INSIDE, experience.reflections[i]))
        expand(model)
    value = self.mixed.minimise(Effort(cutoff, 1e-4 if p + q <= 2 else 1e-3, 100, self.leader))
    if redundant(self, model):
        return INFINITY
    if value < cutoff:
        experience.warm = True
        # With two of each, a pair of roots may cancel, and drift from fit to fit to the unit circle.
        for i in range(p + q if min(p, q) >= 2 else 0):
            experience.warm &= fabs(model.reflections[i]) < INSIDE
        memcpy(experience.reflections, model.reflections, (p + q) * sizeof(double))
    return value


cdef double yule_walker(RegressionScorer self) noexcept nogil:
    """The deviance of an AR fit to the least-squares residuals: O(m), and no pass over the data."""
    cdef Arma* model = &self.pure.model
    cdef double gamma[START_LAGS + 1]
    cdef int k
    self.pure.residual_products(gamma)
    levinson(gamma, model.p, model.reflections, model.ar)
    for k in range(model.p):
        gamma[0] *= 1 - model.reflections[k] * model.reflections[k]
    return self.design.n * log(gamma[0] / self.design.n)


cdef double screen_mixed(RegressionScorer self, int p, int q, double cutoff) noexcept nogil:
    """Fit only if the MA part could gain enough, going by what it has gained before."""
    cdef Experience* experience = experience_at(self, p, q)
    cdef Advantage* own = &experience.advantage
    cdef double rough = yule_walker(self)
    cdef double most = own.most if own.comparisons >= ENOUGH_FITS else self.advantage.most
    cdef double bound = rough - 1.3 * most - 20
    if self.regimes.count == 1:
        cutoff = INFINITY  # roots near 1 can stand in for the changes, at the end of a flat ridge
    if self.advantage.comparisons >= ENOUGH_FITS and bound > cutoff:
        return bound
    cdef bint warm = experience.warm
    cdef double value = fit_mixed(self, p, q, cutoff, False), again
    cdef Arma first
    if p and warm and value > rough + 10:  # the warm start may lie under another peak
        first = self.mixed.model
        again = fit_mixed(self, p, q, min(cutoff, value), False, True)
        if again < value:
            value = again
        else:
            self.mixed.model = first
    if isfinite(rough - value):
        own.most = max(own.most, rough - value)
        own.comparisons += 1
        self.advantage.most = max(self.advantage.most, own.most)
        self.advantage.comparisons += not self.mixed.gave_up
    return value


cdef class RegressionScorer(Scorer):
    def __init__(self, Design design, Penalty penalty, int most_ma, Watch watch):
        self.design, self.penalty, self.most_ma, self.watch = design, penalty, most_ma, watch
        self.lowest = self.leader = INFINITY
        self.spare_above = [design.lags, most_ma]
        self.regimes = Regimes(design, watch)
        self.pure = Autoregression(self.regimes, watch)
        self.residual_memory, self.experience_memory = Scratch(watch), Scratch(watch)
        cdef size_t size = (design.lags + 1) * most_ma * sizeof(Experience)
        if design.seasonal:
            self.mixed = Kalman(self.regimes, watch)
        elif most_ma:
            plain = not (design.n_gaps or design.own != NULL)
            self.mixed = (MovingAverage if plain else Kalman)(self.regimes, watch)
            self.experience_memory.doubles(size // sizeof(double))
            watch.check()
            memset(self.experience_memory.data, 0, size)

    cdef double fit(self, const int* tau, int m, int p, int q, double cutoff, bint cold) noexcept nogil:
        cdef int n = self.design.n, j
        cdef double value
        if self.pure.held:
            return self.pure.deviance() if self.regimes.place(tau, m) and self.pure.prepare() else INFINITY
        if (m + 1) * self.design.basis - m * self.design.joined + self.design.border + p + q + self.design.d > n:
            return INFINITY  # no residual degree of freedom
        if self.design.basis > 1:
            for j in range(m + 1):
                if (tau[j] if j < m else n) - (tau[j - 1] if j else 0) <= self.design.basis:
                    return INFINITY  # a line through two points fits them whatever they are
        if not self.regimes.place(tau, m):
            return INFINITY
        self.used_mixed = False
        cdef bint screened = q and not cold and self.design.n_gaps == 0 and n >= 100
        self.pure.model.p = min(4, self.design.lags - self.design.d) if screened else 0 if q else p
        value = self.pure.least_squares()
        if not isfinite(value):
            return INFINITY
        if self.design.seasonal and self.pure.squares > n * self.design.floor:
            if p and not isfinite(fit_pure(self, INFINITY, False)):
                return INFINITY
            self.mixed.model, self.used_mixed = self.pure.model, True
            return self.mixed.minimise(Effort(cutoff, 1e-9 * n if cold else 1e-4, 200, INFINITY))
        if p + q == 0 or self.pure.squares <= n * self.design.floor:
            self.pure.model.p = 0  # a perfect fit leaves no errors to model
            return value
        if q == 0:
            return fit_pure(self, cutoff, cold)
        self.used_mixed = True
        return screen_mixed(self, p, q, cutoff) if screened else fit_mixed(self, p, q, cutoff, cold)

    cdef double solved(self, const int* tau, int m, int p, int q, bint cold) noexcept nogil:
        cdef double value = self.fit(tau, m, p, q, INFINITY, cold)
        if value < INFINITY and self.used_mixed:
            value = self.mixed.deviance()
            self.mixed.equations.solve()
        elif value < INFINITY:
            value = self.pure.deviance()
            self.pure.equations.solve()
        return value if isfinite(value) else INFINITY

    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil:
        cdef double penalty = (change_penalty(&self.penalty, tau, m, self.design.n)
                               + order_penalty(&self.penalty, orders[0], orders[1]))
        self.leader = self.lowest - penalty
        cdef double value = penalty + self.fit(tau, m, orders[0], orders[1], cutoff - penalty, False)
        self.lowest, self.leader = min(self.lowest, value), INFINITY
        return value

    cdef double definitive(self, const int* tau, int m, const int* orders) noexcept nogil:
        return (change_penalty(&self.penalty, tau, m, self.design.n)
                + order_penalty(&self.penalty, orders[0], orders[1])
                + self.fit(tau, m, orders[0], orders[1], INFINITY, True))

    cdef double cost(self, int m) noexcept nogil:
        cdef double border = self.design.border, local = (m + 1) * self.design.basis
        cdef double algebra = 1 + 0.4 * local + 0.01 * border * min(border, 20) * (
            local + self.design.n_gaps + border / 3
        )
        if self.design.seasonal:
            return algebra + 0.1 * border * self.design.length
        if self.most_ma:
            return algebra + self.design.length * (0.02 + 0.01 * border) * (
                10 if self.design.n_gaps else 3 if self.design.d or self.design.own != NULL else 1
            )
        return algebra + 0.2 * self.design.n_gaps

    cdef void select_orders(self, const int* lowest) noexcept nogil:
        self.spare_above[0], self.spare_above[1] = lowest[0], lowest[1]

    def estimate(self, changepoints, int p, int q):
        """The fit in the design's units: deviance, variance, coefficients, residuals, ar and ma."""
        tau_array = packed(changepoints)
        cdef const int* tau = <int*>address(tau_array)
        cdef int m = len(changepoints)
        cdef double value
        with nogil:
            value = self.solved(tau, m, p, q, True)
        self.watch.check()
        if value == INFINITY:
            raise ValueError("The model cannot be fitted with these changepoints and orders.")
        cdef Regression engine = self.mixed if self.used_mixed else self.pure
        cdef int size = engine.equations.local + self.design.border - 1
        beta, residuals = np.empty(size), np.empty(self.design.length)
        memcpy(address(beta), engine.equations.beta, size * sizeof(double))
        self.regimes.residuals(engine.equations.beta, <double*>address(residuals))
        if self.regimes.removed != NULL:
            beta += [self.regimes.removed[i] for i in range(size)]
        ar, ma = np.zeros(p), np.zeros(q)
        ar[:engine.model.p] = [engine.model.ar[i] for i in range(engine.model.p)]
        ma[:engine.model.q] = [engine.model.ma[i] for i in range(engine.model.q)]
        return value, engine.held or engine.squares / self.design.n, beta, residuals, ar, ma

    def hold(self, double variance, double phi):
        """Take the errors as known: AR(1) with this coefficient and innovation variance."""
        self.pure.held, self.pure.model.p, self.pure.model.reflections[0] = variance, phi != 0, phi
        expand(&self.pure.model)

    def assume_ar1(self, double phi):
        """After estimate(): let variances() allow for AR(1) errors with this coefficient."""
        self.pure.model.p = 1
        self.pure.model.reflections[0] = max(-0.9999, min(0.9999, phi))
        expand(&self.pure.model)
        if self.pure.prepare():
            self.pure.deviance()
        self.watch.check()

    def coefficient_errors(self):
        """After estimate(): the standard errors of (ar, ma); fewer if the fit was perfect."""
        cdef Regression engine = self.mixed if self.used_mixed else self.pure
        return engine.coefficient_errors()

    def variances(self, contrasts):
        """After estimate(): see NormalEquations.variances."""
        cdef Regression engine = self.mixed if self.used_mixed else self.pure
        return engine.equations.variances(contrasts)
