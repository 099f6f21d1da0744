"""A search's best score after each round, and its stopping rule."""

import numpy as np

from libc.math cimport INFINITY

from cpga._runtime cimport Scratch, Watch, address


cdef struct Best:
    long long round  # from which it stands
    double score


cdef class Record:
    cdef readonly long long rounds, stalled, patience, limit
    cdef readonly double best
    cdef double tolerance, reference
    cdef Scratch memory  # each best score, once
    cdef long long n_bests

    def __init__(self, long long limit, long long patience, double tolerance, Watch watch):
        self.limit, self.patience, self.tolerance = limit, patience, tolerance
        self.reference, self.memory, self.rounds = INFINITY, Scratch(watch), -1
        self.best = INFINITY

    cdef bint add(self, double best) noexcept nogil:
        """True while the search should go on."""
        cdef Best* bests
        if best != self.best or self.rounds < 0:
            bests = <Best*>self.memory.doubles(2 * (self.n_bests + 1))
            if bests == NULL:
                return False
            bests[self.n_bests], self.best = Best(self.rounds + 1, best), best
            self.n_bests += 1
        self.rounds += 1
        if best < self.reference - self.tolerance or self.rounds == 0:
            self.reference, self.stalled = best, 0
        else:
            self.stalled += 1
        return self.rounds < self.limit and self.stalled < self.patience

    @property
    def converged(self):
        return self.stalled >= self.patience

    @property
    def finished(self):
        return self.converged or self.rounds >= self.limit

    def history(self):
        """The best score after each round, the initial population aside."""
        result = np.empty(self.rounds)
        cdef const Best* bests = <Best*>self.memory.data
        cdef double* out = <double*>address(result)
        cdef long long end = self.rounds, first, i, t
        for i in range(self.n_bests - 1, -1, -1):
            first = max(0, bests[i].round - 1)
            for t in range(first, end):
                out[t] = bests[i].score
            end = first
        return result
