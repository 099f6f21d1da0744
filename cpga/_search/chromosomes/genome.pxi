"""Memory for chromosomes, and their passage to and from Python."""

from libc.stdlib cimport calloc, free

from cpga._checks import Chromosome


cdef class Genomes:
    def __cinit__(self, unsigned int count, int room=8):
        """Each starts with `room` for so many changepoints, and grows as it needs."""
        self.items = <Genome*>calloc(count, sizeof(Genome))
        if self.items == NULL:
            raise MemoryError
        self.count = count
        cdef int i
        for i in range(self.count):
            if not reserve(self.items + i, room):
                raise MemoryError

    def __dealloc__(self):
        for i in range(self.count):
            free(self.items[i].tau)
        free(self.items)


cdef Space space_of(object description) except *:
    cdef Space space
    space.n, space.min_dist, space.most = description.n, description.min_dist, description.most
    space.fewest = description.fewest
    space.n_orders, space.searched = len(description.ranges), 0
    for j, (low, high) in enumerate(description.ranges):
        space.low[j], space.high[j] = low, high
        space.searched += high > low
    return space


cdef int read(Genome* genome, object chromosome) except -1:
    """The chromosome must have been checked."""
    genome.m, genome.n_orders = 0, len(chromosome[1])
    for t in chromosome[0]:
        push(genome, t)
    for j, order in enumerate(chromosome[1]):
        genome.orders[j] = order
    return 0


cdef object written(const Genome* genome, const Space* space):
    return Chromosome(tuple([genome.tau[j] for j in range(genome.m)]),
                      tuple([genome.orders[j] for j in range(space.n_orders)]))
