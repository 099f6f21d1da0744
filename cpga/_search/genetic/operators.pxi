"""One generation's breeding, and the operators of the changepointGA package."""

cimport cython
from libc.math cimport ceil, floor, log1p, log2
from libc.string cimport memcpy

from cpga._numerics.rng cimport below, bits, coin, uniform

cdef double LOG2[1025]
for entry in range(1025):
    LOG2[entry] = log2(1 + entry / 1024.0)


cdef inline double exponential(uint64_t half) noexcept nogil:
    """-log2 of a uniform number of 32 bits, to 2e-7: its exponent, and a table for its mantissa."""
    cdef double u = <long long>((half & 0xFFFFFFFFULL) | 1)
    cdef uint64_t word
    memcpy(&word, &u, 8)
    cdef int i = (word >> 42) & 1023
    cdef double between = <long long>(word & 0x3FFFFFFFFFFULL) * (1.0 / 4398046511104.0)
    return 1055 - <int>(word >> 52) - LOG2[i] - between * (LOG2[i + 1] - LOG2[i])


cdef inline double gap_scale(double probability) noexcept nogil:
    return -0.6931471805599453 / log1p(-probability) if probability > 0 else 1e300


cdef inline void scatter_by(const Space* space, Genome* child, int first, int last, double scale,
                            uint64_t* rng) noexcept nogil:
    """The gaps between successes are geometric. Eight are drawn at a time, with no branch."""
    cdef uint64_t state = rng[0], word
    cdef long long t = first - space.min_dist
    cdef int m = 0, step = space.min_dist, i, inside = 8
    cdef int* tau
    scale = min(scale, 1e15)
    while inside == 8 and reserve(child, m + 8):
        tau, inside = child.tau + m, 0
        for i in range(4):
            word = bits(&state)
            t += step + <long long>(scale * exponential(word))
            tau[2 * i], inside = <int>t, inside + (t <= last)
            t += step + <long long>(scale * exponential(word >> 32))
            tau[2 * i + 1], inside = <int>t, inside + (t <= last)
        m += inside
    child.m, rng[0] = m, state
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

    cdef void breed(self, const Population* population, Genome* child, uint64_t* rng) noexcept nogil:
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

    cdef int brood(self, const Population* clones, uint64_t rng) noexcept nogil:
        return -1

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


cdef inline void paper_crossover(const Space* space, const Genome* a, const Genome* b, Genome* child,
                                 uint64_t* rng) noexcept nogil:
    """The package's walk along the parents' union. It seldom reaches the last changepoint."""
    cdef uint64_t coins = bits(rng)
    cdef int i = 0, j = 0, k = 0, m = 0, left = 63, s, t
    copy_orders(child, a if coins >> 63 else b)
    child.m = 0
    if not reserve(child, a.m + b.m):
        return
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
        return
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


@cython.final
cdef class PaperBreeder(Breeder):
    cdef double scale

    def __init__(self, space, double p_crossover, double p_mutation, double p_changepoint):
        super().__init__(space, p_crossover, p_mutation, p_changepoint)
        self.scale = gap_scale(p_changepoint)

    cdef inline void redraw(self, Genome* child, uint64_t* rng) noexcept nogil:
        scatter_by(&self.space, child, 1 + self.space.min_dist,
                   self.space.n - self.space.min_dist - 1, self.scale, rng)

    cdef void initialize(self, Genome* child, uint64_t* rng) noexcept nogil:
        random_orders(&self.space, child, rng)
        self.redraw(child, rng)

    cdef void crossover(self, const Genome* a, const Genome* b, Genome* child, uint64_t* rng) noexcept nogil:
        paper_crossover(&self.space, a, b, child, rng)

    cdef void mutate(self, Genome* child, uint64_t* rng) noexcept nogil:
        if mutate_orders(&self.space, child, rng):
            self.redraw(child, rng)

    cdef void breed(self, const Population* population, Genome* child, uint64_t* rng) noexcept nogil:
        if self.space.searched:
            Breeder.breed(self, population, child, rng)
            return
        # With fixed orders a mutant owes nothing to its parents, so they need not be chosen.
        cdef int ranks[2]
        cdef double u = uniform(rng)
        if u < self.p_mutation:
            copy_orders(child, population.members[0])
            self.redraw(child, rng)
            return
        select_parents(population, rng, ranks)
        if u - self.p_mutation < self.p_crossover * (1 - self.p_mutation):
            paper_crossover(&self.space, population.members[ranks[0]], population.members[ranks[1]],
                            child, rng)
        else:
            copy(child, population.members[min(ranks[0], ranks[1])])

    cdef int brood(self, const Population* clones, uint64_t rng) noexcept nogil:
        """It draws as breed() does. Crossover tosses at most one coin for each changepoint."""
        cdef int ranks[2]
        cdef int m = clones.members[0].m
        cdef double u = uniform(&rng)
        if u < self.p_mutation or self.space.searched or m > 8:
            return -1
        select_among_equals(clones, &rng, ranks)
        cdef int coins = bits(&rng) & ((1 << m) - 1)
        return (1 + coins) * (u - self.p_mutation < self.p_crossover * (1 - self.p_mutation))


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
