"""The paper's two-step AR(1) score, in O(m) from running sums."""

cimport cython
from libc.math cimport INFINITY, exp, isfinite, log

from cpga._likelihoods.compiled cimport Autoregression
from cpga._likelihoods.compiled cimport Design, Regimes
from cpga._contract.scorer cimport Scorer
from cpga._runtime cimport Scratch, Watch

cdef extern from "_scorers/two_step.h" nogil:
    int sum_regimes "cpga_sum_regimes"(const double* table, const int* tau, int m, double* out) noexcept

cdef enum:
    MANY = 20     # changepoints, from which sum_regimes pays
    SHORT = 4096  # series below this length take their regimes' reciprocals from a table
    LIMITS = 32

cdef double RECIPROCALS[SHORT]  # a look-up is several times quicker than a division
for length in range(1, SHORT):
    RECIPROCALS[length] = 1.0 / length


@cython.final
cdef class TwoStepScorer(Scorer):
    cdef Design design
    cdef Autoregression general  # for shared regressors, and for sums that cancel
    cdef double constant, per_change
    cdef double cutoff
    cdef double limits[LIMITS]          # by m, the sum of squared innovations that scores `cutoff`
    cdef int known                      # how many of those are filled in
    cdef double shrinkage               # from one to the next
    cdef Scratch table                  # for sum_regimes

    def __init__(self, Design design, double log_scale, Watch watch):
        self.design, self.watch, self.table = design, watch, Scratch(watch)
        self.cheap = design.border == 1
        self.per_change = 2 * log(design.n - 1)
        self.constant = 3 * log(design.n - 1) + (design.n - 1) * (2 * log_scale - log(design.n - 1))
        self.shrinkage = exp(-self.per_change / (design.n - 1))

    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil:
        cdef int n = self.design.n, a = 0, b, j
        if m + self.design.border + 2 > n:
            return INFINITY
        if not self.cheap:
            return self.by_regression(tau, m)
        cdef const double* y = self.design.columns
        cdef const double* sums = self.design.sums
        cdef double explained = 0, lagged = 0, level = 0, rise = y[0], total, behind = 0, here
        cdef bint tabled = n < SHORT
        cdef double begun[3]
        cdef int done = self.begin(tau, m, begun) if m >= MANY and tabled else 0
        if done:
            a, explained, lagged, level = tau[done - 1], begun[0], begun[1], begun[2]
            behind, rise = sums[a], y[a] - y[a - 1]
        for j in range(done, m):
            b = tau[j]
            total, behind = sums[b] - behind, sums[b]
            here = total * RECIPROCALS[b - a] if tabled else total / (b - a)
            explained += here * total
            lagged += (here - level) * (here - rise)
            a, level, rise = b, here, y[b] - y[b - 1]
        total = sums[n] - behind
        here = total * RECIPROCALS[n - a] if tabled else total / (n - a)
        explained += here * total
        lagged += (here - level) * (here - rise) - here * y[n - 1]
        cdef double squares = self.design.products[0] - explained
        if not squares > 1e-4 * self.design.products[0]:
            return self.by_regression(tau, m)
        lagged = 0.5 * self.design.products[1] - explained - lagged
        level = y[n - 1] - here
        b = tau[0] if m else n
        cdef double first = y[0] - (sums[b] * RECIPROCALS[b] if tabled else sums[b] / b)
        if not self.cutoff - 1 < cutoff <= self.cutoff:  # The limits of a higher one hold too.
            self.cutoff, self.known = cutoff, 0
        if m < LIMITS and cutoff < INFINITY:
            # Most children are hopeless by far. Telling so takes no division and no logarithm.
            while self.known <= m:
                self.limits[self.known] = 1.000001 * exp(
                    (self.cutoff - self.constant) / (n - 1)
                ) if self.known == 0 else self.limits[self.known - 1] * self.shrinkage
                self.known += 1
            behind = squares - level * level
            if behind > 0 and (squares - first * first - self.limits[m]) * behind > lagged * lagged:
                return cutoff
        return self.conclude(m, squares, lagged, first, level)

    cdef int begin(self, const int* tau, int m, double* begun) noexcept nogil:
        """Call sum_regimes, and fill in its table the first time."""
        cdef const double* y = self.design.columns
        cdef double* table = <double*>self.table.data
        cdef int t
        if table == NULL:
            table = self.table.doubles(2 * self.design.n)
            if table == NULL:
                return 0
            for t in range(self.design.n):
                table[2 * t], table[2 * t + 1] = self.design.sums[t], y[t] - (y[t - 1] if t else 0)
        return sum_regimes(table, tau, m, begun)

    cdef inline double conclude(self, int m, double squares, double lagged, double first,
                                double last) noexcept nogil:
        cdef double behind = squares - last * last, ahead = squares - first * first
        if behind > 0:
            ahead -= lagged * lagged / behind
        ahead = max(ahead, 1e-14 * squares, (self.design.n - 1) * self.design.floor)
        return (self.design.n - 1) * log(ahead) + self.constant + self.per_change * m

    cdef double by_regression(self, const int* tau, int m) noexcept nogil:
        cdef int n = self.design.n, shared = self.design.border - 1, c
        cdef double gamma[2]
        if self.general is None:
            with gil:
                try:
                    self.general = Autoregression(Regimes(self.design, self.watch), self.watch)
                except MemoryError as error:
                    self.watch.fail(error)
                    return INFINITY
            self.general.model.p = 1
        if not (self.general.regimes.place(tau, m) and isfinite(self.general.least_squares())):
            return INFINITY
        self.general.residual_products(gamma)
        cdef const double* beta = self.general.equations.beta
        cdef const double** columns = self.general.regimes.columns
        cdef double first = columns[shared][0] - beta[0], last = columns[shared][n - 1] - beta[m]
        for c in range(shared):
            first -= beta[m + 1 + c] * columns[c][0]
            last -= beta[m + 1 + c] * columns[c][n - 1]
        return self.conclude(m, gamma[0], gamma[1], first, last)

    cdef double cost(self, int m) noexcept nogil:
        return (0.1 + 0.01 * m) * self.design.border * self.design.border
