"""One population under steady-state replacement: the basic search, and each island of the other."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from cpga._runtime cimport Scratch, address
from cpga._numerics.rng cimport below, bits

from cpga._contract.scorer import PythonScorer

cdef enum:
    QUEUE = 8


def island_seeds(seed, int count):
    """Unrelated states for so many streams, from a whole number of any size."""
    cdef uint64_t state = 0
    for shift in range(0, seed.bit_length() + 1, 64):
        state = bits(&state) ^ <uint64_t>(seed >> shift & 0xFFFFFFFFFFFFFFFF)
    state = bits(&state)
    return [bits(&state) for _ in range(count)]


cdef void speculate(Island self) noexcept nogil:
    """Announce the child, and those that come next if the population stays as it is.

    Each generation draws from a stream of its own, so a guess that turns out wrong changes nothing
    and spoils no later guess.
    """
    cdef uint64_t ahead = self.rng, stream
    cdef int wanted = self.evaluator.scorer.lookahead
    if not self.evaluator.announce(self.child):
        return
    for _ in range(40 * wanted):
        stream = bits(&ahead)
        self.breeder.breed(&self.population, self.guess, &stream)
        wanted -= self.evaluator.announce(self.guess)
        if wanted == 0:
            break


cdef void breed_ahead(Island self) noexcept nogil:
    """Take the child from a queue, so that worker processes can score those behind it.

    While the population changes fast most guesses are wrong, but a queue's children are certain.
    Its length is fixed, so that n_jobs cannot change a result.
    """
    cdef uint64_t stream
    cdef Genome* slot
    while self.bred < self.taken + QUEUE:
        stream, slot = bits(&self.rng), self.queue + self.bred % QUEUE
        self.breeder.breed(&self.population, slot, &stream)
        if self.evaluator.scorer.lookahead:
            self.evaluator.announce(slot)
        self.bred += 1
    copy(self.child, self.queue + self.taken % QUEUE)
    self.taken += 1


cdef void take_in(Island self) noexcept nogil:
    """Put the child in the worst member's place. A migrant may be worse still."""
    self.breeder.forget(self.child.score > self.population.scores[self.population.size - 1])
    self.child = replace_worst(&self.population, self.child)


cdef void admit(Island self) noexcept nogil:
    if self.polisher is not None and self.child.score < self.population.scores[0] - 1e-5:
        self.polisher.polish(self.child)
    if not (self.breeder.distinct and contains(&self.population, self.child)):
        take_in(self)


cdef inline void generation(Island self) noexcept nogil:
    cdef uint64_t stream
    cdef double worst = self.population.scores[self.population.size - 1]
    if self.queue != NULL:
        breed_ahead(self)
    else:
        stream = bits(&self.rng)
        if not self.breeder.breed(&self.population, self.child, &stream):
            look_out(self.evaluator)
            return
        if self.speculative and self.evaluator.scorer.lookahead:
            speculate(self)
    if evaluate(self.evaluator, self.child, worst) < worst:
        admit(self)


cdef class Island:
    cdef readonly Evaluator evaluator
    cdef Breeder breeder
    cdef Polisher polisher  # or None
    cdef Population population
    cdef Genomes genomes
    cdef Genome* child
    cdef Genome* guess
    cdef Genome* queue  # children bred ahead for a Python objective, or NULL
    cdef long long bred, taken
    cdef Scratch memory
    cdef int n_given
    cdef bint speculative
    cdef uint64_t rng

    def __init__(self, Evaluator evaluator, Breeder breeder, int size, given, uint64_t seed,
                 bint polish, bint speculative):
        """`given` are starting members. `speculative` says that breeding has no side effects."""
        self.evaluator, self.breeder, self.rng = evaluator, breeder, seed
        self.speculative = speculative
        breeder.remembers = evaluator.cache == NULL  # Such a scorer's answers never change.
        self.polisher = Polisher(evaluator) if polish else None
        self.genomes, self.memory = Genomes(size + 2 + QUEUE), Scratch(evaluator.watch)
        if polish and speculative and isinstance(evaluator.scorer, PythonScorer):
            self.queue = self.genomes.items + size + 2
        self.child, self.guess = self.genomes.items + size, self.genomes.items + size + 1
        self.population.scores = self.memory.doubles(2 * size)
        evaluator.watch.check()
        self.population.members = <Genome**>(self.population.scores + size)
        self.population.size, self.n_given = size, min(size, len(given))
        cdef int i
        for i in range(size):
            self.population.members[i] = self.genomes.items + i
        for i in range(self.n_given):
            read(self.genomes.items + i, given[i])

    cdef void populate(self) noexcept nogil:
        cdef Population* population = &self.population
        cdef int size = population.size, i, announced = 0
        cdef Genome* members = self.genomes.items
        for i in range(self.n_given, size):
            population.size = i
            for _ in range(10):  # a tiny space may have too few chromosomes to go round
                if self.polisher is not None and self.n_given and i % 4:
                    copy(members + i, members + below(&self.rng, self.n_given))
                    self.breeder.mutate(members + i, &self.rng)
                else:
                    self.breeder.initialize(members + i, &self.rng)
                if not (self.breeder.distinct and contains(population, members + i)):
                    break
            if i % 64 == 63 and self.evaluator.watch.interrupted():
                return
        for i in range(size):
            if self.evaluator.scorer.lookahead:
                for announced in range(max(i, announced), min(size, i + 4 * self.evaluator.scorer.lookahead)):
                    self.evaluator.announce(members + announced)
            evaluate(self.evaluator, members + i, INFINITY)
            population.size, population.scores[i] = i + 1, INFINITY
            replace_worst(population, members + i)
        if self.polisher is not None and not self.evaluator.stopped:
            copy(self.child, population.members[0])
            self.polisher.polish(self.child)
            if not contains(population, self.child):
                self.child = replace_worst(population, self.child)

    cdef void advance(self, int generations) noexcept nogil:
        for _ in range(generations):
            generation(self)
            if self.evaluator.stopped:
                break

    cdef void receive(self, const Genome* migrant) noexcept nogil:
        if not (self.breeder.distinct and contains(&self.population, migrant)):
            copy(self.child, migrant)
            take_in(self)

    def run(self, Record record, long long generations):
        """The basic search, for at most this many more generations."""
        with nogil:
            if record.rounds < 0:
                self.populate()
                record.add(self.population.scores[0])
            while (generations and not self.evaluator.watch.stop
                   and self.evaluator.count < self.evaluator.limit):
                generation(self)
                generations -= 1
                if not record.add(self.population.scores[0]):
                    break
        self.evaluator.watch.check()

    def best(self):
        return self.population.scores[0], written(self.population.members[0], &self.evaluator.space)

    def packed(self):
        """The scores, and the members end to end as ints: m, the orders, the changepoints."""
        cdef int size = self.population.size, n_orders = self.evaluator.space.n_orders, i
        cdef Py_ssize_t total = 0
        cdef Genome* member
        for i in range(size):
            total += 1 + n_orders + self.population.members[i].m
        scores, genes = np.empty(size), np.empty(total, dtype=np.intc)
        memcpy(address(scores), self.population.scores, size * sizeof(double))
        cdef int* out = <int*>address(genes)
        for i in range(size):
            member = self.population.members[i]
            out[0] = member.m
            memcpy(out + 1, member.orders, n_orders * sizeof(int))
            memcpy(out + 1 + n_orders, member.tau, member.m * sizeof(int))
            out += 1 + n_orders + member.m
        return scores, genes
