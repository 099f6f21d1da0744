"""One population under steady-state replacement: the basic search, and each island of the other."""

import numpy as np

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from cpga._runtime cimport Watch, address
from cpga._numerics.rng cimport below, bits

from cpga._contract.scorer import PythonScorer

cdef enum:
    QUEUE = 8


cdef class Record:
    def __init__(self, long long limit, long long patience, double tolerance, Watch watch):
        self.limit, self.patience, self.tolerance = limit, patience, tolerance
        self.reference, self.memory, self.rounds = INFINITY, Scratch(watch), -1

    cdef bint add(self, double best) noexcept nogil:
        cdef double* history = <double*>self.memory.data
        if <size_t>(self.rounds + 2) > self.memory.size:
            history = self.memory.doubles(2 * self.rounds + 8192)
            if history == NULL:
                return False
        self.rounds += 1
        history[self.rounds] = best
        if best < self.reference - self.tolerance or self.rounds == 0:
            self.reference, self.stalled = best, 0
        else:
            self.stalled += 1
        return self.rounds < self.limit and self.stalled < self.patience

    @property
    def converged(self):
        return self.stalled >= self.patience

    @property
    def finished(self):
        return self.converged or self.rounds >= self.limit

    @property
    def best(self):
        return (<double*>self.memory.data)[self.rounds] if self.rounds >= 0 else INFINITY

    def history(self):
        """The best score after each round, the initial population aside."""
        result = np.empty(self.rounds)
        memcpy(address(result), <double*>self.memory.data + 1, self.rounds * sizeof(double))
        return result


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
    """Put the child in the worst member's place, and see whether the members are now clones."""
    cdef Population* population = &self.population
    cdef int i = population.size - 1
    if self.cloned and self.child.score == population.scores[0] and same(self.child, population.members[0]):
        return
    self.child = replace_worst(population, self.child)
    while i and population.eligible == 0 and same(population.members[i], population.members[0]):
        i -= 1
    self.cloned = i == 0
    if self.cloned:
        memset(self.rejected, 0, sizeof(self.rejected))


cdef inline bint is_repeat(Island self, uint64_t stream) noexcept nogil:
    """Clones have few children but for mutants, and a long search meets each of them many times."""
    cdef int brood = self.breeder.brood(&self.population, stream) if self.cloned else -1
    if brood < 0:
        return False
    cdef bint tried = self.rejected[brood]
    self.rejected[brood] = True  # or else the child joins, and the members are clones no more
    return tried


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
        if self.evaluator.cache == NULL and self.evaluator.countdown > 1 and is_repeat(self, stream):
            self.evaluator.countdown -= 1  # so that it still looks out for Ctrl-C
            return
        self.breeder.breed(&self.population, self.child, &stream)
        if self.speculative and self.evaluator.scorer.lookahead:
            speculate(self)
    if evaluate(self.evaluator, self.child, worst) < worst:
        admit(self)


cdef class Island:
    def __init__(self, Evaluator evaluator, Breeder breeder, int size, given, uint64_t seed,
                 bint polish, bint speculative):
        """`given` are starting members. `speculative` says that breeding has no side effects."""
        self.evaluator, self.breeder, self.rng = evaluator, breeder, seed
        self.speculative = speculative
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
            while generations and not self.evaluator.watch.stop:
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
