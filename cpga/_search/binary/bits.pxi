"""A generational genetic algorithm on one bit a position, with the defaults of R's GA package.

A member is kept as the list of its set bits, which is what a scorer reads.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, NAN
from libc.stdint cimport uint64_t
from libc.string cimport memcmp, memcpy, memmove

from cpga._runtime cimport Scratch, address
from cpga._numerics.rng cimport below, bits, scaled, uniform


cdef struct Ranked:
    double score
    int member


cdef void merge_sort(Ranked* items, Ranked* spare, int size) noexcept nogil:
    cdef int half = size // 2, i = 0, j = half, k
    cdef Ranked item
    if size <= 12:
        for j in range(1, size):
            item, k = items[j], j
            while k and item.score < items[k - 1].score:
                items[k] = items[k - 1]
                k -= 1
            items[k] = item
        return
    merge_sort(items, spare, half)
    merge_sort(items + half, spare, size - half)
    if items[half - 1].score <= items[half].score:
        return
    memcpy(spare, items, half * sizeof(Ranked))
    while i < half:
        if j < size and items[j].score < spare[i].score:
            items[i + j - half] = items[j]
            j += 1
        else:
            items[i + j - half] = spare[i]
            i += 1


cdef inline bint among(const Ranked* items, int count, int member) noexcept nogil:
    cdef int i
    for i in range(count):
        if items[i].member == member:
            return True
    return False


cdef inline int bits_below(const Genome* genome, int t) noexcept nogil:
    cdef int low = 0, size = genome.m, half
    while size > 0:
        half = size >> 1
        low += (size - half) * (genome.tau[low + half] < t)
        size = half
    return low


cdef inline void flip(Genome* genome, int t) noexcept nogil:
    cdef int j = bits_below(genome, t)
    if j < genome.m and genome.tau[j] == t:
        remove(genome, j)
    elif reserve(genome, genome.m + 1):
        memmove(genome.tau + j + 1, genome.tau + j, (genome.m - j) * sizeof(int))
        genome.tau[j] = t
        genome.m += 1


@cython.final
cdef class BinaryIsland:
    """Bit t of a member says whether t is a changepoint; bit 0 is never set."""

    cdef readonly Evaluator evaluator
    cdef int n, size, elite, migrants, ripe
    cdef double p_crossover, p_mutation
    cdef uint64_t rng
    cdef Genome* members
    cdef Genome* children
    cdef Ranked* ranked     # of the members; in order, best first, only after rank()
    cdef Ranked* next
    cdef Ranked* spare
    cdef Genomes genomes
    cdef Scratch memory

    def __init__(self, Evaluator evaluator, int size, double p_crossover, double p_mutation,
                 uint64_t seed):
        self.evaluator, self.size, self.rng, self.n = evaluator, size, seed, evaluator.space.n
        self.p_crossover, self.p_mutation = p_crossover, p_mutation
        self.elite, self.migrants = max(1, round(0.05 * size)), max(1, round(0.1 * size))
        self.genomes, self.memory = Genomes(2 * size), Scratch(evaluator.watch)
        self.ranked = <Ranked*>self.memory.doubles(8 * size)
        evaluator.watch.check()
        self.members, self.children = self.genomes.items, self.genomes.items + size
        self.next, self.spare = self.ranked + size, self.ranked + 2 * size
        cdef int i, j
        for i in range(2 * size):
            self.ranked[i] = Ranked(INFINITY, i % size)
            self.genomes.items[i].n_orders = evaluator.space.n_orders
            for j in range(evaluator.space.n_orders):
                self.genomes.items[i].orders[j] = evaluator.space.low[j]

    cdef inline Genome* member(self, int place) noexcept nogil:
        return self.members + self.ranked[place].member

    cdef void populate(self) noexcept nogil:
        cdef uint64_t word = 0
        cdef int i, t
        for i in range(self.size):
            for t in range(self.n):
                word = word >> 1 if t & 63 else bits(&self.rng)
                if word & 1 and t:
                    push(self.members + i, t)
            self.ranked[i].score = evaluate(self.evaluator, self.members + i, INFINITY)
            if self.evaluator.stopped:
                break

    cdef inline void rank(self) noexcept nogil:
        merge_sort(self.ranked, self.spare, self.size)

    cdef inline int fittest(self) noexcept nogil:
        cdef int best = 0, i
        for i in range(1, self.size):
            if self.ranked[i].score < self.ranked[best].score:
                best = i
        return best

    cdef inline int select(self) noexcept nogil:
        """R's linear ranking is nearly uniform: the best is 1 + 2 / size times as likely as the worst.

        That is a member drawn at random, or once in size + 1 times the better of two. So no
        generation needs sorting.
        """
        cdef uint64_t word = bits(&self.rng)
        cdef int a = scaled(word, self.size), b
        if scaled(word >> 32, self.size + 1):
            return a
        b = below(&self.rng, self.size - 1)
        b += b >= a
        return b if self.ranked[b].score < self.ranked[a].score else a

    cdef inline void bear(self, int i, int first, int second, int early, int late,
                          bint crossed) noexcept nogil:
        """Child i: the first parent's `early` bits, then the second's but for its first `late`.

        It may be mutated. A child that no operator touched is `ripe` for the elite.
        """
        cdef Genome* child = self.children + i
        cdef const Genome* head = self.member(first)
        cdef const Genome* tail = self.member(second)
        cdef size_t before = early * sizeof(int), after = (tail.m - late) * sizeof(int)
        self.next[i] = Ranked(NAN, i)
        if not reserve(child, early + tail.m - late):
            return
        memcpy(child.tau, head.tau, before)
        memcpy(child.tau + early, tail.tau + late, after)
        child.m = early + tail.m - late
        if uniform(&self.rng) < self.p_mutation:
            flip(child, 1 + below(&self.rng, self.n - 1))
            return
        if not crossed:
            self.spare[self.ripe] = Ranked(self.ranked[second].score, i)
            self.ripe += 1
        # A parent's twin needs no score of its own.
        if child.m == head.m and memcmp(head.tau + early, tail.tau + late, after) == 0:
            self.next[i].score = self.ranked[first].score
        elif early == late and memcmp(head.tau, tail.tau, before) == 0:
            self.next[i].score = self.ranked[second].score

    cdef int find_elite(self, Ranked* elite) noexcept nogil:
        """List the best distinct members, best first, and return their number."""
        cdef int count = 0, place, i, k
        cdef double score
        for place in range(self.size):
            score = self.ranked[place].score
            if count == self.elite and score >= elite[count - 1].score:
                continue
            k = count
            while k and score < elite[k - 1].score:
                k -= 1
            i = k - 1
            while (i >= 0 and elite[i].score == score
                   and not same(self.members + elite[i].member, self.member(place))):
                i -= 1
            if i >= 0 and elite[i].score == score:
                continue
            count += count < self.elite
            for i in range(count - 1, k, -1):
                elite[i] = elite[i - 1]
            elite[k] = self.ranked[place]
        return count

    cdef void keep_elite(self) noexcept nogil:
        """The best distinct parents replace the worst ripe children, and then any others."""
        cdef Ranked* elite = self.spare + self.size
        cdef int kept, other = 0, slot
        merge_sort(self.spare, self.spare + self.size, self.ripe)
        for kept in range(self.find_elite(elite)):
            if kept < self.ripe:
                slot = self.spare[self.ripe - 1 - kept].member
            else:
                while among(self.spare, self.ripe, other):
                    other += 1
                slot, other = other, other + 1
            copy(self.children + slot, self.members + elite[kept].member)
            self.next[slot].score = elite[kept].score

    cdef void generation(self) noexcept nogil:
        cdef int i, a, b, cut, early, late
        self.ripe = 0
        for i in range(0, self.size, 2):
            a, b, cut = self.select(), self.select(), 0
            if uniform(&self.rng) < self.p_crossover:
                cut = 1 + below(&self.rng, self.n)
            early, late = bits_below(self.member(a), cut), bits_below(self.member(b), cut)
            self.bear(i, a, b, early, late, cut)
            if i + 1 < self.size:
                self.bear(i + 1, b, a, late, early, cut)
        self.keep_elite()
        for i in range(self.size):
            if self.next[i].score != self.next[i].score:
                self.next[i].score = evaluate(self.evaluator, self.children + i, INFINITY)
        self.members, self.children = self.children, self.members
        self.ranked, self.next = self.next, self.ranked

    def advance(self, int generations):
        """Populate if `generations` is 0. Returns the best score after each generation."""
        bests = np.empty(max(1, generations))
        cdef double* best = <double*>address(bests)
        cdef int g
        with nogil:
            if generations == 0:
                self.populate()
            best[0] = self.ranked[self.fittest()].score
            for g in range(generations):
                self.generation()
                best[g] = self.ranked[self.fittest()].score
                if self.evaluator.stopped:
                    break
        return bests

    def receive(self, BinaryIsland donor):
        """After depart(): each migrant takes the place of a random member outside the elite."""
        cdef int free = self.size - self.elite, rank, i
        cdef Ranked taken
        for i in range(min(free, donor.migrants)):
            rank = self.elite + below(&self.rng, free)
            copy(self.member(rank), donor.children + i)
            taken, free = Ranked(donor.next[i].score, self.ranked[rank].member), free - 1
            self.ranked[rank] = self.ranked[self.elite + free]
            self.ranked[self.elite + free] = taken

    def depart(self):
        """Set copies of the best tenth aside, where the next children will be."""
        cdef int i
        self.rank()
        for i in range(self.migrants):
            copy(self.children + i, self.member(i))
            self.next[i].score = self.ranked[i].score

    def best(self):
        cdef int place = self.fittest()
        return self.ranked[place].score, written(self.member(place), &self.evaluator.space)

    def packed(self):
        """As Island.packed. It reorders the members, so it is for the end of a search."""
        self.rank()
        genes = []
        for i in range(self.size):
            tau, orders = written(self.member(i), &self.evaluator.space)
            genes += [len(tau), *orders, *tau]
        return np.array([self.ranked[i].score for i in range(self.size)]), np.array(genes, np.intc)


def note(Record record, bests):
    """Add an array of best scores to the record."""
    cdef const double* best = <double*>address(bests)
    for g in range(len(bests)):
        record.add(best[g])
