"""An island's way to its objective: a bounded cache, and a look-out for Ctrl-C."""

from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY, isfinite
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free

from cpga._contract.scorer cimport Scorer
from cpga._runtime cimport Watch, address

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

    def __init__(self, Scorer scorer, space, int n_entries=4096):
        """The cache's number of entries must be a power of two."""
        self.scorer, self.watch, self.space = scorer, scorer.watch, space_of(space)
        self.interval = 256 if self.space.n <= 100_000 else 1
        self.limit = LLONG_MAX
        if space.candidates is not None:
            self.nearest_array = space.nearest_candidates
            self.nearest = <int*>address(self.nearest_array)
        if scorer.surrogate is not None:
            scorer.select_orders(self.space.low)
        if not scorer.cheap:
            self.cache = <Entry*>calloc(n_entries, sizeof(Entry))
            self.last_pair = n_entries // 2 - 1
            if self.cache == NULL:
                raise MemoryError

    def __dealloc__(self):
        free(self.cache)

    cdef double lookup(self, Genome* genome, double cutoff) noexcept nogil:
        cdef uint64_t key = fingerprint(genome, self.space.n_orders)
        cdef Entry* entry = self.cache + 2 * (key & self.last_pair)
        cdef int i
        for i in range(2):
            if entry[i].key == key and cutoff <= entry[i].limit:
                return entry[i].score
        self.count += 1
        self.countdown = 0  # A look-up takes no time, but a score may take long, or fail.
        cdef double score = self.scorer.score(genome.tau, genome.m, genome.orders, cutoff)
        # A pair of slots: good chromosomes come back, so the first keeps the best that it has met.
        if entry.key != key and entry.key != 0:
            if score < entry.score:
                entry[1] = entry[0]
            else:
                entry += 1
        entry[0] = Entry(key, score, INFINITY if score < cutoff else cutoff)
        return score

    cdef bint announce(self, Genome* genome) noexcept nogil:
        """Tell the scorer what is coming. False if the score is known already."""
        if self.nearest != NULL:
            snap(genome, &self.space, self.nearest)
        cdef uint64_t key = fingerprint(genome, self.space.n_orders)
        cdef Entry* entry = self.cache + 2 * (key & self.last_pair)
        if entry[0].key == key or entry[1].key == key:
            return False
        self.scorer.announce(genome.tau, genome.m, genome.orders)
        return True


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
