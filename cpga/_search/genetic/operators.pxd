from libc.stdint cimport uint64_t


cdef class Breeder:
    # A set of genetic operators. Given legal chromosomes, each gives a legal one.
    cdef Space space
    cdef double p_crossover, p_mutation, p_changepoint
    cdef bint distinct  # the population takes no duplicates
    cdef bint remembers
    cdef void initialize(self, Genome* child, uint64_t* rng) noexcept nogil
    cdef void select(self, const Population* population, uint64_t* rng, int* ranks) noexcept nogil
    cdef void crossover(self, const Genome* a, const Genome* b, Genome* child, uint64_t* rng) noexcept nogil
    cdef void mutate(self, Genome* child, uint64_t* rng) noexcept nogil
    # `rng` is a new stream, whose state is itself random. If the breeder `remembers`, it may return
    # False in place of a child that the population has rejected before.
    cdef bint breed(self, const Population* population, Genome* child, uint64_t* rng) noexcept nogil
    # A chromosome has joined: perhaps the last child. If the worst score has `risen`, so might any other.
    cdef void forget(self, bint risen) noexcept nogil


cdef void random_orders(const Space* space, Genome* child, uint64_t* rng) noexcept nogil
cdef void scatter(const Space* space, Genome* child, int first, int last, double probability,
                  uint64_t* rng) noexcept nogil
