"""Dynamic programming under independent errors, in nearly linear time.

F(t), the least cost of the first t values, is the least of F(s) + weight * S(s, t) + charge(t - s)
over the starts s of the last regime, where S is its residual sum of squares. Since

    S(s, t) >= S(s, u) + S(u, t),

a whole group of starts that cost at least v at the time u costs at least v + weight * S(u, t) later.
So only the starts that are nearly the best are followed one by one. The others are followed as a few
groups, and a group is scanned again only when its bound no longer rules it out.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from cpga._runtime cimport Watch, address

cdef enum:
    MOST_COLUMNS = 33  # the level, the regressors and y

# These affect the time alone, which tests/benchmarks/plain_models.py measures.
cdef double NEARLY_BEST = 0.3  # of the least charge: a start within this of the best is followed
cdef int MERGED = 2            # A scan takes in the group before, up to so many times its own size.


cdef struct Stretch:
    # Some consecutive values, added in any order by Welford's method, so that nothing cancels.
    int origin, count  # the first that was added, and how many
    double mean, squares
    double* factor     # with regressors: see rotate()


cdef struct Opening:
    # One start, or a group of them.
    Stretch stretch  # the values from `start` on
    int start        # of a group, the time at which it was scanned
    int first        # the earliest start of its group
    int doomed       # when it was first beaten by starting anew
    bint is_group
    double cost      # up to `start`


@cython.final
cdef class Partitioner:
    """Minimises weight * (residual sum of squares) + sum of charges[regime length], exactly."""

    cdef const double* y
    cdef const double* x  # n by k regressors, besides the level
    cdef double* factors  # for each start, then for each time's group, and last for a scan
    cdef const double* charges
    cdef const double* reciprocals
    cdef int n, k, min_dist
    cdef size_t cells     # of a factor
    cdef object arrays
    cdef Watch watch

    def __init__(self, y, regressors, charges, int min_dist, Watch watch):
        self.n, self.k, self.min_dist, self.watch = len(y), regressors.shape[1], min_dist, watch
        self.cells = (self.k + 1) * (self.k + 2) if self.k else 0
        reciprocals, factors = 1 / np.arange(1.0, self.n + 2), np.empty((2 * self.n + 2) * self.cells + 1)
        self.arrays = y, regressors, charges, reciprocals, factors
        self.y, self.charges = <double*>address(y), <double*>address(charges)
        self.reciprocals, self.factors = <double*>address(reciprocals), <double*>address(factors)
        if self.k:
            self.x = <double*>address(regressors)

    cdef inline Stretch empty(self, int origin, size_t slot) noexcept nogil:
        if self.k:
            memset(self.factors + slot * self.cells, 0, self.cells * sizeof(double))
        return Stretch(origin, 0, 0, 0, self.factors + slot * self.cells)

    cdef inline void add(self, Stretch* stretch, int t) noexcept nogil:
        cdef double share = self.reciprocals[stretch.count], dy = self.y[t] - stretch.mean
        stretch.count += 1
        if self.k:
            stretch.squares += self.rotate(stretch.factor, stretch.origin, t)
        else:
            stretch.mean += dy * share
            stretch.squares += dy * dy * (1 - share)

    cdef double rotate(self, double* factor, int origin, int t) noexcept nogil:
        """Gentleman's rotation of row t into a factor of k + 1 by k + 2. Returns what the squares gain.

        Values are taken from the origin's, so a regressor that is constant in the stretch is exactly 0.
        """
        cdef int width = self.k + 2, i, j
        cdef double row[MOST_COLUMNS]
        cdef double weight = 1, pivot, keep, take, value
        row[0], row[width - 1] = 1, self.y[t] - self.y[origin]
        for i in range(self.k):
            row[i + 1] = self.x[<size_t>t * self.k + i] - self.x[<size_t>origin * self.k + i]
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

    def squares(self, changepoints):
        """The residual sum of squares of these regimes."""
        cdef Stretch stretch
        cdef int start, stop, t
        total = 0.0
        for start, stop in zip((0, *changepoints), (*changepoints, self.n)):
            stretch = self.empty(start, 0)
            for t in range(start, stop):
                self.add(&stretch, t)
            total += stretch.squares
        return total

    cdef int scan(self, Opening* openings, int count, int first, int t, double weight, double* costs,
                  int* before) noexcept nogil:
        """Try every start from `first` on. They replace the openings from there, whose count it returns."""
        cdef Stretch stretch = self.empty(t - 1, 2 * self.n + 1)
        cdef double margin = NEARLY_BEST * self.charges[self.min_dist], best = costs[t], bound = INFINITY
        cdef double value
        cdef int s
        while count and (openings[count - 1].first >= first
                         or first - openings[count - 1].first <= MERGED * (t - first)):
            count -= 1
            first = min(first, openings[count].first)
        for s in range(t - 1, first - 1, -1):
            self.add(&stretch, s)
            if t - s < self.min_dist:
                continue
            value = costs[s] + weight * stretch.squares + self.charges[t - s]
            if value >= best + margin and value > best:
                bound = min(bound, value)
                continue
            if value <= best:
                best, before[t] = value, s
            openings[count] = Opening(stretch, s, first, self.n, False, costs[s])
            if self.k:
                openings[count].stretch.factor = <double*>memcpy(
                    self.factors + s * self.cells, stretch.factor, self.cells * sizeof(double))
            count += 1
        costs[t] = best
        openings[count] = Opening(self.empty(t, self.n + t), t, first, self.n, True, bound)
        return count + 1

    def solve(self, double weight):
        """The best changepoints."""
        cdef int n = self.n, count = 0, unscanned = 0, t, j, kept, first
        cost_array, before_array = np.full(n + 1, np.inf), np.zeros(n + 1, np.intc)
        open_array = np.empty(2 * (n + 1) * sizeof(Opening), np.uint8)
        cdef double* costs = <double*>address(cost_array)
        cdef int* before = <int*>address(before_array)
        cdef Opening* openings = <Opening*>address(open_array)
        cdef Opening* one
        cdef double value, best, of_groups, of_unscanned = INFINITY
        costs[0] = 0
        with nogil:
            for t in range(self.min_dist, n + 1):
                best = of_groups = INFINITY
                for j in range(count):
                    one = openings + j
                    self.add(&one.stretch, t - 1)
                    value = one.cost + weight * one.stretch.squares
                    if one.is_group:
                        of_groups = min(of_groups, value)
                    elif value + self.charges[t - one.start] < best:
                        best, before[t] = value + self.charges[t - one.start], one.start
                costs[t] = best
                of_unscanned = min(of_unscanned, costs[t - self.min_dist] + self.charges[self.min_dist])
                if min(of_groups, of_unscanned) < best:
                    first = unscanned
                    for j in range(count if of_groups < best else 0):
                        one = openings + j
                        if one.is_group and one.cost + weight * one.stretch.squares < best:
                            first = min(first, one.first)
                    count = self.scan(openings, count, first, t, weight, costs, before)
                    unscanned, of_unscanned = t - self.min_dist + 1, INFINITY
                if t % 16 == 0:  # As in PELT, what loses even without its charge stays beaten.
                    kept = 0
                    for j in range(count):
                        one = openings + j
                        value = one.cost + weight * one.stretch.squares - one.is_group * self.charges[n]
                        if value > costs[t]:
                            one.doomed = min(one.doomed, t)
                        if t + 1 < one.doomed + self.min_dist:
                            openings[kept] = one[0]
                            kept += 1
                    count = kept
                    if t % 256 == 0 and self.watch.interrupted():
                        break
        self.watch.check()
        changepoints, t = [], before[n]
        while t:
            changepoints.append(t)
            t = before[t]
        return tuple(reversed(changepoints))

    def solve_each_count(self, double weight, int most):
        """For each number of changes up to `most` that is possible, the least cost and its changepoints."""
        cdef int n = self.n, layers = most + 2, t, s, l
        cost_array, before_array = np.full((n + 1, layers), np.inf), np.zeros((n + 1, layers), np.intc)
        cdef double* costs = <double*>address(cost_array)
        cdef int* before = <int*>address(before_array)
        cdef Stretch stretch
        cdef double own
        cdef size_t here, there
        costs[0] = 0
        with nogil:
            for t in range(1, n + 1):
                stretch, here = self.empty(t - 1, 0), <size_t>t * layers + 1
                for s in range(t - 1, -1, -1):
                    self.add(&stretch, s)
                    own, there = weight * stretch.squares + self.charges[t - s], <size_t>s * layers
                    for l in range(layers - 1 if t - s >= self.min_dist else 0):
                        if costs[there + l] + own <= costs[here + l]:
                            costs[here + l], before[here + l] = costs[there + l] + own, s
                if self.watch.interrupted():
                    break
        self.watch.check()
        found = []
        for l in np.flatnonzero(np.isfinite(cost_array[n])):
            cost, changepoints, t = cost_array[n, l], [], before_array[n, l]
            while t:
                changepoints.append(t)
                l -= 1
                t = before_array[t, l]
            found.append((float(cost), tuple(reversed(changepoints))))
        return found
