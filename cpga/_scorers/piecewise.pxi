"""Scores for a piecewise autoregression, after Davis, Lee and Rodriguez-Yam (2006)."""

cimport cython
from libc.math cimport INFINITY, log
from libc.string cimport memcpy, memset

from cpga._contract.scorer cimport packed
from cpga._likelihoods.compiled cimport Design, Kalman, Moments, Regimes
from cpga._numerics.compiled cimport Arma, NormalEquations
from cpga._numerics.vector cimport axpy
from cpga._runtime cimport Scratch, Watch, address
from cpga._scorers.penalty cimport Penalty, change_penalty, log_plus

cdef enum:
    REMEMBERED = 2048


cdef struct Memo:
    int start, stop
    double score


cdef inline double regime_order_penalty(const Penalty* penalty, int p, int length) noexcept nogil:
    """Under "mdl", the one criterion that names orders, a regime's coefficient costs log n_j."""
    if penalty.naming:
        return p * log(length) + penalty.naming * log_plus(p)
    return p * penalty.per_order


cdef class PiecewiseScorer(VarianceScorer):
    """Each regime is a stationary AR of its own, of whichever order in range scores best."""

    cdef int low, high, chosen
    cdef Arma model       # of the last regime fitted, if there is a design
    cdef double variance
    cdef Memo memos[REMEMBERED]

    def __init__(self, Moments moments, Penalty penalty, int low, int high, int min_regime_length, Watch watch,
                 Design design=None):
        super().__init__(moments, penalty, False, min_regime_length, watch, design)
        self.low, self.high = low, high

    cdef double regime(self, int a, int b, bint cold) noexcept nogil:
        cdef Memo* memo = &self.memos[(<unsigned int>a * 40503u + <unsigned int>b) % REMEMBERED]
        cdef double best = INFINITY, penalty, value
        cdef int p
        if not cold and memo.start == a and memo.stop == b:
            return memo.score
        for p in range(self.low, self.high + 1):
            penalty = regime_order_penalty(&self.penalty, p, b - a)
            value = penalty + self.fit(a, NULL, 0, b, p, INFINITY if cold else best - penalty, cold)
            if value < best:
                best, self.chosen = value, p
                if self.general is not None:
                    self.model, self.variance = self.general.model, self.general.variances[0]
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
        return 5 + 0.5 * m + self.passes()

    def order(self, int start, int stop):
        self.regime(start, stop, True)
        return self.chosen


@cython.final
cdef class SharingScorer(PiecewiseScorer):
    """With shared terms: the regimes are fitted to y less those, and those by GLS, in turn."""

    cdef Kalman whitener  # on the design with the shared columns
    cdef NormalEquations joint
    cdef Scratch series_memory

    def __init__(self, Moments moments, Penalty penalty, int low, int high, int min_regime_length, Watch watch,
                 Design alone, Design design):
        super().__init__(moments, penalty, low, high, min_regime_length, watch, alone)
        self.whitener = Kalman(Regimes(design, watch), watch)
        self.joint, self.series_memory = NormalEquations(watch), Scratch(watch)

    cdef bint add_regime(self, int j, int a, int b) noexcept nogil:
        """Add its equations to the joint ones, under the errors that it was last fitted with."""
        cdef int border = self.joint.border, i
        cdef double* corner = self.joint.corner
        self.whitener.model = self.model
        if not (self.whitener.regimes.place_within(a, NULL, 0, b)
                and isfinite(self.whitener.filter_columns()) and self.whitener.assemble()):
            return False
        self.joint.band[j] = self.whitener.equations.band[0] / self.variance
        for i in range(border * border):
            if i < border:
                self.joint.edge[j * border + i] = self.whitener.equations.edge[i] / self.variance
            if i % border <= i // border:
                corner[i] += self.whitener.equations.corner[i] / self.variance
        return True

    cdef double total(self, const int* tau, int m, const int* orders, double cutoff,
                      bint cold) noexcept nogil:
        cdef int border = self.whitener.design.border, length = self.whitener.design.length, j, a, b, turn
        cdef const double** columns = self.whitener.regimes.columns
        cdef double* series = self.series_memory.doubles(length)
        cdef double value = INFINITY, last
        if series == NULL or not self.joint.shape(m + 1, 0, border):
            return INFINITY
        self.general.regimes.columns[0] = series
        self.model.p, self.model.q, self.variance = 0, 0, 1  # the first turn is least squares
        for turn in range(60):
            last, value = value, change_penalty(&self.penalty, tau, m, self.n) if turn else INFINITY
            memset(self.joint.band, 0, self.joint.size * sizeof(double))
            for j in range(m + 1):
                a, b = tau[j - 1] if j else 0, tau[j] if j < m else self.n
                if turn:
                    value += self.regime(a, b, True)
                if not self.add_regime(j, a, b):
                    return INFINITY
            if not isfinite(self.joint.reduce()):
                return INFINITY
            self.joint.solve()
            if turn and (not last - value > (1e-8 if cold else 1e-3)
                         or (turn > 1 and 2 * value - last > cutoff)):
                break
            memcpy(series, columns[border - 1], length * sizeof(double))
            for j in range(border - 1):
                axpy(-self.joint.beta[m + 1 + j], columns[j], series, length)
        return value

    cdef double cost(self, int m) noexcept nogil:
        return 20 * PiecewiseScorer.cost(self, m)

    def shared_coefficients(self, changepoints):
        """Fit these changepoints. order(), estimate() and variances() then go by that fit."""
        tau_array = packed(changepoints)
        self.total(<int*>address(tau_array), len(changepoints), NULL, INFINITY, True)
        self.watch.check()
        return self.joint.coefficients()[len(changepoints) + 1:]

    def variances(self, contrasts):
        return self.joint.variances(contrasts)
