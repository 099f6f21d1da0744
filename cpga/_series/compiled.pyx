"""Medians, peaks and standardising, for one-dimensional values with no NaN."""

import numpy as np

from libc.math cimport NAN, fabs, frexp, ldexp, sqrt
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


cdef inline Py_ssize_t rank_in(const double* ordered, Py_ssize_t n, double value) noexcept nogil:
    """The first place of a value that is among them."""
    cdef Py_ssize_t low = 0, half
    while n > 1:
        half = n // 2
        low += half * (ordered[low + half - 1] < value)
        n -= half
    return low


def median(values):
    """numpy.median, whose own checks take longer than the work on a few hundred values."""
    copy = np.array(values, np.float64)
    return np.float64(median_in_place(<double*>address(copy), len(copy)))


def row_medians(rows):
    copy, medians = np.array(rows, np.float64, order="C"), np.empty(len(rows))
    cdef double* x = <double*>address(copy)
    cdef double* out = <double*>address(medians)
    cdef Py_ssize_t width = copy.shape[1], i
    for i in range(len(medians)):
        out[i] = median_in_place(x + i * width, width)
    return medians


def robust_sd(values):
    """A standard deviation from the median absolute deviation.

    Where so many values are tied that this is 0, the mean absolute deviation stands in.
    """
    copy = np.array(values, np.float64)
    return robust_sd_in_place(<double*>address(copy), len(copy))


def moving_medians(values, Py_ssize_t width):
    """The median of each run of so many values, where that is an odd number."""
    cdef Py_ssize_t n = len(values), t, i
    copy, ordered = np.array(values, np.float64), np.empty(width)
    medians = np.empty(max(0, n - width + 1))
    cdef const double* x = <double*>address(copy)
    cdef double* window = <double*>address(ordered)
    cdef double* out = <double*>address(medians)
    with nogil:
        for t in range(n):
            i = min(t, width - 1)
            if t >= width:  # the new value takes the oldest one's place, and moves to its own
                i = rank_in(window, width, x[t - width])
                while i < width - 1 and window[i + 1] < x[t]:
                    window[i] = window[i + 1]
                    i += 1
            while i and window[i - 1] > x[t]:
                window[i] = window[i - 1]
                i -= 1
            window[i] = x[t]
            if t >= width - 1:
                out[t - width + 1] = window[width // 2]
    return medians


def find_peaks(values, double height, Py_ssize_t reach):
    """Where a value is above the height, and none within reach is larger. Of ties, the first."""
    copy, peaks = np.array(values, np.float64), []
    cdef const double* x = <double*>address(copy)
    cdef Py_ssize_t n = len(copy), last = -reach - 1, t, s
    for t in range(n):
        if x[t] > height:
            for s in range(max(0, t - reach), min(n, t + reach + 1)):
                if x[s] > x[t]:
                    break
            else:
                if t - last > reach:
                    peaks.append(t)
                last = t
    return np.array(peaks, np.intp)


def centre_and_scale(values, bint robust):
    """z, and the exponent, centre and scale for which values = 2**exponent * (centre + scale * z)."""
    cdef Py_ssize_t n = len(values), t
    cdef int exponent
    if n == 0:
        raise ValueError("There are no values to standardise.")
    given, copy = np.ascontiguousarray(values, np.float64), np.empty(n)
    cdef const double* x = <double*>address(given)
    cdef double* z = <double*>address(copy)
    cdef double largest = 0, half, rest, centre = 0, scale = 1
    for t in range(n):
        largest = max(largest, fabs(x[t]))
    frexp(largest, &exponent)
    t = 1
    while t < n and x[t] == x[0]:
        t += 1
    if t == n:
        return np.zeros(n), exponent, ldexp(x[0], -exponent), scale
    # Two factors, since 2**-exponent may itself be too large for a float.
    half, rest = ldexp(1, -(exponent // 2)), ldexp(1, exponent // 2 - exponent)
    for t in range(n):
        z[t] = x[t] * half * rest
    centre = median(copy) if robust else np.add.reduce(copy) / n
    for t in range(n):
        z[t] -= centre
    scale = sqrt(np.einsum("i,i", copy, copy) / n)
    for t in range(n):
        z[t] /= scale
    return copy, exponent, centre, scale
