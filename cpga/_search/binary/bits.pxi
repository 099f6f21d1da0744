"""A generational genetic algorithm on one bit a position, with the defaults of R's GA package."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, NAN
from libc.stdint cimport uint64_t
from libc.string cimport memcmp, memcpy

from cpga._runtime cimport Scratch, address, lowest_bit
from cpga._numerics.rng cimport below, bits, uniform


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


@cython.final
cdef class BinaryIsland:
    """Bit t of a member says whether t is a changepoint; bit 0 is never set."""

    cdef readonly Evaluator evaluator
    cdef int n, size, words, elite, ripe
    cdef double p_crossover, p_mutation
    cdef uint64_t rng
    cdef uint64_t* members
    cdef uint64_t* children
    cdef Ranked* ranked     # of the members, best first
    cdef Ranked* next
    cdef Ranked* spare
    cdef Genomes genomes
    cdef Scratch memory

    def __init__(self, Evaluator evaluator, int size, double p_crossover, double p_mutation,
                 uint64_t seed):
        self.evaluator, self.size, self.rng, self.n = evaluator, size, seed, evaluator.space.n
        self.p_crossover, self.p_mutation = p_crossover, p_mutation
        self.words, self.elite = (self.n + 63) // 64, max(1, round(0.05 * size))
        self.genomes, self.memory = Genomes(1), Scratch(evaluator.watch)
        cdef size_t block = <size_t>(size + 1) * self.words  # one spare, for an odd size
        self.members = <uint64_t*>self.memory.doubles(2 * block + 8 * (size + 1))
        evaluator.watch.check()
        if not reserve(self.genomes.items, self.n):
            raise MemoryError
        self.children = self.members + block
        self.ranked = <Ranked*>(self.children + block)
        self.next, self.spare = self.ranked + size + 1, self.ranked + 2 * (size + 1)
        for j in range(evaluator.space.n_orders):
            self.genomes.items.orders[j] = evaluator.space.low[j]

    cdef inline uint64_t* member(self, int rank) noexcept nogil:
        return self.members + <size_t>self.ranked[rank].member * self.words

    cdef Genome* decode(self, const uint64_t* member) noexcept nogil:
        cdef Genome* genome = self.genomes.items
        cdef int* tau = genome.tau
        cdef int m = 0, w
        cdef uint64_t word
        for w in range(self.words):
            word = member[w]
            while word:
                tau[m] = 64 * w + lowest_bit(word)
                m += 1
                word &= word - 1
        genome.m = m
        return genome

    cdef inline double score(self, const uint64_t* member) noexcept nogil:
        return evaluate(self.evaluator, self.decode(member), INFINITY)

    cdef void populate(self) noexcept nogil:
        cdef uint64_t* member
        cdef int i, w
        for i in range(self.size):
            member = self.members + <size_t>i * self.words
            for w in range(self.words):
                member[w] = bits(&self.rng)
            member[0] &= ~1ULL
            member[self.words - 1] &= ~0ULL >> (64 * self.words - self.n)
            self.ranked[i] = Ranked(self.score(member), i)
        merge_sort(self.ranked, self.spare, self.size)

    cdef inline int select(self) noexcept nogil:
        """R's linear ranking is nearly uniform: the best is 1 + 2 / size times as likely as the worst."""
        cdef int a = below(&self.rng, self.size), b
        if below(&self.rng, self.size + 1):
            return a
        b = below(&self.rng, self.size - 1)
        return a if b >= a else b

    cdef inline void bear(self, int i, int first, int second, int cut) noexcept nogil:
        """Child i: the first parent's bits below the cut and the second's from it, perhaps mutated.

        A cut below 0 is no crossover. A child that no operator touched is `ripe` for the elite.
        """
        cdef uint64_t* child = self.children + <size_t>i * self.words
        cdef const uint64_t* head = self.member(first)
        cdef const uint64_t* tail = self.member(second)
        cdef bint mutated = uniform(&self.rng) < self.p_mutation
        if cut < 0 and not mutated:
            self.spare[self.ripe] = Ranked(self.ranked[second].score, i)
            self.ripe += 1
        cut = max(cut, 0)
        cdef uint64_t mask = (1ULL << (cut & 63)) - 1, from_head = 0, from_tail = 0
        cdef int w, t
        for w in range(cut >> 6):
            child[w] = head[w]
            from_tail |= head[w] ^ tail[w]
        for w in range(cut >> 6, self.words):
            child[w] = (head[w] & mask) | (tail[w] & ~mask)
            from_head |= child[w] ^ head[w]
            from_tail |= child[w] ^ tail[w]
            mask = 0
        self.next[i] = Ranked(NAN, i)
        if mutated:
            t = 1 + below(&self.rng, self.n - 1)
            child[t >> 6] ^= 1ULL << (t & 63)
        elif from_head == 0 or from_tail == 0:  # a parent's twin needs no score of its own
            self.next[i].score = self.ranked[second if from_head else first].score

    cdef void keep_elite(self) noexcept nogil:
        """The best distinct parents replace the worst ripe children, and then any others."""
        cdef size_t size = self.words * sizeof(uint64_t)
        cdef int rank, kept = 0, other = 0, i, slot
        merge_sort(self.spare, self.spare + self.size, self.ripe)
        for rank in range(self.size):
            i = rank - 1
            while (i >= 0 and self.ranked[i].score == self.ranked[rank].score
                   and memcmp(self.member(i), self.member(rank), size)):
                i -= 1
            if i >= 0 and self.ranked[i].score == self.ranked[rank].score:
                continue
            if kept < self.ripe:
                slot = self.spare[self.ripe - 1 - kept].member
            else:
                while among(self.spare, self.ripe, other):
                    other += 1
                slot, other = other, other + 1
            memcpy(self.children + <size_t>slot * self.words, self.member(rank), size)
            self.next[slot].score, kept = self.ranked[rank].score, kept + 1
            if kept == self.elite:
                return

    cdef void generation(self) noexcept nogil:
        cdef int i, a, b, cut
        self.ripe = 0
        for i in range(0, self.size, 2):
            a, b, cut = self.select(), self.select(), -1
            if uniform(&self.rng) < self.p_crossover:
                cut = 1 + below(&self.rng, self.n)
            self.bear(i, a, b, cut)
            if i + 1 < self.size:
                self.bear(i + 1, b, a, cut)
        self.keep_elite()
        for i in range(self.size):
            if self.next[i].score != self.next[i].score:
                self.next[i].score = self.score(self.children + <size_t>i * self.words)
        self.members, self.children = self.children, self.members
        self.ranked, self.next = self.next, self.ranked
        merge_sort(self.ranked, self.spare, self.size)

    def advance(self, int generations):
        """Populate if `generations` is 0. Returns the best score after each generation."""
        bests = np.empty(max(1, generations))
        cdef double* best = <double*>address(bests)
        cdef int g
        with nogil:
            if generations == 0:
                self.populate()
            best[0] = self.ranked.score
            for g in range(generations):
                self.generation()
                best[g] = self.ranked.score
                if self.evaluator.stopped:
                    break
        return bests

    def emigrants(self):
        """The best tenth, as (score, bits)."""
        return [(self.ranked[i].score, (<char*>self.member(i))[:8 * self.words])
                for i in range(max(1, round(0.1 * self.size)))]

    def receive(self, migrants):
        """Each takes the place of a random member outside the elite."""
        cdef bytes genes
        cdef int free = self.size - self.elite, rank
        cdef Ranked taken
        for score, genes in migrants[:free]:
            rank = self.elite + below(&self.rng, free)
            memcpy(self.member(rank), <char*>genes, 8 * self.words)
            taken, free = Ranked(score, self.ranked[rank].member), free - 1
            self.ranked[rank] = self.ranked[self.elite + free]
            self.ranked[self.elite + free] = taken
        merge_sort(self.ranked, self.spare, self.size)

    def best(self):
        return self.ranked.score, written(self.decode(self.member(0)), &self.evaluator.space)

    def packed(self):
        genes = []
        for i in range(self.size):
            tau, orders = written(self.decode(self.member(i)), &self.evaluator.space)
            genes += [len(tau), *orders, *tau]
        return np.array([self.ranked[i].score for i in range(self.size)]), np.array(genes, np.intc)


def note(Record record, bests):
    """Add an array of best scores to the record."""
    cdef const double* best = <double*>address(bests)
    for g in range(len(bests)):
        record.add(best[g])
