"""Medians of values with no NaN. analyze takes hundreds, of arrays so short that NumPy's own cost
mostly its preparations."""

import numpy as np

from libc.math cimport NAN, fabs
from libc.stdint cimport uint64_t

from cpga._runtime cimport address


cdef inline Py_ssize_t split(double* x, Py_ssize_t low, Py_ssize_t high, double pivot,
                             bint with_ties) noexcept nogil:
    """Move the values below the pivot to the front, with no branch. Returns where they end."""
    cdef Py_ssize_t i
    cdef double value
    for i in range(low, high):
        value = x[i]
        x[i] = x[low]
        x[low] = value
        low += (not value > pivot) if with_ties else value < pivot
    return low


cdef void select(double* x, Py_ssize_t n, Py_ssize_t k) noexcept nogil:
    """Hoare's (1961) selection: put the value of rank k at k, with no larger one before it."""
    cdef Py_ssize_t low = 0, high = n, end, i
    cdef uint64_t state = n
    cdef double three[3]
    cdef double pivot
    while high - low > 1:
        for i in range(3):  # at scattered places, so that no pattern in a series makes it slow
            state = state * 6364136223846793005ULL + 1442695040888963407ULL  # Knuth's generator
            three[i] = x[low + <Py_ssize_t>(((state >> 32) * <uint64_t>(high - low)) >> 32)]
        pivot = max(min(three[0], three[1]), min(max(three[0], three[1]), three[2]))
        end = split(x, low, high, pivot, False)
        if end == low:
            end = split(x, low, high, pivot, True)
            if k < end:
                return
        if k < end:
            high = end
        else:
            low = end


cdef double median_in_place(double* x, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t half = n // 2, i
    if n == 0:
        return NAN
    select(x, n, half)
    if n % 2:
        return x[half]
    cdef double below = x[0]
    for i in range(1, half):
        below = max(below, x[i])
    return (below + x[half]) / 2


cdef double robust_sd_in_place(double* x, Py_ssize_t n) noexcept nogil:
    cdef double middle = median_in_place(x, n), total = 0
    cdef Py_ssize_t i
    for i in range(n):
        x[i] = fabs(x[i] - middle)
        total += x[i]
    middle = median_in_place(x, n)
    return middle / 0.6745 if middle > 1e-9 * total / n else total / n / 0.7979


def median(values):
    copy = np.array(values, np.float64)
    return median_in_place(<double*>address(copy), len(copy))


def row_medians(table):
    copy, medians = np.array(table, np.float64, order="C"), np.empty(len(table))
    cdef double* x = <double*>address(copy)
    cdef double* out = <double*>address(medians)
    cdef Py_ssize_t width = copy.shape[1], i
    for i in range(len(copy)):
        out[i] = median_in_place(x + i * width, width)
    return medians


def robust_sd(values):
    """A standard deviation from the median absolute deviation.

    Where so many values are tied that this is 0, the mean absolute deviation stands in.
    """
    copy = np.array(values, np.float64)
    return robust_sd_in_place(<double*>address(copy), len(copy))
