# A population that stays ranked, best first.
from libc.stdint cimport uint64_t
from libc.string cimport memmove

from cpga._numerics.rng cimport below, bits, scaled


cdef struct Population:
    int size
    Genome** members
    double* scores
    int leaders   # members tied for best
    int eligible  # members better than the worst


cdef inline int rank_of(const Population* population, int size, double score,
                        bint after_ties) noexcept nogil:
    cdef int low = 0, half
    while size > 0:
        half = size >> 1
        if population.scores[low + half] < score or (
                after_ties and population.scores[low + half] == score):
            low += size - half
        size = half
    return low


cdef inline Genome* replace_worst(Population* population, Genome* child) noexcept nogil:
    """Returns the member that left, whose memory the caller now has."""
    cdef int last = population.size - 1, rank = rank_of(population, last, child.score, True)
    cdef Genome* worst = population.members[last]
    memmove(population.members + rank + 1, population.members + rank, (last - rank) * sizeof(Genome*))
    memmove(population.scores + rank + 1, population.scores + rank, (last - rank) * sizeof(double))
    population.members[rank], population.scores[rank] = child, child.score
    population.leaders = rank_of(population, population.size, population.scores[0], True)
    population.eligible = rank_of(population, population.size, population.scores[last], False)
    return worst


cdef inline bint contains(const Population* population, const Genome* genome) noexcept nogil:
    cdef int i
    for i in range(population.size):
        if same(population.members[i], genome):
            return True
    return False


cdef inline int draw_rank(const Population* population, uint64_t* rng) noexcept nogil:
    """A member, with probability proportional to the number of members worse than it.

    That is the better one of a uniformly drawn pair that is not tied.
    """
    cdef uint64_t word
    cdef int better, worse
    while True:
        word = bits(rng)
        better = scaled(word, population.eligible)
        if population.eligible == population.leaders:
            return better
        worse = population.leaders + scaled(word >> 32, population.size - population.leaders)
        if population.scores[better] < population.scores[worse]:
            return better


cdef inline void select_among_equals(const Population* population, uint64_t* rng,
                                     int* ranks) noexcept nogil:
    """For a population in which at most one member is better than the worst."""
    ranks[0] = draw_rank(population, rng) if population.eligible else below(rng, population.size)
    ranks[1] = below(rng, population.size - 1)
    ranks[1] += ranks[1] >= ranks[0]


cdef inline void select_parents(const Population* population, uint64_t* rng, int* ranks) noexcept nogil:
    """Two distinct ranks. Where no member left is better than another, all are equally likely."""
    if population.eligible < 2:
        select_among_equals(population, rng, ranks)
        return
    ranks[0] = draw_rank(population, rng)
    ranks[1] = ranks[0]
    while ranks[1] == ranks[0]:
        ranks[1] = draw_rank(population, rng)
