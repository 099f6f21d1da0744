"""Surrogate costs for changes in variance and in the autoregression. They close up gaps."""

cimport cython
from libc.math cimport INFINITY, isfinite, log

from cpga._contract.scorer cimport Surrogate
from cpga._likelihoods.compiled cimport Moments, floored
from cpga._numerics.compiled cimport MAX_LAG
from cpga._numerics.dense cimport cholesky, inner
from cpga._scorers.penalty cimport regime_charge

cdef enum:
    STATISTICS = 1 + (MAX_LAG + 1) * (MAX_LAG + 2)


cdef class VarianceSurrogate(Surrogate):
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
        self.rigid = self.p == 0
        self.mean = self.scorer.likelihood.regimes[0].shift
        self.a[0] = 1
        for i in range(self.p):
            self.a[i + 1] = -self.scorer.likelihood.model.ar[i]
        return True

    cdef double charge(self, int length) noexcept nogil:
        return regime_charge(&self.scorer.penalty, log(length))

    cdef void scan(self, int a, int b, int t, int stride, int count, double* gains) noexcept nogil:
        cdef double whole = self.span(a, b)
        cdef int i
        for i in range(count):
            gains[i] = whole - self.span(a, t + i * stride) - self.span(t + i * stride, b)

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
        return (b - a) * floored(squares / count, self.moments.floor)


@cython.final
cdef class PiecewiseSurrogate(VarianceSurrogate):
    """Each regime's least-squares AR fits: one factorisation gives those of every order."""

    cdef int low

    def __init__(self, PiecewiseScorer scorer):
        super().__init__(scorer)
        self.low, self.p, self.rigid = scorer.low, scorer.high, True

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
                best = min(best, (b - a) * floored(squares / count, self.moments.floor)
                           + regime_order_penalty(&self.scorer.penalty, i, b - a))
            squares -= matrix[p * k + i] * matrix[p * k + i]
        return best
