from cpga._numerics.compiled cimport NormalEquations
from cpga._runtime cimport Scratch


cdef struct Regime:
    int start, stop
    double centre, shift   # the mean is their sum
    double variance
    # Squared innovations: c - 2 (own d + other d') + own_own d^2 + 2 own_other d d' + other_other d'^2,
    # with d this regime's shift and d' that of the one before.
    double c, own, other, own_own, own_other, other_other


cdef class Heteroscedastic(Likelihood):
    cdef Moments moments
    cdef bint one_mean
    cdef int count
    cdef Regime* regimes
    cdef double* statistics
    cdef NormalEquations equations
    cdef Scratch regime_memory, statistic_memory
    # Fit the stretch [a, b) with changes at tau; -2 log L less a constant.
    cdef double fit(self, int a, const int* tau, int m, int b, int p, double cutoff,
                    double tolerance) noexcept nogil
