"""A score in which changes at known dates cost less."""

cimport cython

from cpga._contract.scorer cimport Scorer
from cpga._runtime cimport address


@cython.final
cdef class DiscountedScorer(Scorer):
    cdef Scorer inner
    cdef const double* discounts  # by position
    cdef object owned

    def __init__(self, Scorer inner, discounts):
        self.inner, self.watch, self.surrogate = inner, inner.watch, inner.surrogate
        self.owned, self.discounts = discounts, <double*>address(discounts)

    cdef double discount(self, const int* tau, int m) noexcept nogil:
        cdef double total = 0
        cdef int j
        for j in range(m):
            total += self.discounts[tau[j]]
        return total

    cdef double score(self, const int* tau, int m, const int* orders, double cutoff) noexcept nogil:
        cdef double discount = self.discount(tau, m)
        return self.inner.score(tau, m, orders, cutoff + discount) - discount

    cdef double definitive(self, const int* tau, int m, const int* orders) noexcept nogil:
        return self.inner.definitive(tau, m, orders) - self.discount(tau, m)

    cdef double cost(self, int m) noexcept nogil:
        return self.inner.cost(m)
