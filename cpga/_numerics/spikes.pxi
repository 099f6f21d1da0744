"""Additive outliers among innovations, taken out one by one in order of time."""

import numpy as np

from libc.math cimport copysign, fabs

from cpga._runtime cimport address


def without_spikes(innovations, echoes, double limit):
    """An innovation beyond the limit is a spike unless half of it is still there one value later.

    A spike is cut down to the limit, or to 0 if it is twice as large. A spike of 1 adds `echoes` to
    the innovations that follow, so those are taken out too. The last value is taken for a spike
    until the next is known. Each row of a matrix is a series.
    """
    cleaned = np.array(innovations, dtype=float, order="C")
    cdef Py_ssize_t n = np.shape(cleaned)[np.ndim(cleaned) - 1], size = cleaned.size
    cdef Py_ssize_t lags = len(echoes), t, k, left
    cdef double* e = <double*>address(cleaned)
    cdef const double* echo = <double*>address(echoes)
    cdef double excess
    with nogil:
        for t in range(size):
            if fabs(e[t]) <= limit:
                continue
            left = n - 1 - t % n
            if left and (e[t + 1] - echo[0] * e[t]) / e[t] >= 0.5:
                continue
            excess = e[t] if fabs(e[t]) > 2 * limit else e[t] - copysign(limit, e[t])
            e[t] -= excess
            for k in range(min(lags, left)):
                e[t + 1 + k] -= echo[k] * excess
    return cleaned
