"""The interface between searches and objectives, and its adapters for users' objectives."""

from array import array

import numpy as np

from libc.math cimport INFINITY, isfinite

from cpga._runtime cimport address
from cpga.kernel cimport Kernel


cdef object packed(object values):
    """C ints, with a spare one so that an empty sequence has an address too."""
    return array("i", [*values, 0])


cdef class Surrogate:
    def distrust(self):
        """Say that this surrogate approximates another score than the one it was built for."""
        self.faithful = False

    cdef bint freeze(self, const int* tau, int m, const int* orders) noexcept nogil:
        return False

    cdef double noise(self) noexcept nogil:
        return 1

    cdef double charge(self, int length) noexcept nogil:
        return 0

    cdef double span(self, int a, int b) noexcept nogil:
        return 0

    cdef double gain(self, int a, int t, int b) noexcept nogil:
        return self.span(a, b) - self.span(a, t) - self.span(t, b)

    cdef void scan(self, int a, int b, int t, int stride, int count, double* gains) noexcept nogil:
        cdef int i
        for i in range(count):
            gains[i] = self.gain(a, t + i * stride, b)

    cdef void sweep(self, int t, int stride, int count, int width, double* gains) noexcept nogil:
        cdef int i
        for i in range(count):
            gains[i] = self.gain(t - width, t, t + width)
            t += stride

    cdef void extend(self, const Trail* before, int a, int b, Trail* after) noexcept nogil:
        after.cost = self.span(a, b) + (before.cost if before != NULL else 0)

    cdef void settle(self, Trail* trail, int b) noexcept nogil:
        pass


cdef class Scorer:
    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil:
        return INFINITY

    cdef double definitive(self, const int* tau, int m, const int* orders) noexcept nogil:
        return self.score(tau, m, orders, INFINITY)

    cdef void announce(self, const int* tau, int m, const int* orders) noexcept nogil:
        pass

    cdef double cost(self, int m) noexcept nogil:
        return 1

    def microseconds(self, int m):
        return self.cost(m)

    cdef void select_orders(self, const int* lowest) noexcept nogil:
        pass

    def evaluate(self, changepoints, orders):
        """The definitive score of a legal chromosome."""
        tau_array, order_array = packed(changepoints), packed(orders)
        cdef const int* tau = <int*>address(tau_array)
        cdef const int* chosen = <int*>address(order_array)
        cdef int m = len(changepoints)
        cdef double value
        with nogil:
            value = self.definitive(tau, m, chosen)
        self.watch.check()
        return value if isfinite(value) else INFINITY

    def without_each(self, changepoints, orders):
        """The definitive score without each changepoint in turn."""
        return np.array([
            self.evaluate(changepoints[:j] + changepoints[j + 1:], orders)
            for j in range(len(changepoints))
        ])

    def attempt(self, changepoints, orders, double cutoff):
        """The score as a search sees it: warm-started, and given up above the cutoff."""
        tau_array, order_array = packed(changepoints), packed(orders)
        cdef double value = self.score(
            <int*>address(tau_array), len(changepoints), <int*>address(order_array), cutoff
        )
        self.watch.check()
        return value


cdef class KernelScorer(Scorer):
    cdef Kernel kernel

    def __init__(self, Kernel kernel not None, Watch watch):
        self.kernel, self.watch = kernel, watch

    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil:
        return self.kernel.score(tau, m, orders, cutoff)


cdef class PythonScorer(Scorer):
    """Calls back into Python: `pool` has score(key) and announce(key), and a key is two tuples."""

    cdef object pool
    cdef int n_orders

    def __init__(self, pool, int n_orders, Watch watch):
        self.pool, self.n_orders, self.watch = pool, n_orders, watch

    cdef tuple key(self, const int* tau, int m, const int* orders):
        return tuple([tau[j] for j in range(m)]), tuple([orders[j] for j in range(self.n_orders)])

    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil:
        cdef double value = INFINITY
        with gil:
            try:
                if not self.watch.stop:
                    value = self.pool.score(self.key(tau, m, orders))
                    self.lookahead = self.pool.lookahead
            except BaseException as error:
                self.watch.fail(error)
        return value

    cdef void announce(self, const int* tau, int m, const int* orders) noexcept nogil:
        with gil:
            try:
                self.pool.announce(self.key(tau, m, orders))
            except BaseException as error:
                self.watch.fail(error)

    cdef double cost(self, int m) noexcept nogil:
        return 30


cdef class Counting(Scorer):
    """For a search that must find `fewest` changepoints: each one short costs more than any gain."""

    cdef Scorer inner
    cdef int fewest

    def __init__(self, Scorer inner, int fewest):
        self.inner, self.fewest, self.watch, self.surrogate = inner, fewest, inner.watch, inner.surrogate

    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil:
        self.lookahead = self.inner.lookahead
        return self.inner.score(tau, m, orders, cutoff) if m == self.fewest else self.lacking(m)

    cdef void announce(self, const int* tau, int m, const int* orders) noexcept nogil:
        if m == self.fewest:
            self.inner.announce(tau, m, orders)

    cdef double definitive(self, const int* tau, int m, const int* orders) noexcept nogil:
        return self.inner.definitive(tau, m, orders) if m == self.fewest else self.lacking(m)

    cdef double lacking(self, int m) noexcept nogil:
        return 1e30 * (self.fewest - m)

    cdef void select_orders(self, const int* lowest) noexcept nogil:
        self.inner.select_orders(lowest)

    cdef double cost(self, int m) noexcept nogil:
        return self.inner.cost(m)
