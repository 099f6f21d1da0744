"""Least squares by LDL' on a banded matrix with a dense border."""

import numpy as np

from libc.math cimport INFINITY, NAN

from cpga._runtime cimport Watch, address
from cpga._numerics.vector cimport axpy, dot

cdef enum:
    WIDE = 20  # entries of a row, from which a call to a vectorised loop pays


cdef inline void take_multiple(double v, const double* x, double* row, int size) noexcept nogil:
    cdef int j
    if size < WIDE:
        for j in range(size):
            row[j] -= v * x[j]
    elif v != 0:  # as it is for most seasons' indicators
        axpy(-v, x, row, size)


cdef class NormalEquations:
    def __init__(self, Watch watch):
        self.memory = Scratch(watch)

    cdef bint shape(self, int local, int width, int border) noexcept nogil:
        self.local, self.width, self.border = local, width, border
        self.size = <size_t>local * (width + 1 + border) + border * border
        self.band = self.memory.doubles(self.size + 2 * (local + border))
        if self.band == NULL:
            return False
        self.edge = self.band + <size_t>local * (width + 1)
        self.corner = self.edge + <size_t>local * border
        self.beta = self.band + self.size
        self.pivots = self.beta + local + border
        return True

    cdef void downdate(self, int first, int count, const double* values, double weight) noexcept nogil:
        cdef int border = self.border, i, j
        cdef const double* outer = values + count
        cdef double* row
        cdef double v
        for i in range(count):
            v = weight * values[i]
            row = self.band + <size_t>(first + i) * (self.width + 1)
            for j in range(i + 1):
                row[j] -= v * values[i - j]
            take_multiple(v, outer, self.edge + <size_t>(first + i) * border, border)
        for i in range(border):
            take_multiple(weight * outer[i], outer, self.corner + i * border, i + 1)

    cdef void downdate_listed(self, int first, int count, const double* values, double weight,
                              const int* listed, int shared) noexcept nogil:
        cdef const double* outer = values + count
        cdef int i, j
        cdef double v
        for i in range(count):
            v = weight * values[i]
            for j in range(i + 1):
                self.band[<size_t>(first + i) * (self.width + 1) + j] -= v * values[i - j]
            for j in range(shared):
                self.edge[<size_t>(first + i) * self.border + listed[j]] -= v * outer[j]
        for i in range(shared):
            v = weight * outer[i]
            for j in range(i + 1):
                self.corner[max(listed[i], listed[j]) * self.border + min(listed[i], listed[j])] -= (
                    v * outer[j]
                )

    cdef double reduce(self) noexcept nogil:
        cdef int width = self.width, border = self.border, stride = width + 1, i, k, l, c, d, reach
        cdef double* corner = self.corner
        cdef double* pivots = self.pivots
        cdef double* outer = pivots + self.local
        cdef double* row
        cdef double* above
        cdef double* edge
        cdef double v, pivot
        for c in range(border):
            outer[c] = corner[c * border + c]
        for i in range(self.local):
            row, edge = self.band + <size_t>i * stride, self.edge + <size_t>i * border
            reach = min(i, width)
            for k in range(reach - 1, 0, -1):  # row[k] becomes L D
                above = row - k * stride
                v = row[k]
                for l in range(k + 1, reach + 1):
                    v -= row[l] * above[l - k]
                row[k] = v
            pivot = row[0]
            for k in range(1, reach + 1):  # and now L
                v = row[k] * pivots[i - k]
                pivot -= v * row[k]
                row[k] = v
                for c in range(border):
                    edge[c] -= v * edge[c - k * border]
            if self.lenient and pivot <= 1e-8 * (row[0] + 1):
                pivot = INFINITY
            if not pivot > 1e-13 * row[0]:
                return NAN
            pivots[i] = pivot = 1 / pivot
            for c in range(border):
                take_multiple(edge[c] * pivot, edge, corner + c * border, c + 1)
        for c in range(border):
            row = corner + c * border
            for d in range(1, min(c, WIDE)):
                v = row[d]
                for l in range(d):
                    v -= row[l] * corner[d * border + l]
                row[d] = v
            for d in range(WIDE, c):
                row[d] -= dot(row, corner + d * border, d)
            for d in range(c):
                v = row[d] * outer[d]
                row[c] -= v * row[d]
                row[d] = v
            if c < border - 1:
                if not row[c] > 1e-10 * outer[c]:
                    return NAN
                outer[c] = 1 / row[c]
        return corner[border * border - 1]

    cdef void solve(self) noexcept nogil:
        cdef int border = self.border, shared = border - 1, i, k, c
        cdef double* beta = self.beta
        cdef double* gamma = beta + self.local
        cdef const double* edge
        cdef double v
        for c in range(shared - 1, -1, -1):
            v = self.corner[shared * border + c]
            for k in range(c + 1, shared):
                v -= self.corner[k * border + c] * gamma[k]
            gamma[c] = v
        for i in range(self.local - 1, -1, -1):
            edge = self.edge + <size_t>i * border
            v = edge[shared]
            for c in range(shared):
                v -= edge[c] * gamma[c]
            v *= self.pivots[i]
            for k in range(1, min(self.width, self.local - 1 - i) + 1):
                v -= self.band[<size_t>(i + k) * (self.width + 1) + k] * beta[i + k]
            beta[i] = v

    cdef double quadratic(self, double* contrast) noexcept nogil:
        """c' (X'X)^-1 c, after reduce(). Overwrites c."""
        cdef int border = self.border, i, k, c
        cdef double* outer = contrast + self.local
        cdef double total = 0
        for i in range(self.local):
            for k in range(1, min(i, self.width) + 1):
                contrast[i] -= self.band[<size_t>i * (self.width + 1) + k] * contrast[i - k]
            total += contrast[i] * contrast[i] * self.pivots[i]
            for c in range(border - 1):
                outer[c] -= self.edge[<size_t>i * border + c] * self.pivots[i] * contrast[i]
        for c in range(border - 1):
            for k in range(c):
                outer[c] -= self.corner[c * border + k] * outer[k]
            total += outer[c] * outer[c] * self.pivots[self.local + c]
        return total

    def variances(self, contrasts):
        """c' (X'X)^-1 c for each contrast, given as a pair of column indices and weights."""
        result, dense = np.empty(len(contrasts)), np.empty(self.local + self.border)
        for i, (indices, weights) in enumerate(contrasts):
            dense[:] = 0
            dense[indices] = weights
            result[i] = self.quadratic(<double*>address(dense))
        return result

    def coefficients(self):
        """After solve()."""
        return [self.beta[i] for i in range(self.local + self.border - 1)]
