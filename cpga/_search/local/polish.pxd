from libc.stdint cimport uint64_t

from cpga._contract.scorer cimport Surrogate


cdef class Polisher:
    cdef Evaluator evaluator
    cdef Space space
    cdef Surrogate surrogate
    cdef uint64_t tried[4096]  # fingerprints of changepoints, with their neighbours, that no edit improved
    cdef bint with_surrogate      # the surrogate is frozen at the chromosome in hand
    cdef Genomes trials
    cdef int count        # of trials waiting
    cdef bint affordable(self, int m) noexcept nogil
    cdef bint choose_orders(self, Genome* genome) noexcept nogil
    cdef void polish(self, Genome* genome) noexcept nogil


# The k best places to split [a, b), best first, and how many there are.
cdef int best_splits(Evaluator evaluator, int a, int b, int k, int* places, double* gains) noexcept nogil
