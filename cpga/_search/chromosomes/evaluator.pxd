from libc.math cimport INFINITY, isfinite
from libc.stdint cimport uint64_t

from cpga._contract.scorer cimport Scorer
from cpga._runtime cimport Watch

cdef enum:
    SETTLED = 16
    PLACES = 6   # the most splits of one stretch that are asked for
    SCANNED = 61  # stretches whose best splits are remembered


cdef struct Splits:
    int start, stop, count
    int places[PLACES]


cdef struct Entry:
    uint64_t key
    double score
    double limit  # the score answers any cutoff up to this


cdef class Evaluator:
    cdef readonly Scorer scorer
    cdef Watch watch
    cdef Space space
    cdef Entry* cache
    cdef uint64_t last_pair        # of its slots
    cdef readonly long long count  # scores computed, not looked up
    cdef public long long limit    # of that count; beyond it, every score is +inf
    cdef const int* nearest        # each position's nearest candidate, or NULL if all are
    cdef object nearest_array
    cdef int countdown, interval   # evaluations between looks at the clock
    cdef bint stopped
    cdef uint64_t settled[SETTLED]  # fingerprints of chromosomes that a polish could not improve
    cdef Splits scanned[SCANNED]    # by a rigid surrogate, whose best splits no new fit would move
    cdef double lookup(self, Genome* genome, double cutoff) noexcept nogil
    cdef bint announce(self, Genome* genome) noexcept nogil


cdef inline void look_out(Evaluator evaluator) noexcept nogil:
    """For Ctrl-C, at every so many calls."""
    evaluator.countdown -= 1
    if evaluator.countdown <= 0:
        evaluator.stopped = evaluator.watch.interrupted()
        evaluator.countdown = 0 if evaluator.stopped else evaluator.interval


cdef inline double evaluate(Evaluator evaluator, Genome* genome, double cutoff) noexcept nogil:
    """Set and return the genome's score. One at or above the cutoff may be only a bound."""
    cdef double score
    if genome.broken:
        evaluator.watch.exhausted()
        evaluator.countdown = 0
    look_out(evaluator)
    if evaluator.nearest != NULL:
        snap(genome, &evaluator.space, evaluator.nearest)
    if evaluator.stopped or evaluator.count >= evaluator.limit:
        score = INFINITY
    elif evaluator.cache == NULL:
        evaluator.count += 1
        score = evaluator.scorer.score(genome.tau, genome.m, genome.orders, cutoff)
    else:
        score = evaluator.lookup(genome, cutoff)
    genome.score = score if isfinite(score) else INFINITY
    return genome.score
