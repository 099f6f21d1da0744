"""A population that stays ranked, best first."""

from libc.stdint cimport uint64_t
from libc.string cimport memmove

from cpga._numerics.rng cimport below, bits, scaled


cdef struct Population:
    int size
    Genome** members
    double* scores
    int leaders   # members tied for best
    int eligible  # members better than the worst
    uint64_t keys  # the stream from which a new chromosome draws its key


cdef inline int rank_of(const Population* population, int size, double score,
                        bint after_ties) noexcept nogil:
    """By bisection with no branch, since which way it goes cannot be predicted."""
    cdef int low = 0, half
    cdef double middle
    while size > 0:
        half = size >> 1
        middle = population.scores[low + half]
        low += (size - half) & -<int>(middle <= score if after_ties else middle < score)
        size = half
    return low


cdef inline Genome* replace_worst(Population* population, Genome* child) noexcept nogil:
    """Returns the member that left, whose memory the caller now has."""
    cdef int last = population.size - 1, rank = rank_of(population, last, child.score, True)
    cdef Genome* worst = population.members[last]
    cdef double highest = population.scores[last]
    if rank and population.scores[rank - 1] == child.score and same(population.members[rank - 1], child):
        child.key = population.members[rank - 1].key
    else:
        child.key = bits(&population.keys)
    memmove(population.members + rank + 1, population.members + rank, (last - rank) * sizeof(Genome*))
    memmove(population.scores + rank + 1, population.scores + rank, (last - rank) * sizeof(double))
    population.members[rank], population.scores[rank] = child, child.score
    if 0 < rank and child.score < highest == population.scores[last]:  # the usual case, among copies
        population.leaders += child.score == population.scores[0]
        population.eligible += 1
    else:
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
    cdef int better, worse, size = population.size
    # Where ties are few, any pair will do. Otherwise none need begin with the worst or end with the best.
    while 2LL * population.eligible * (size - population.leaders) > <long long>size * size:
        word = bits(rng)
        better, worse = scaled(word, size), scaled(word >> 32, size)
        if population.scores[better] != population.scores[worse]:
            return min(better, worse)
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
