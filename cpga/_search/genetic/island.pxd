from libc.stdint cimport uint64_t

from cpga._runtime cimport Scratch


cdef class Record:
    # The best score after each round, and the stopping rule.
    cdef readonly long long rounds, stalled, patience, limit
    cdef readonly double best
    cdef double tolerance, reference
    cdef Scratch memory  # each best score, once
    cdef long long n_bests
    cdef bint add(self, double best) noexcept nogil  # True while the search should go on


cdef class Island:
    cdef readonly Evaluator evaluator
    cdef Breeder breeder
    cdef Polisher polisher  # or None
    cdef Population population
    cdef Genomes genomes
    cdef Genome* child
    cdef Genome* guess
    cdef Genome* queue  # children bred ahead for a Python objective, or NULL
    cdef long long bred, taken
    cdef Scratch memory
    cdef int n_given
    cdef bint speculative
    cdef uint64_t rng
    cdef void populate(self) noexcept nogil
    cdef void advance(self, int generations) noexcept nogil
    cdef void receive(self, const Genome* migrant) noexcept nogil
