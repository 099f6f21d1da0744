"""An island's way to its objective: a bounded cache, and a look-out for Ctrl-C."""

from libc.limits cimport LLONG_MAX
from libc.stdlib cimport calloc, free

from cpga._runtime cimport address


cdef class Evaluator:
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
