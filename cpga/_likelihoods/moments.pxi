"""The sufficient statistics of an autoregression on any stretch of a series, in O(p^2)."""

import numpy as np

from cpga._runtime cimport address


cdef class Moments:
    def __init__(self, y, int lags, double floor):
        self.n, self.lags, self.floor = len(y), lags, floor
        running = np.zeros((self.n + 1, lags + 2))
        np.cumsum(y, out=running[1:, 0])
        for k in range(min(lags + 1, self.n)):
            np.cumsum(y[:self.n - k] * y[k:], out=running[1:self.n - k + 1, k + 1])
        self.arrays = y, running
        self.y, self.sums = <double*>address(y), <double*>address(running)

    cdef void of(self, int a, int b, int p, bint centred, double* out) noexcept nogil:
        cdef Py_ssize_t stride = self.lags + 2
        cdef const double* sums = self.sums
        cdef double* first = out + 1
        cdef double* second = first + p + 1
        cdef double count = b - a - p, v
        cdef double centre = (sums[b * stride] - sums[a * stride]) / (b - a) if centred else 0
        cdef int i, j, t
        for i in range(p + 1):
            first[i] = sums[(b - i) * stride] - sums[(a + p - i) * stride] - count * centre
            for j in range(i + 1):
                second[i * (p + 1) + j] = second[j * (p + 1) + i] = (
                    sums[(b - i) * stride + i - j + 1] - sums[(a + p - i) * stride + i - j + 1]
                    - centre * (first[i] + first[j] + count * centre)
                )
        out[0] = centre
        if max(second[0], count * self.floor) > 1e-8 * sums[b * stride + 1]:
            return
        for i in range(p + 1):  # the running sums cancelled: go back to the data
            v = 0
            for t in range(a + p, b):
                v += self.y[t - i] - centre
            first[i] = v
            for j in range(i + 1):
                v = 0
                for t in range(a + p, b):
                    v += (self.y[t - i] - centre) * (self.y[t - j] - centre)
                second[i * (p + 1) + j] = second[j * (p + 1) + i] = v
