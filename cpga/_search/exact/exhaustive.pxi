"""Every legal chromosome, scored in turn."""

from libc.math cimport INFINITY, isfinite

from cpga._contract.scorer cimport Scorer


cdef bint next_orders(Genome* genome, const Space* space) noexcept nogil:
    cdef int j
    for j in range(space.n_orders):
        if genome.orders[j] < space.high[j]:
            genome.orders[j] += 1
            return True
        genome.orders[j] = space.low[j]
    return False


cdef bint next_changepoints(Genome* genome, const Space* space) noexcept nogil:
    """In dictionary order."""
    cdef int last = space.n - space.min_dist, t = boundary(genome, space, genome.m - 1) + space.min_dist
    if genome.m < space.most and t <= last:
        push(genome, t)
        return not genome.broken
    while genome.m and genome.tau[genome.m - 1] == last:
        genome.m -= 1
    if genome.m:
        genome.tau[genome.m - 1] += 1
    return genome.m > 0


def enumerate_all(Scorer scorer, description):
    """The best chromosome, and how many were scored."""
    cdef Space space = space_of(description)
    cdef Genomes genomes = Genomes(2)
    cdef Genome* best = genomes.items
    cdef Genome* genome = best + 1
    cdef long long count = 0
    cdef int j
    genome.n_orders = space.n_orders
    for j in range(space.n_orders):
        genome.orders[j] = space.low[j]
    genome.score = INFINITY
    copy(best, genome)
    with nogil:
        while not scorer.watch.interrupted():
            genome.score = scorer.definitive(genome.tau, genome.m, genome.orders)
            count += 1
            if isfinite(genome.score) and genome.score < best.score - 1e-9:
                copy(best, genome)
            if not (next_orders(genome, &space) or next_changepoints(genome, &space)):
                break
    scorer.watch.check()
    return written(best, &space), count
