"""Scores and guides for changes in variance, in mean and variance, and in everything."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, isfinite, log

from cpga._numerics.compiled cimport MAX_LAG
from cpga._likelihoods.compiled cimport Heteroscedastic
from cpga._likelihoods.compiled cimport Moments
from cpga._scorers.penalty cimport Penalty, change_penalty, log_plus, order_penalty, regime_charge
from cpga._contract.scorer cimport Guide, Scorer, packed
from cpga._numerics.dense cimport cholesky, inner
from cpga._runtime cimport Watch, address

cdef enum:
    STATISTICS = 1 + (MAX_LAG + 1) * (MAX_LAG + 2)
    REMEMBERED = 2048


cdef struct Memo:
    int start, stop
    double score


cdef inline bint too_short(const int* tau, int m, int n, int least) noexcept nogil:
    cdef int j
    for j in range(m + 1):
        if (tau[j] if j < m else n) - (tau[j - 1] if j else 0) < least:
            return m > 0
    return False


cdef inline double regime_order_penalty(const Penalty* penalty, int p, int length) noexcept nogil:
    """Under "mdl", the one criterion that names orders, a regime's coefficient costs log n_j."""
    if penalty.naming:
        return p * log(length) + penalty.naming * log_plus(p)
    return p * penalty.per_order


cdef class VarianceScorer(Scorer):
    """The AR coefficients are shared, and with `one_mean` so is the mean."""

    cdef Heteroscedastic likelihood
    cdef Penalty penalty
    cdef int n, least

    def __init__(self, Moments moments, Penalty penalty, bint one_mean, int least, Watch watch):
        self.likelihood = Heteroscedastic(moments, one_mean, watch)
        self.penalty, self.n, self.least, self.watch = penalty, moments.n, least, watch

    cdef double total(self, const int* tau, int m, const int* orders, double cutoff,
                      bint cold) noexcept nogil:
        cdef double penalty = (change_penalty(&self.penalty, tau, m, self.n)
                               + order_penalty(&self.penalty, orders[0], 0))
        return penalty + self.likelihood.fit(
            0, tau, m, self.n, orders[0], cutoff - penalty, 1e-9 if cold else 1e-6
        )

    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil:
        if too_short(tau, m, self.n, self.least):
            return INFINITY
        return self.total(tau, m, orders, cutoff, False)

    cdef double definitive(self, const int* tau, int m, const int* orders) noexcept nogil:
        if too_short(tau, m, self.n, self.least):
            return INFINITY
        return self.total(tau, m, orders, INFINITY, True)

    cdef double cost(self, int m) noexcept nogil:
        return 2.0 * (m + 1)

    def estimate(self, int start, changepoints, int stop, int p):
        """Fit a stretch. Returns the deviance, means, variances, ar, and the standard errors of ar."""
        tau_array = packed(changepoints)
        cdef Heteroscedastic likelihood = self.likelihood
        value = likelihood.fit(start, <int*>address(tau_array), len(changepoints), stop, p, INFINITY, 1e-9)
        self.watch.check()
        if not isfinite(value):
            raise ValueError("The model cannot be fitted with these changepoints and orders.")
        errors = likelihood.coefficient_errors()
        regimes = [likelihood.regimes[j] for j in range(likelihood.count)]
        return (
            value,
            np.array([regime["centre"] + regime["shift"] for regime in regimes]),
            np.array([regime["variance"] for regime in regimes]),
            np.array([likelihood.model.ar[i] for i in range(p)]),
            errors,
        )

    def variances(self, contrasts):
        """After estimate(): the variances of contrasts of the means."""
        return self.likelihood.equations.variances(contrasts)


