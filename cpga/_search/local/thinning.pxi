"""Starting members from the score alone, for an objective that has no surrogate cost.

A search that starts with few changes stalls under autocorrelation: a root near 1 then explains the
rest, and no single edit helps. So this starts from the other side, with too many.
"""


cdef void relocate(Polisher polisher, Genome* genome, int j, int step) noexcept nogil:
    """Move changepoint j to a better place by halving steps."""
    cdef int t
    while step and j < genome.m:
        t = genome.tau[j]
        offer(polisher, genome, j, j + 1, t + step, 0)
        if t > step:
            offer(polisher, genome, j, j + 1, t - step, 0)
        take_best(polisher, genome)
        step //= 2


cdef void drop_unneeded(Polisher polisher, Genome* genome, int fewest) noexcept nogil:
    """Drop changepoints while that lowers the score."""
    cdef int j, before = genome.m + 1
    while genome.m < before:
        before, j = genome.m, 0
        while j < genome.m and genome.m > fewest:
            offer(polisher, genome, j, j + 1, 0, 0)
            if not take_best(polisher, genome):
                j += 1


def thinned_grid(Evaluator evaluator, grid, double to_beat):
    """The score and the chromosome to which evenly spaced changepoints lead.

    It is polished if its score comes below `to_beat`, or if that is cheap.
    """
    cdef Polisher polisher = Polisher(evaluator)
    cdef Genomes genomes = Genomes(1)
    cdef Genome* genome = genomes.items
    cdef int j, spacing = evaluator.space.n // (len(grid[0]) + 1)
    read(genome, grid)
    with nogil:
        if evaluate(evaluator, genome, INFINITY) < INFINITY:
            polisher.choose_orders(genome)
            for j in range(genome.m):
                relocate(polisher, genome, j, spacing // 2)
            drop_unneeded(polisher, genome, evaluator.space.fewest)
            if genome.score < to_beat or genome.m <= MANY:
                polisher.polish(genome)
    evaluator.watch.check()
    return genome.score, written(genome, &evaluator.space)
