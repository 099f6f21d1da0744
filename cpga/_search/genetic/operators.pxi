"""One generation's breeding, and the parts that the sets of operators share."""

from libc.math cimport M_LN2, log1p
from libc.stdint cimport uint64_t

from cpga._numerics.rng cimport below, bits, coin, uniform

cdef extern from "_search/genetic/gaps.h" nogil:
    enum:
        GAPS "CPGA_GAPS"
    int space_out "cpga_space_out"(uint64_t word, float scale, int step, int t, int last, int* tau) noexcept


cdef inline double gap_scale(double probability) noexcept nogil:
    return -M_LN2 / log1p(-max(probability, 1e-30))


cdef inline void scatter_by(const Space* space, Genome* child, int first, int last, double scale,
                            uint64_t* rng) noexcept nogil:
    """The gaps between successes are geometric. Many are drawn at a time, with no branch."""
    cdef int t = first - space.min_dist, m = 0, inside = GAPS
    while inside == GAPS and reserve(child, m + GAPS):
        inside = space_out(bits(rng), scale, space.min_dist, t, last, child.tau + m)
        t, m = child.tau[m + GAPS - 1], m + inside
    child.m = m
    if child.m > space.most:
        thin(child, space.most, rng)


cdef void thin(Genome* child, int most, uint64_t* rng) noexcept nogil:
    """Keep a uniformly random subset."""
    cdef int kept = 0, j
    for j in range(child.m):
        if below(rng, child.m - j) < most - kept:
            child.tau[kept] = child.tau[j]
            kept += 1
    child.m = kept


cdef void scatter(const Space* space, Genome* child, int first, int last, double probability,
                  uint64_t* rng) noexcept nogil:
    """Each position from first to last is a changepoint with this probability, if there is room."""
    scatter_by(space, child, first, last, gap_scale(probability), rng)


cdef void random_orders(const Space* space, Genome* child, uint64_t* rng) noexcept nogil:
    cdef int j
    child.n_orders = space.n_orders
    for j in range(space.n_orders):
        child.orders[j] = space.low[j]
        if space.high[j] > space.low[j]:
            child.orders[j] += below(rng, space.high[j] - space.low[j] + 1)


cdef bint mutate_orders(const Space* space, Genome* child, uint64_t* rng) noexcept nogil:
    """Half the time, move every searched order. Returns whether the changepoints mutate."""
    cdef int j, other
    if space.searched == 0 or coin(rng):
        return True
    for j in range(space.n_orders):
        if space.high[j] > space.low[j]:
            other = space.low[j] + below(rng, space.high[j] - space.low[j])
            child.orders[j] = other + (other >= child.orders[j])
    return coin(rng)


cdef class Breeder:
    """A set of genetic operators. Given legal chromosomes, each gives a legal one."""

    cdef Space space
    cdef double p_crossover, p_mutation, p_changepoint
    cdef bint distinct   # the population takes no duplicates
    cdef bint remembers  # breed() may return False in place of a child that was rejected before

    def __init__(self, space, double p_crossover, double p_mutation, double p_changepoint):
        self.space = space_of(space)
        self.p_crossover, self.p_mutation, self.p_changepoint = p_crossover, p_mutation, p_changepoint

    cdef void initialize(self, Genome* child, uint64_t* rng) noexcept nogil:
        pass

    cdef void select(self, const Population* population, uint64_t* rng, int* ranks) noexcept nogil:
        select_parents(population, rng, ranks)

    cdef void crossover(self, const Genome* a, const Genome* b, Genome* child, uint64_t* rng) noexcept nogil:
        pass

    cdef void mutate(self, Genome* child, uint64_t* rng) noexcept nogil:
        pass

    cdef bint breed(self, const Population* population, Genome* child, uint64_t* rng) noexcept nogil:
        """`rng` is a new stream, whose state is itself random."""
        cdef int ranks[2]
        cdef bint cross = uniform(rng) < self.p_crossover, change = uniform(rng) < self.p_mutation
        cdef uint64_t mutation = bits(rng)  # its own stream: see Island.speculate
        self.select(population, rng, ranks)
        cdef const Genome* a = population.members[min(ranks[0], ranks[1])]
        cdef const Genome* b = population.members[max(ranks[0], ranks[1])]
        if cross:
            self.crossover(a, b, child, rng)
        else:
            copy(child, a)
        if change or (self.distinct and self.p_mutation > 0 and (same(child, a) or same(child, b))):
            self.mutate(child, &mutation)
        return True

    cdef void forget(self, bint risen) noexcept nogil:
        """A chromosome has joined. If the worst score has `risen`, so might any that was rejected."""

    def offspring(self, uint64_t seed, *parents):
        """initialize() of no parent, mutate() of one, or crossover() of two."""
        cdef Genomes genomes = Genomes(3)
        cdef Genome* child = genomes.items
        for i, parent in enumerate(parents):
            read(child + <int>i + (len(parents) == 2), parent)
        if len(parents) == 2:
            self.crossover(child + 1, child + 2, child, &seed)
        elif parents:
            self.mutate(child, &seed)
        else:
            self.initialize(child, &seed)
        return written(child, &self.space)
