"""Solvers that leave nothing out: enumeration, and dynamic programming under independent errors."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, isfinite

from cpga._contract.scorer cimport Scorer
from cpga._runtime cimport Watch, address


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


cdef struct Opening:
    # A regime that began at `start`, updated by Welford's method so that nothing cancels.
    int start, doomed  # doomed: when it was first beaten by starting anew
    double mean, squares, time, spread, tilt


@cython.final
cdef class Partitioner:
    """Minimises weight * (residual sum of squares) + sum of charges[regime length], exactly."""

    cdef const double* y
    cdef const double* times  # NULL unless regimes have slopes
    cdef const double* charges
    cdef const double* reciprocals
    cdef int n, min_dist
    cdef object arrays
    cdef Watch watch

    def __init__(self, y, times, charges, int min_dist, Watch watch):
        self.n, self.min_dist, self.watch = len(y), min_dist, watch
        reciprocals = 1 / np.arange(1.0, self.n + 2)
        self.arrays = y, times, charges, reciprocals
        self.y, self.charges = <double*>address(y), <double*>address(charges)
        self.reciprocals = <double*>address(reciprocals)
        self.times = <double*>address(times) if times is not None else NULL

    cdef inline void grow(self, Opening* regime, int t) noexcept nogil:
        """Add observation t."""
        cdef int count = t - regime.start
        cdef double share = self.reciprocals[count], dy = self.y[t] - regime.mean, dt, error
        regime.mean += dy * share
        if self.times == NULL:
            regime.squares += dy * dy * (1 - share)
            return
        dt = self.times[t] - regime.time
        regime.time += dt * share
        if count >= 2:  # the recursive residual
            error = dy - dt * regime.tilt / regime.spread
            regime.squares += error * error / (1 + self.reciprocals[count - 1] + dt * dt / regime.spread)
        regime.spread += dt * dt * (1 - share)
        regime.tilt += dt * dy * (1 - share)

    def solve(self, double weight, extra=None):
        """The changepoints and their sum of squares.

        With `extra`, m must be less than its length and extra[m] is added: each count of regimes then
        has a layer of its own. Without it there is one layer, pruned as in PELT.
        """
        cdef int n = self.n, layers = 1 if extra is None else len(extra) + 1, t, k, kept, l, length
        cdef int shift = extra is not None, n_open = 0
        cost_array, before_array = np.full((n + 1, layers), np.inf), np.zeros((n + 1, layers), np.intc)
        square_array, open_array = np.zeros((n + 1, layers)), np.empty((n + 1) * sizeof(Opening) // 8)
        cdef double* costs = <double*>address(cost_array)
        cdef double* squares = <double*>address(square_array)
        cdef int* before = <int*>address(before_array)
        cdef Opening* regimes = <Opening*>address(open_array)
        cdef Opening* regime
        cdef double own, value
        cdef Py_ssize_t here, there
        costs[0] = 0
        with nogil:
            for t in range(1, n + 1):
                if t == 1 or t > self.min_dist:
                    regimes[n_open] = Opening(t - 1, n, 0, 0, 0, 0, 0)
                    n_open += 1
                here = <Py_ssize_t>t * layers + shift
                for k in range(n_open):
                    regime = regimes + k
                    self.grow(regime, t - 1)
                    length, there = t - regime.start, <Py_ssize_t>regime.start * layers
                    if length >= self.min_dist:
                        own = weight * regime.squares + self.charges[length]
                        for l in range(layers - shift):
                            if costs[there + l] + own < costs[here + l]:
                                costs[here + l], before[here + l] = costs[there + l] + own, regime.start
                                squares[here + l] = squares[there + l] + regime.squares
                if not shift and t % 8 == 0:
                    kept = 0  # charges rise with length, so a start that is beaten stays beaten
                    for k in range(n_open):
                        regime = regimes + k
                        if regime.doomed > t and costs[regime.start] + weight * regime.squares > costs[t]:
                            regime.doomed = t
                        if t + 1 < regime.doomed + self.min_dist:
                            regimes[kept] = regime[0]
                            kept += 1
                    n_open = kept
                if t % 64 == 0 and self.watch.interrupted():
                    break
        self.watch.check()
        l = 0 if extra is None else 1 + np.argmin(cost_array[n, 1:] + extra)
        total, changepoints, t = square_array[n, l], [], before_array[n, l]
        while t:
            changepoints.append(t)
            l -= shift
            t = before_array[t, l]
        return tuple(reversed(changepoints)), float(total)
