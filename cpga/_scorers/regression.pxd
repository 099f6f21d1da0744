from cpga._likelihoods.compiled cimport Autoregression
from cpga._likelihoods.compiled cimport Design, Regimes, Regression
from cpga._numerics.compiled cimport MAX_FREE
from cpga._scorers.penalty cimport Penalty
from cpga._contract.scorer cimport Scorer
from cpga._runtime cimport Scratch


cdef struct Advantage:
    double most      # that a fit with MA terms has gained over a Yule-Walker one
    int comparisons  # how many such fits there have been


cdef struct Experience:
    # What the scorer has learned from its fits at one pair of orders.
    Advantage advantage
    bint warm                     # the next fit can start from `reflections`
    double reflections[MAX_FREE]  # of the last fit that beat its cutoff


cdef class RegressionScorer(Scorer):
    cdef Design design
    cdef Regimes regimes
    cdef Penalty penalty
    cdef Autoregression pure     # q = 0
    cdef Regression mixed        # q > 0, or None
    cdef int most_ma
    cdef int spare_above[2]      # the orders above which a pair of roots can be redundant
    cdef bint used_mixed         # by the last fit
    cdef double lowest           # score so far
    cdef double leader           # the deviance that would equal it, during score()
    cdef Advantage advantage     # over all orders
    cdef Scratch experience_memory, residual_memory
    # -2 log L less a constant. Above the cutoff it may be rough.
    cdef double fit(self, const int* tau, int m, int p, int q, double cutoff, bint cold) noexcept nogil
    # The same, and leave the regression coefficients in the engine that was used.
    cdef double solved(self, const int* tau, int m, int p, int q, bint cold) noexcept nogil