@cython.final
cdef class PiecewiseScorer(VarianceScorer):
    """Each regime is a stationary AR of its own, of whichever order in range scores best."""

    cdef int low, high, chosen
    cdef Memo memos[REMEMBERED]

    def __init__(self, Moments moments, Penalty penalty, int low, int high, int least, Watch watch):
        super().__init__(moments, penalty, False, least, watch)
        self.low, self.high = low, high

    cdef double regime(self, int a, int b, bint cold) noexcept nogil:
        cdef Memo* memo = &self.memos[(<unsigned int>a * 40503u + <unsigned int>b) % REMEMBERED]
        cdef double best = INFINITY, penalty, value
        cdef int p
        if not cold and memo.start == a and memo.stop == b:
            return memo.score
        for p in range(self.low, self.high + 1):
            penalty = regime_order_penalty(&self.penalty, p, b - a)
            value = penalty + self.likelihood.fit(
                a, NULL, 0, b, p, INFINITY if cold else best - penalty, 1e-9 if cold else 1e-6
            )
            if value < best:
                best, self.chosen = value, p
        memo[0] = Memo(a, b, best)
        return best

    cdef double total(self, const int* tau, int m, const int* orders, double cutoff,
                      bint cold) noexcept nogil:
        cdef double value = change_penalty(&self.penalty, tau, m, self.n)
        cdef int j
        for j in range(m + 1):
            value += self.regime(tau[j - 1] if j else 0, tau[j] if j < m else self.n, cold)
        return value

    cdef double cost(self, int m) noexcept nogil:
        return 5 + 0.5 * m

    def order(self, int start, int stop):
        self.regime(start, stop, True)
        return self.chosen


cdef class VarianceGuide(Guide):
    """Each regime's squared innovations, at frozen AR coefficients."""

    cdef VarianceScorer scorer
    cdef Moments moments
    cdef double a[MAX_LAG + 1]
    cdef double mean
    cdef int p

    def __init__(self, VarianceScorer scorer):
        self.scorer, self.moments = scorer, scorer.likelihood.moments

    cdef bint freeze(self, const int* tau, int m, const int* orders) noexcept nogil:
        cdef int i
        self.p = orders[0] if orders != NULL else 0
        if not isfinite(self.scorer.likelihood.fit(0, tau, m, self.moments.n, self.p, INFINITY, 1e-4)):
            return False
        self.mean = self.scorer.likelihood.regimes[0].shift
        self.a[0] = 1
        for i in range(self.p):
            self.a[i + 1] = -self.scorer.likelihood.model.ar[i]
        return True

    cdef double charge(self, int length) noexcept nogil:
        return regime_charge(&self.scorer.penalty, log(length))

    cdef double span(self, int a, int b) noexcept nogil:
        cdef double statistics[STATISTICS]
        cdef bint one_mean = self.scorer.likelihood.one_mean
        cdef int p = self.p, i
        # With one mean, a regime's first innovations can be had from the values before it.
        cdef int start = max(0, a - p) if one_mean else a
        cdef double count = b - start - p, squares = 0, level = 0
        self.moments.of(start, b, p, not one_mean, statistics)
        for i in range(p + 1):
            level += self.a[i] * self.mean
            squares += self.a[i] * inner(statistics + 1 + (i + 1) * (p + 1), self.a, p + 1)
        cdef double total = inner(self.a, statistics + 1, p + 1)
        if not one_mean:
            level = total / count
        squares += level * (count * level - 2 * total)
        return (b - a) * log(max(self.moments.floor, squares / count))


@cython.final
cdef class PiecewiseGuide(VarianceGuide):
    """Each regime's least-squares AR fits: one factorisation gives those of every order."""

    cdef int low

    def __init__(self, PiecewiseScorer scorer):
        super().__init__(scorer)
        self.low, self.p = scorer.low, scorer.high

    cdef bint freeze(self, const int* tau, int m, const int* orders) noexcept nogil:
        return True

    cdef double span(self, int a, int b) noexcept nogil:
        cdef double statistics[STATISTICS]
        cdef double matrix[(MAX_LAG + 1) * (MAX_LAG + 1)]
        cdef int p = self.p, k = p + 1, i, j, row, column
        cdef double count = b - a - p, best = INFINITY
        self.moments.of(a, b, p, True, statistics)
        for i in range(k):  # the lags first, the value itself last
            row = i + 1 if i < p else 0
            for j in range(i + 1):
                column = j + 1 if j < p else 0
                matrix[i * k + j] = (statistics[1 + (row + 1) * k + column]
                                     - statistics[1 + row] * statistics[1 + column] / count)
        cdef double squares = matrix[k * k - 1]
        cholesky(matrix, k)
        for i in range(k):
            if i >= self.low:
                best = min(best, (b - a) * log(max(self.moments.floor, squares / count))
                           + regime_order_penalty(&self.scorer.penalty, i, b - a))
            squares -= matrix[p * k + i] * matrix[p * k + i]
        return best
