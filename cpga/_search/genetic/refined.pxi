"""The refined operators: crossovers that keep what parents agree on, and small mutations."""

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport uint64_t

from cpga._contract.scorer cimport packed
from cpga._runtime cimport address
from cpga._numerics.rng cimport below, coin, uniform


cdef void insert(Genome* child, const Space* space, int t, uint64_t* rng) noexcept nogil:
    """Add t, in place of any changepoint that is too near, or of a random one if there is no room."""
    cdef int j = 0, i
    if t < space.min_dist or t > space.n - space.min_dist or space.most == 0:
        return
    while j < child.m and child.tau[j] <= t - space.min_dist:
        j += 1
    while j < child.m and child.tau[j] < t + space.min_dist:
        remove(child, j)
    if child.m == space.most:
        i = below(rng, child.m)
        remove(child, i)
        j -= i < j
    if reserve(child, child.m + 1):
        for i in range(child.m, j, -1):
            child.tau[i] = child.tau[i - 1]
        child.tau[j] = t
        child.m += 1


cdef inline int distance(uint64_t* rng, int longest) noexcept nogil:
    """From 1 to `longest`, each scale as likely as another, with a random sign."""
    cdef int size = <int>exp(uniform(rng) * log(longest + 1))
    return size if coin(rng) else -size


@cython.final
cdef class RefinedBreeder(Breeder):
    cdef const int* hints  # increasing positions where the objective sees some sign of a change
    cdef int n_hints
    cdef object hint_array

    def __init__(self, space, double p_crossover, double p_mutation, double p_changepoint, hints=()):
        super().__init__(space, p_crossover, p_mutation, p_changepoint)
        self.distinct = True
        self.hint_array, self.n_hints = packed(hints), len(hints)
        self.hints = <int*>address(self.hint_array)

    cdef void initialize(self, Genome* child, uint64_t* rng) noexcept nogil:
        random_orders(&self.space, child, rng)
        scatter(&self.space, child, self.space.min_dist, self.space.n - self.space.min_dist,
                self.p_changepoint * uniform(rng), rng)

    cdef void crossover(self, const Genome* a, const Genome* b, Genome* child, uint64_t* rng) noexcept nogil:
        cdef int i = 0, j = 0, s, t
        copy_orders(child, a if coin(rng) else b)
        child.m = 0
        if coin(rng):  # one parent up to a time, the other after it
            if coin(rng):
                a, b = b, a
            t = below(rng, self.space.n)
            for i in range(a.m):
                if a.tau[i] <= t:
                    append(child, &self.space, a.tau[i])
            for j in range(b.m):
                if b.tau[j] > t:
                    append(child, &self.space, b.tau[j])
            return
        while i < a.m or j < b.m:  # each position from either parent
            s, t = boundary(a, &self.space, i), boundary(b, &self.space, j)
            if s == t or coin(rng):
                append(child, &self.space, min(s, t))
            i, j = i + (s <= t), j + (t <= s)

    cdef void add(self, Genome* child, bint pair, uint64_t* rng) noexcept nogil:
        cdef int t, other, i
        if self.n_hints and below(rng, 4):
            i = below(rng, self.n_hints)
            t, other = self.hints[i], self.hints[max(0, min(self.n_hints - 1, i + distance(rng, 12)))]
        else:
            t = below(rng, self.space.n)
            other = t + distance(rng, self.space.n // 3)
        insert(child, &self.space, t, rng)
        if pair:
            insert(child, &self.space, other, rng)

    cdef void step_order(self, Genome* child, uint64_t* rng) noexcept nogil:
        cdef int chosen = below(rng, self.space.searched), j, step
        for j in range(self.space.n_orders):
            if self.space.high[j] > self.space.low[j]:
                if chosen == 0 or below(rng, max(4, self.space.searched)) == 0:
                    step = 1 if coin(rng) else -1
                    if not self.space.low[j] <= child.orders[j] + step <= self.space.high[j]:
                        step = -step
                    child.orders[j] += step
                chosen -= 1

    cdef void move(self, Genome* child, uint64_t* rng) noexcept nogil:
        cdef int kind = below(rng, 12 if self.space.searched else 10), j, t, room
        if kind >= 10:
            self.step_order(child, rng)
            return
        if kind >= 6 or child.m == 0:
            self.add(child, kind & 1, rng)
            return
        j = below(rng, child.m)
        t = child.tau[j]
        room = boundary(child, &self.space, j + 1) - boundary(child, &self.space, j - 1)
        remove(child, j)  # a drop, unless something is put back
        if kind < 3:  # shift
            insert(child, &self.space, t + distance(rng, max(2, room // 2)), rng)
        elif kind == 4 and j < child.m:  # drop a pair, or merge it
            t += below(rng, child.tau[j] - t + 1)
            remove(child, j)
            if coin(rng):
                insert(child, &self.space, t, rng)
        elif kind == 5:  # swap for one elsewhere
            self.add(child, False, rng)

    cdef void mutate(self, Genome* child, uint64_t* rng) noexcept nogil:
        self.move(child, rng)
        while below(rng, 4) == 0:
            self.move(child, rng)
