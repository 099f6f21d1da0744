"""The operators of the changepointGA package."""

cimport cython
from libc.math cimport ceil, floor
from libc.string cimport memset

from cpga._numerics.rng cimport below, bits, coin

cdef enum:
    COUPLES = 128  # that are remembered at once
    TOSSES = 6     # the most coins whose outcomes fit in the bits of a word


cdef struct Couple:
    # Two chromosomes, and which of their children have been rejected.
    uint64_t key
    uint64_t deciding  # a mask of the coins that decide their child
    uint64_t tried     # a bit for each outcome of those


cdef inline int paper_crossover(const Space* space, const Genome* a, const Genome* b, Genome* child,
                                uint64_t coins, uint64_t* rng) noexcept nogil:
    """The package's walk along the parents' union, whose size it returns.

    It tosses a coin for each changepoint that it passes, and seldom reaches the last.
    """
    cdef int i = 0, j = 0, k = 0, m = 0, left = 63, s, t
    copy_orders(child, a if coins >> 63 else b)
    child.m = 0
    if not reserve(child, a.m + b.m):
        return 0
    cdef int* u = child.tau  # the child overwrites the union from behind
    while i < a.m and j < b.m:
        s, t = a.tau[i], b.tau[j]
        u[k] = min(s, t)
        i, j, k = i + (s <= t), j + (t <= s), k + 1
    for i in range(i, a.m):
        u[k] = a.tau[i]
        k += 1
    for j in range(j, b.m):
        u[k] = b.tau[j]
        k += 1
    if k == 0:
        return 0
    t, j = u[0], 1
    while True:
        if left == 0:
            coins, left = bits(rng), 64
        s = coins & 1
        coins, left = coins >> 1, left - 1
        u[m] = t
        m += s
        t += 2 * space.min_dist * s
        if j + 1 >= k or t >= space.n - space.min_dist:
            break
        j += t >= u[j]
        t = u[j]
        j += 1
        if t >= space.n - space.min_dist:
            break
    child.m = m
    if m > space.most:
        thin(child, space.most, rng)
    return k


@cython.final
cdef class PaperBreeder(Breeder):
    """A population soon holds copies of a few chromosomes, so most of their children are repeats."""

    cdef double scale
    # A 32-bit draw below `mutants` gives a mutant, and any other below `crossovers` a crossover.
    cdef uint64_t mutants, crossovers
    cdef Couple couples[COUPLES]
    cdef Couple* latest    # the last child's parents, if they are remembered
    cdef uint64_t outcome  # and its bit in their `tried`

    def __init__(self, space, double p_crossover, double p_mutation, double p_changepoint):
        super().__init__(space, p_crossover, p_mutation, p_changepoint)
        self.scale = gap_scale(p_changepoint)
        self.mutants = round(2**32 * p_mutation)
        self.crossovers = round(2**32 * (p_mutation + (1 - p_mutation) * p_crossover))

    cdef inline void redraw(self, Genome* child, uint64_t* rng) noexcept nogil:
        scatter_by(&self.space, child, 1 + self.space.min_dist,
                   self.space.n - self.space.min_dist - 1, self.scale, rng)

    cdef void initialize(self, Genome* child, uint64_t* rng) noexcept nogil:
        random_orders(&self.space, child, rng)
        self.redraw(child, rng)

    cdef void crossover(self, const Genome* a, const Genome* b, Genome* child, uint64_t* rng) noexcept nogil:
        paper_crossover(&self.space, a, b, child, bits(rng), rng)

    cdef void mutate(self, Genome* child, uint64_t* rng) noexcept nogil:
        if mutate_orders(&self.space, child, rng):
            self.redraw(child, rng)

    cdef bint breed(self, const Population* population, Genome* child, uint64_t* rng) noexcept nogil:
        if self.space.searched:
            return Breeder.breed(self, population, child, rng)
        cdef int ranks[2]
        cdef uint64_t lot = rng[0] >> 32, coins = rng[0] & 0xFFFFFFFFULL
        self.latest = NULL
        if lot < self.mutants:  # With fixed orders a mutant owes nothing to its parents.
            copy_orders(child, population.members[0])
            self.redraw(child, rng)
            return True
        select_parents(population, rng, ranks)
        if lot >= self.crossovers:
            copy(child, population.members[min(ranks[0], ranks[1])])
            return True
        return self.mate(population.members[ranks[0]], population.members[ranks[1]], child, coins, rng)

    cdef inline bint mate(self, const Genome* a, const Genome* b, Genome* child, uint64_t coins,
                          uint64_t* rng) noexcept nogil:
        """Crossover with these first 32 coins, unless that has been tried."""
        cdef uint64_t key = a.key + b.key
        cdef Couple* couple = self.couples + key % COUPLES
        if (couple.key == key) & (couple.tried >> (coins & couple.deciding)):
            return False
        cdef int size = paper_crossover(&self.space, a, b, child, coins | bits(rng) << 32, rng)
        if self.remembers and size <= min(TOSSES + 1, self.space.most):
            if couple.key != key:
                couple[0] = Couple(key, (1 << max(1, size - 1)) - 1, 0)
            self.latest, self.outcome = couple, 1ULL << (coins & couple.deciding)
            couple.tried |= self.outcome
        return True

    cdef void forget(self, bint risen) noexcept nogil:
        if risen:
            memset(self.couples, 0, sizeof(self.couples))
        elif self.latest != NULL:
            self.latest.tried &= ~self.outcome


@cython.final
cdef class AmocBreeder(Breeder):
    """Exactly one changepoint, within the middle 90% of the series."""

    cdef int first, last

    def __init__(self, space, double p_crossover, double p_mutation, double p_changepoint):
        super().__init__(space, p_crossover, p_mutation, p_changepoint)
        self.first = max(self.space.min_dist, <int>floor(0.05 * self.space.n))
        self.last = min(self.space.n - self.space.min_dist, <int>ceil(0.95 * self.space.n))

    cdef void place(self, Genome* child, int t) noexcept nogil:
        child.m = 0
        push(child, max(self.first, min(self.last, t)))

    cdef void initialize(self, Genome* child, uint64_t* rng) noexcept nogil:
        random_orders(&self.space, child, rng)
        self.place(child, self.first + below(rng, self.last - self.first + 1))

    cdef void crossover(self, const Genome* a, const Genome* b, Genome* child, uint64_t* rng) noexcept nogil:
        cdef int total = a.tau[0] + b.tau[0]
        copy_orders(child, a if coin(rng) else b)
        self.place(child, total // 2 + (total % 4 == 3))  # halves round to even

    cdef void mutate(self, Genome* child, uint64_t* rng) noexcept nogil:
        if mutate_orders(&self.space, child, rng):
            self.place(child, child.tau[0] + (1 if coin(rng) else -1) * self.space.min_dist)
