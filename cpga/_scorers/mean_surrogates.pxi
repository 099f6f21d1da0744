"""What the surrogates for changes in the mean share: a frozen fit, and its whitening filter."""

cimport cython
from libc.math cimport INFINITY, fabs, log, sqrt

from cpga._numerics.compiled cimport MAX_LAG, Arma, with_unit_roots
from cpga._likelihoods.compiled cimport Design, centre
from cpga._scorers.penalty cimport regime_charge
from cpga._contract.scorer cimport Surrogate, Trail
from cpga._runtime cimport Scratch
from cpga._numerics.vector cimport dot

cdef enum:
    TAPS = 96

cdef double LOGS[SHORT]
for length in range(1, SHORT):
    LOGS[length] = log(length)

# Fitted steps are cut to this many standard deviations, or their squares would swamp all others.
cdef double TALLEST = 200


cdef int whitening_weights(const Arma* model, int d, double* weights) noexcept nogil:
    """The filter (1 - B)^d phi(B) / theta(B), with theta damped until it fits in TAPS. Returns its length."""
    cdef double damping = 1, power, tail
    cdef double a[MAX_LAG + 1]
    cdef int p = with_unit_roots(model, d, a), t, j, size = TAPS if model.q else p + 1
    while True:
        tail = 0
        for t in range(size):
            weights[t] = a[t] if t <= p else 0
            power = 1
            for j in range(min(t, model.q)):
                power *= damping
                weights[t] -= power * model.ma[j] * weights[t - 1 - j]
            if t >= size - model.q:
                tail += fabs(weights[t])
        if tail < 1e-3:
            break
        damping *= 0.97
    while size > p + 1 and fabs(weights[size - 1]) < 5e-4:
        size -= 1
    if d:  # a constant must still vanish
        weights[size - 1] = 0
        for t in range(size - 1):
            weights[size - 1] -= weights[t]
    return size


cdef class RegressionSurrogate(Surrogate):
    cdef RegressionScorer scorer
    cdef Design design
    cdef Scratch series_memory, sum_memory
    cdef const double* series   # y less the shared columns, with the gaps closed up
    cdef double weights[TAPS]
    cdef int n, size, skip
    cdef double variance
    cdef int fixed_ar           # the AR order to freeze at, or -1 to read the chromosome's

    def __init__(self, RegressionScorer scorer, int fixed_ar=-1):
        self.scorer, self.design, self.n = scorer, scorer.design, scorer.design.n
        self.series_memory, self.sum_memory = Scratch(scorer.watch), Scratch(scorer.watch)
        self.fixed_ar = fixed_ar
        self.faithful = self.design.n_gaps == 0 and self.design.basis == self.design.border == 1

    cdef double noise(self) noexcept nogil:
        return self.variance

    cdef double charge(self, int length) noexcept nogil:
        return regime_charge(&self.scorer.penalty, LOGS[length] if length < SHORT else log(length))

    cdef bint refit(self, const int* tau, int m, const int* orders) noexcept nogil:
        """Set series, weights and variance. No orders means independent errors."""
        cdef int p = 0, q = 0
        if orders != NULL and self.fixed_ar >= 0:
            p = self.fixed_ar
        elif orders != NULL:
            p, q = orders[0], orders[1]
        if self.scorer.solved(tau, m, p, q, False) == INFINITY:
            return False
        cdef bint mixed = self.scorer.used_mixed
        cdef const Arma* model = &self.scorer.mixed.model if mixed else &self.scorer.pure.model
        self.variance = (self.scorer.mixed.squares if mixed else self.scorer.pure.squares) / self.n
        if self.scorer.pure.held:
            self.variance = self.scorer.pure.held
        self.size = whitening_weights(model, self.design.d, self.weights)
        self.skip = min(self.size - 1, model.p + self.design.d + 4 * model.q)
        self.series = self.design.columns
        if (self.design.border == 1 and self.design.basis == 1 and self.design.n_gaps == 0
                and self.design.own == NULL and self.scorer.regimes.removed == NULL):
            return True
        return self.rebuild(
            tau, m, self.scorer.mixed.equations.beta if mixed else self.scorer.pure.equations.beta
        )

    cdef bint rebuild(self, const int* tau, int m, const double* beta) noexcept nogil:
        """The residuals, plus the regimes' own part of the fit with its changes cut down to size."""
        cdef double* series = self.series_memory.doubles(self.design.length)
        cdef const double* removed = self.scorer.regimes.removed
        cdef const int* bounds = self.scorer.regimes.bounds
        cdef int basis = self.design.basis, a, b, i, j
        cdef double most = TALLEST * sqrt(self.variance), drawn = 0, drawn_slope = 0
        cdef double level, slope = 0, last_slope = 0, end = 0
        if series == NULL:
            return False
        self.scorer.regimes.residuals(beta, series)
        for j in range(m + 1):
            a, b = tau[j - 1] if j else 0, tau[j] if j < m else self.n
            level = beta[j * basis] + (removed[j * basis] if removed != NULL else 0)
            if basis == 2:
                slope = beta[2 * j + 1] + (removed[2 * j + 1] if removed != NULL else 0)
                level += slope * (bounds[j] - centre(bounds, j))
            if j:
                drawn += max(-most, min(most, level - end))
                drawn_slope += max(-most, min(most, (slope - last_slope) * (b - a) / 4)) * 4 / (b - a)
            for i in range(a, b):
                series[i] = series[self.design.times[i]] + drawn
                drawn += drawn_slope
            end, last_slope = level + slope * (bounds[j + 1] - bounds[j]), slope
        self.series = series
        return True
