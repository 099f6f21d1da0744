"""Solvers that leave nothing out: enumeration, and dynamic programming under independent errors."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, fmax, fmin, isfinite, sqrt
from libc.string cimport memset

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


cdef enum:
    MOST_COLUMNS = 17  # the level, the regressors and y
    NEW_STARTS = 16  # starts that must be added, and half as many again as were left, between prunings


cdef struct Opening:
    # A regime that began at `start`, updated by Welford's method so that nothing cancels.
    int start, doomed  # doomed: when it was first beaten by starting anew
    double mean, squares
    double low, high  # It can be the best start only if its regime's level lies between these.


cdef double ROUNDING = 1e-10  # of the costs compared. A start is dropped only if it loses by more.


@cython.final
cdef class Partitioner:
    """Minimises weight * (residual sum of squares) + sum of charges[regime length], exactly."""

    cdef const double* y
    cdef const double* x      # n by k regressors, besides the level
    cdef double* factors      # for each start, k + 1 by k + 2: see rotate()
    cdef const double* charges
    cdef const double* reciprocals
    cdef int n, k, min_dist
    cdef object arrays
    cdef Watch watch

    def __init__(self, y, regressors, charges, int min_dist, Watch watch):
        self.n, self.min_dist, self.watch = len(y), min_dist, watch
        reciprocals = 1 / np.arange(1.0, self.n + 2)
        self.k = regressors.shape[1]
        factors = np.empty((self.n if self.k else 0) * (self.k + 1) * (self.k + 2))
        self.arrays = y, regressors, charges, reciprocals, factors
        self.y, self.charges = <double*>address(y), <double*>address(charges)
        self.reciprocals = <double*>address(reciprocals)
        if self.k:
            self.x, self.factors = <double*>address(regressors), <double*>address(factors)

    cdef inline void grow(self, Opening* regime, int t) noexcept nogil:
        """Add observation t."""
        cdef double share = self.reciprocals[t - regime.start], dy = self.y[t] - regime.mean
        if self.k:
            regime.squares += self.rotate(regime.start, t)
        else:
            regime.mean += dy * share
            regime.squares += dy * dy * (1 - share)

    cdef double rotate(self, int start, int t) noexcept nogil:
        """Gentleman's rotation of row t into a regime's factor. Returns what its squares gain.

        Values are taken from the regime's first, so a regressor that is constant in it is exactly 0.
        """
        cdef int width = self.k + 2, i, j
        cdef double* factor = self.factors + <size_t>start * (width - 1) * width
        cdef double row[MOST_COLUMNS]
        cdef double weight = 1, pivot, keep, take, value
        if t == start:
            memset(factor, 0, (width - 1) * width * sizeof(double))
        row[0], row[width - 1] = 1, self.y[t] - self.y[start]
        for i in range(self.k):
            row[i + 1] = self.x[<size_t>t * self.k + i] - self.x[<size_t>start * self.k + i]
        for i in range(width - 1):
            if factor[i] > 0 or (weight > 0 and fabs(row[i]) > 1e-9):
                pivot = factor[i] + weight * row[i] * row[i]
                keep, take, factor[i] = factor[i] / pivot, weight * row[i] / pivot, pivot
                weight *= keep
                for j in range(i + 1, width):
                    value = row[j]
                    row[j] -= row[i] * factor[j]
                    factor[j] = keep * factor[j] + take * value
            factor += width
        return weight * row[width - 1] * row[width - 1]

    cdef inline double contest(
        self, const Opening* older, const Opening* newer, int t, double lead, double weight, double* centre
    ) noexcept nogil:
        """The radius of the levels at which the older start is the better one, or -1 if there are none.

        `lead` is how much less it had cost when it began.
        """
        cdef double apart = older.mean - newer.mean, share = self.reciprocals[newer.start - older.start - 1]
        cdef double pull = apart * (t - newer.start) * share
        cdef double room = lead / weight - (older.squares - newer.squares - apart * pull * (t - older.start))
        centre[0] = older.mean + pull
        return sqrt(room * share) if room > 0 else -1

    cdef int prune_by_level(self, Opening* regimes, int n_open, const double* costs, int t, double weight) noexcept nogil:
        """Keep the starts that are the best at some level (Maidstone et al., 2017), and count them.

        An older regime is charged more, but ever less so. It is therefore beaten for good where it
        loses without that charge, and it wins for good where it wins with it.
        """
        cdef int k, other, kept = 0, n_long = n_open
        cdef double centre, radius, lead
        cdef double margin = ROUNDING * (1 + fabs(costs[t]) + weight * regimes[0].squares)
        cdef Opening regime
        while n_long and t - regimes[n_long - 1].start < self.min_dist:
            n_long -= 1
        for k in range(n_open):
            regime = regimes[k]
            for other in range(k + 1, n_long):
                lead = costs[regimes[other].start] - costs[regime.start] + margin
                radius = self.contest(&regime, regimes + other, t, lead, weight, &centre)
                regime.low, regime.high = fmax(regime.low, centre - radius), fmin(regime.high, centre + radius)
                if regime.low > regime.high:
                    break
            for other in range(kept - 1 if k < n_long else -1, -1, -1):
                if regime.low > regime.high:
                    break
                lead = costs[regime.start] - costs[regimes[other].start] - margin
                lead -= self.charges[t - regimes[other].start] - self.charges[t - regime.start]
                radius = self.contest(regimes + other, &regime, t, lead, weight, &centre)
                if fabs(regime.low - centre) < radius:
                    regime.low = centre + radius
                elif fabs(regime.high - centre) < radius:
                    regime.high = centre - radius
            if regime.low <= regime.high:
                regimes[kept] = regime
                kept += 1
        return kept

    def solve(self, double weight, extra=None, bint every=False):
        """The changepoints and their sum of squares.

        With `extra`, m must be less than its length and extra[m] is added: each count of regimes then
        has a layer of its own. Without it there is one layer, pruned by level or as in PELT. With
        `every`, the answer is a list, of the best for each m that can be had.
        """
        cdef int n = self.n, layers = 1 if extra is None else len(extra) + 1, t, k, kept, l, length
        cdef int shift = extra is not None, n_open = 0, crowded = NEW_STARTS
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
                    regimes[n_open] = Opening(t - 1, n, 0, 0, -INFINITY, INFINITY)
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
                if not shift and not self.k:
                    if n_open >= crowded:
                        n_open = self.prune_by_level(regimes, n_open, costs, t, weight)
                        crowded = NEW_STARTS + n_open * 3 // 2
                elif not shift and t % 8 == 0:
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
        found = []
        chosen = [0] if extra is None else [1 + np.argmin(cost_array[n, 1:] + extra)]
        for l in np.flatnonzero(np.isfinite(cost_array[n])) if every else chosen:
            total, changepoints, t = square_array[n, l], [], before_array[n, l]
            while t:
                changepoints.append(t)
                l -= shift
                t = before_array[t, l]
            found.append((tuple(reversed(changepoints)), float(total)))
        return found if every else found[0]
