"""The chromosome (m, s, tau, n + 1), the set of legal ones, and their passage to and from Python."""

from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcmp, memcpy

from cpga._contract.scorer cimport MAX_ORDERS
from cpga._numerics.rng cimport scramble

from cpga._checks import Chromosome

cdef enum:
    FEW_ORDERS = 4  # So many are copied and compared as one block, which is all that most models have.


cdef struct Space:
    int n, min_dist
    int fewest, most        # changepoints
    int n_orders, searched  # searched: how many orders have a range
    int low[MAX_ORDERS]
    int high[MAX_ORDERS]


cdef struct Genome:
    int m, capacity
    int* tau
    double score
    uint64_t key            # In a population, members with the same key are copies of each other.
    bint broken             # memory ran out while it was being built
    int n_orders
    int orders[MAX_ORDERS]  # the unused ones are 0


cdef inline bint reserve(Genome* genome, int size) noexcept nogil:
    cdef int* larger
    if size > genome.capacity:
        size += size // 2 + 8
        larger = <int*>realloc(genome.tau, size * sizeof(int))
        if larger == NULL:
            genome.broken = True
            return False
        genome.tau, genome.capacity = larger, size
    return True


cdef inline void push(Genome* genome, int t) noexcept nogil:
    if reserve(genome, genome.m + 1):
        genome.tau[genome.m] = t
        genome.m += 1


cdef inline void copy_orders(Genome* target, const Genome* source) noexcept nogil:
    memcpy(target.orders, source.orders, FEW_ORDERS * sizeof(int))
    target.n_orders = source.n_orders
    if source.n_orders > FEW_ORDERS:
        memcpy(target.orders, source.orders, source.n_orders * sizeof(int))


cdef inline void copy(Genome* target, const Genome* source) noexcept nogil:
    cdef int j
    target.m = source.m if reserve(target, source.m) else 0
    for j in range(target.m):
        target.tau[j] = source.tau[j]
    copy_orders(target, source)
    target.score = source.score


cdef inline void remove(Genome* genome, int j) noexcept nogil:
    genome.m -= 1
    for j in range(j, genome.m):
        genome.tau[j] = genome.tau[j + 1]


cdef inline int boundary(const Genome* genome, const Space* space, int j) noexcept nogil:
    """Changepoint j, with 0 before the first and n after the last."""
    return 0 if j < 0 else genome.tau[j] if j < genome.m else space.n


cdef inline void append(Genome* genome, const Space* space, int t) noexcept nogil:
    """Add t at the end, if that is legal."""
    if (genome.m < space.most and t <= space.n - space.min_dist
            and t >= boundary(genome, space, genome.m - 1) + space.min_dist):
        push(genome, t)


cdef inline void snap(Genome* genome, const Space* space, const int* nearest) noexcept nogil:
    """Move each changepoint to its nearest candidate, and drop those that then crowd another."""
    cdef int m = genome.m, j
    genome.m = 0
    for j in range(m):
        append(genome, space, nearest[genome.tau[j]])


cdef inline bint same(const Genome* a, const Genome* b) noexcept nogil:
    return (a.m == b.m and (a.m == 0 or memcmp(a.tau, b.tau, a.m * sizeof(int)) == 0)
            and memcmp(a.orders, b.orders, FEW_ORDERS * sizeof(int)) == 0
            and (a.n_orders <= FEW_ORDERS or memcmp(a.orders, b.orders, a.n_orders * sizeof(int)) == 0))


cdef inline uint64_t fingerprint(const Genome* genome, int n_orders) noexcept nogil:
    cdef uint64_t key = 0x243F6A8885A308D3ULL
    cdef int j
    for j in range(n_orders):
        key = scramble(key + <uint64_t>genome.orders[j])
    for j in range(genome.m):  # A sum's terms need not wait for each other.
        key += scramble(<uint64_t>genome.tau[j] + 0x9E3779B97F4A7C15ULL)
    return key


cdef class Genomes:
    """Owns an array of genomes."""

    cdef Genome* items
    cdef int count

    def __cinit__(self, unsigned int count, int room=8):
        """Each starts with `room` for so many changepoints, and grows as it needs."""
        self.items = <Genome*>calloc(count, sizeof(Genome))
        if self.items == NULL:
            raise MemoryError
        self.count = count
        cdef int i
        for i in range(self.count):
            if not reserve(self.items + i, room):
                raise MemoryError

    def __dealloc__(self):
        for i in range(self.count):
            free(self.items[i].tau)
        free(self.items)


cdef Space space_of(object description) except *:
    cdef Space space
    space.n, space.min_dist, space.most = description.n, description.min_dist, description.most
    space.fewest = description.fewest
    space.n_orders, space.searched = len(description.ranges), 0
    for j, (low, high) in enumerate(description.ranges):
        space.low[j], space.high[j] = low, high
        space.searched += high > low
    return space


cdef int read(Genome* genome, object chromosome) except -1:
    """The chromosome must have been checked."""
    genome.m, genome.n_orders = 0, len(chromosome[1])
    for t in chromosome[0]:
        push(genome, t)
    for j, order in enumerate(chromosome[1]):
        genome.orders[j] = order
    return 0


cdef object written(const Genome* genome, const Space* space):
    return Chromosome(tuple([genome.tau[j] for j in range(genome.m)]),
                      tuple([genome.orders[j] for j in range(space.n_orders)]))
