from libc.stdint cimport uint64_t

cdef enum:
    BROODS = 257  # a parent's copy, or the coins that decide on each of 8 changepoints


cdef class Breeder:
    # A set of genetic operators. Given legal chromosomes, each gives a legal one.
    cdef Space space
    cdef double p_crossover, p_mutation, p_changepoint
    cdef bint distinct  # the population takes no duplicates
    cdef void initialize(self, Genome* child, uint64_t* rng) noexcept nogil
    cdef void select(self, const Population* population, uint64_t* rng, int* ranks) noexcept nogil
    cdef void crossover(self, const Genome* a, const Genome* b, Genome* child, uint64_t* rng) noexcept nogil
    cdef void mutate(self, Genome* child, uint64_t* rng) noexcept nogil
    cdef void breed(self, const Population* population, Genome* child, uint64_t* rng) noexcept nogil
    # For a population of clones: a number below BROODS that determines the child which breed() would
    # give from this stream, or -1 if there is none.
    cdef int brood(self, const Population* clones, uint64_t rng) noexcept nogil


cdef void random_orders(const Space* space, Genome* child, uint64_t* rng) noexcept nogil
cdef void scatter(const Space* space, Genome* child, int first, int last, double probability,
                  uint64_t* rng) noexcept nogil
