"""A Metropolis chain over chromosomes, whose target is exp(-score / 2) (Green, 1995).

A changepoint is an index into the K places allowed. A step is one of these, each with its reverse:
a birth or a death; the birth or death of two neighbours; a shift; a change of one order.
"""

import numpy as np

from libc.math cimport INFINITY, exp, log

from cpga._numerics.rng cimport below, coin, uniform


cdef bint add_place(Genome* genome, int place) noexcept nogil:
    """False if it is taken."""
    cdef int j
    for j in range(genome.m):
        if genome.tau[j] == place:
            return False
    push(genome, place)
    j = genome.m - 1
    while j > 0 and genome.tau[j - 1] > place:
        genome.tau[j], genome.tau[j - 1] = genome.tau[j - 1], place
        j -= 1
    return True


cdef inline double gap_chance(int gap, int n_places) noexcept nogil:
    """The chance that distance() gives this size."""
    return log(1 + 1.0 / gap) / log(n_places + 1)


cdef double propose_step(Genome* trial, const Space* space, int n_places, uint64_t* rng) noexcept nogil:
    """Alter the trial. Returns the reverse step's chance over this one's, or 0 for no step."""
    cdef int kind = below(rng, 9 if space.searched else 8), m = trial.m, j, place, gap
    if kind == 8:
        j = below(rng, space.n_orders)
        trial.orders[j] += distance(rng, max(1, space.high[j] - space.low[j]))
        return space.low[j] <= trial.orders[j] <= space.high[j]
    if kind == 0:
        return <double>n_places / (m + 1) if add_place(trial, below(rng, n_places)) else 0
    if kind == 1:
        place, gap = below(rng, n_places), abs(distance(rng, n_places))
        for j in range(m):
            if place <= trial.tau[j] <= place + gap:
                return 0
        if place + gap >= n_places:
            return 0
        add_place(trial, place)
        add_place(trial, place + gap)
        return n_places / gap_chance(gap, n_places) / (m + 1)
    if m < (2 if kind == 2 else 1):
        return 0
    if kind == 2:
        j = below(rng, m - 1)
        gap = trial.tau[j + 1] - trial.tau[j]
        remove(trial, j)
        remove(trial, j)
        return (m - 1) * gap_chance(gap, n_places) / n_places
    j = below(rng, m)
    place = trial.tau[j] + distance(rng, n_places if kind < 6 else 3)
    remove(trial, j)
    if kind == 3:
        return <double>m / n_places
    return 0 <= place < n_places and add_place(trial, place)


def sample_changepoints(Evaluator evaluator, const int[::1] places, start, long long n_steps,
                        uint64_t seed):
    """The share of steps with a change at each place, and with each number of changes.

    `start` has indices into `places`. The first tenth of the steps is left out.
    """
    cdef Genomes genomes = Genomes(3)
    cdef Genome* current = genomes.items
    cdef Genome* trial = genomes.items + 1
    cdef Genome* placed = genomes.items + 2
    cdef const Space* space = &evaluator.space
    by_place_array, by_number_array = np.zeros(len(places)), np.zeros(space.most + 1)
    cdef double[::1] by_place = by_place_array, by_number = by_number_array
    cdef long long step, burn_in = n_steps // 10
    cdef double ratio, limit
    cdef int j
    read(current, start)
    current.score = INFINITY
    with nogil:
        for step in range(-1, n_steps):
            copy(trial, current)
            ratio = propose_step(trial, space, places.shape[0], &seed) if step >= 0 else 1
            if ratio > 0 and trial.m >= space.fewest:
                copy_orders(placed, trial)
                placed.m = 0
                for j in range(trial.m):
                    append(placed, space, places[trial.tau[j]])
                limit = current.score + 2 * log(ratio / (1 - uniform(&seed)))
                if placed.m == trial.m and evaluate(evaluator, placed, limit) < limit:
                    copy(current, trial)
                    current.score = placed.score
                if evaluator.stopped:
                    break
            if step >= burn_in:
                by_number[current.m] += 1
                for j in range(current.m):
                    by_place[current.tau[j]] += 1
    evaluator.watch.check()
    return by_place_array / (n_steps - burn_in), by_number_array / (n_steps - burn_in)
