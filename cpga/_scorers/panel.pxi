"""Scores for columns that share their changepoints.

Each column takes whichever of the changepoints pay for its own price, by dynamic programming on its
frozen surrogate. The score adds those costs up, with a further price for each changepoint's position.
"""

import numpy as np

cimport cython
from cpython.ref cimport PyObject
from libc.math cimport INFINITY, sqrt
from libc.string cimport memset

from cpga._contract.scorer cimport SWEEP, Surrogate, Scorer, Trail, packed
from cpga._runtime cimport Scratch, Watch, address

# Many columns would each gain a little by choosing between two nearby positions for one change. So
# a position also costs this times the root of how many take it: dividing them then costs more.
cdef double CROWD = 11


cdef struct Member:
    PyObject* surrogate
    const int* counts  # of its own observed values before each of the panel's
    double price


cdef struct Stop:
    Trail trail
    int count, index, before


@cython.final
cdef class Members:
    """Read-only once made, and shared by all islands."""

    cdef Member* items
    cdef int size, n, min_regime_length
    cdef double price, usual  # of a position; and the columns' mean
    cdef bint aligned         # Every column has a value in each of the panel's rows.
    cdef object owned

    def __init__(self, surrogates, counts, prices, double price, int min_regime_length, frozen):
        """`frozen` has the chromosome at which to freeze each surrogate."""
        self.size, self.n, self.min_regime_length = len(surrogates), counts.shape[1] - 1, min_regime_length
        self.price, self.usual, self.aligned = price, np.mean(prices), counts[:, self.n].min() == self.n
        memory = np.empty(self.size * sizeof(Member), dtype=np.uint8)
        self.owned, self.items = (surrogates, counts, memory), <Member*>address(memory)
        cdef int k
        for k in range(self.size):
            tau, orders = packed(frozen[k][0]), packed(frozen[k][1])
            if not (<Surrogate?>surrogates[k]).freeze(<int*>address(tau), len(tau) - 1, <int*>address(orders)):
                raise ValueError("The model cannot be fitted to one of the columns.")
            self.items[k] = Member(<PyObject*>surrogates[k], <int*>address(counts[k]), prices[k])

    def cost(self, int k, counts):
        """What column k's surrogate makes of these changes of its own."""
        cdef Trail before, after
        cdef Surrogate surrogate = <Surrogate>self.items[k].surrogate
        cdef int a = 0, b, size = self.items[k].counts[self.n]
        for b in (*counts, size):
            surrogate.extend(&before if a else NULL, a, b, &after)
            if b < size:
                surrogate.settle(&after, b)
            a, before = b, after
        return after.cost


@cython.final
cdef class PanelScorer(Scorer):
    cdef Members members
    cdef double constant
    cdef Scratch memory, taker_memory

    def __init__(self, Members members, double constant, Watch watch):
        self.members, self.constant, self.watch = members, constant, watch
        self.memory, self.taker_memory = Scratch(watch), Scratch(watch)

    cdef Stop* choose(self, int k, const int* tau, int m) noexcept nogil:
        """Column k's last stop, whose `before` leads back through the changes that it takes."""
        cdef Member* member = self.members.items + k
        cdef Stop* stops = <Stop*>self.memory.doubles((m + 2) * (sizeof(Stop) // 8 + 1))
        cdef int size = member.counts[self.members.n], min_regime_length = self.members.min_regime_length, count = 1, first = 0, i, j
        cdef Stop* stop = NULL
        cdef Trail trail
        if stops == NULL:
            return NULL
        stops[0].count = 0
        for j in range(m + 1):
            stop = stops + count
            stop.count, stop.index = member.counts[tau[j]] if j < m else size, j
            if j < m and not max(min_regime_length, stops[count - 1].count + 1) <= stop.count <= size - min_regime_length:
                continue
            stop.trail.cost, stop.before = INFINITY, 0
            for i in range(first, count):
                if stop.count - stops[i].count >= min_regime_length or i == 0:
                    (<Surrogate>member.surrogate).extend(&stops[i].trail if i else NULL, stops[i].count,
                                                 stop.count, &trail)
                    trail.cost += member.price if i else 0
                    if trail.cost < stop.trail.cost:
                        stop.trail, stop.before = trail, i
            if j < m:
                (<Surrogate>member.surrogate).settle(&stop.trail, stop.count)
                first = max(first, stop.before - 3)  # a start well before the winner's stays beaten
                count += 1
        return stop

    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil:
        cdef double total = self.constant + m * self.members.price
        cdef Stop* last
        cdef int* takers = self.taker_memory.ints(m)
        cdef int k
        if takers == NULL:
            return INFINITY
        memset(takers, 0, m * sizeof(int))
        for k in range(self.members.size):
            last = self.choose(k, tau, m)
            if last == NULL:
                return INFINITY
            total += last.trail.cost
            while last.before:
                last = <Stop*>self.memory.data + last.before
                takers[last.index] += 1
        for k in range(m):
            total += CROWD * (sqrt(max(takers[k], 1)) - 1)
        return total

    cdef double cost(self, int m) noexcept nogil:
        return 0.02 * self.members.size * (m + 2) * (m + 2)

    def taken(self, changepoints):
        """For each column, the indices of the changepoints that it takes."""
        tau, result = packed(changepoints), []
        cdef Stop* stop
        for k in range(self.members.size):
            stop = self.choose(k, <int*>address(tau), len(changepoints))
            self.watch.check()
            result.append([])
            while stop.before:
                stop = <Stop*>self.memory.data + stop.before
                result[k].insert(0, stop.index)
        return result


cdef inline double pooled(double a, double b) noexcept nogil:
    """Of two net gains: the sum of those that are positive, or else the larger."""
    return max(a, b) + max(min(a, b), 0.0)


@cython.final
cdef class PanelSurrogate(Surrogate):
    """A change gains what it does in its best column, and in others whatever passes their price."""

    cdef Members members

    def __init__(self, Members members):
        self.members, self.loose, self.rigid = members, True, True

    cdef bint freeze(self, const int* tau, int m, const int* orders) noexcept nogil:
        return True

    cdef double charge(self, int length) noexcept nogil:
        return self.members.price + self.members.usual

    cdef double gain(self, int a, int t, int b) noexcept nogil:
        cdef double total = -self.members.usual
        cdef Member* member
        cdef int k, start, middle, stop
        for k in range(self.members.size):
            member = self.members.items + k
            start, middle, stop = member.counts[a], member.counts[t], member.counts[b]
            if min(middle - start, stop - middle) >= self.members.min_regime_length:
                total = pooled(total, (<Surrogate>member.surrogate).gain(start, middle, stop) - member.price)
        return self.members.usual + total

    cdef void sweep(self, int t, int stride, int count, int width, double* gains) noexcept nogil:
        """Where no column has gaps of its own, each can sweep all the windows at once."""
        cdef double own[SWEEP]
        cdef Member* member
        cdef int k, i
        if not self.members.aligned:
            Surrogate.sweep(self, t, stride, count, width, gains)
            return
        for k in range(self.members.size):
            member = self.members.items + k
            (<Surrogate>member.surrogate).sweep(t, stride, count, width, own)
            for i in range(count):
                gains[i] = pooled(gains[i] if k else -self.members.usual, own[i] - member.price)
        for i in range(count):
            gains[i] += self.members.usual

    cdef void extend(self, const Trail* before, int a, int b, Trail* after) noexcept nogil:
        """Gains between neighbours stand in for a cost. `level` holds the last regime's start."""
        after.level = a
        after.cost = 0 if before == NULL else before.cost - self.gain(<int>before.level, a, b)
