"""The surrogate for weighted values, and for regressors whose coefficients change."""

cimport cython
from libc.string cimport memcpy, memset

from cpga._likelihoods.compiled cimport MOST_BASIS
from cpga._numerics.vector cimport axpy


@cython.final
cdef class ColumnsSurrogate(RegressionSurrogate):
    """Least squares on the prewhitened columns, leaving out the values that straddle a change."""

    cdef double* sums  # for each time, the lower triangle of the columns' and y's products so far
    cdef int width, cells

    cdef bint rebuild(self, const int* tau, int m, const double* beta) noexcept nogil:
        cdef double* series = self.series_memory.doubles(self.design.length)
        cdef int length = self.design.length, shared = self.design.border - 1, c
        if series == NULL:
            return False
        memcpy(series, self.design.columns + <size_t>shared * length, length * sizeof(double))
        for c in range(shared):
            axpy(-beta[(m + 1) * self.design.basis + c], self.design.columns + <size_t>c * length,
                 series, length)
        self.series = series
        return True

    cdef bint freeze(self, const int* tau, int m, const int* orders) noexcept nogil:
        cdef double row[MOST_BASIS + 1]
        cdef const double* column
        cdef int basis = self.design.basis, t, i, j
        if not self.refit(tau, m, orders):
            return False
        self.width, self.cells = basis + 1, (basis + 1) * (basis + 2) // 2
        self.loose = self.size > 1 or self.design.joined
        cdef double* sums = self.sum_memory.doubles(<size_t>self.cells * (self.n + 1))
        if sums == NULL:
            return False
        self.sums = sums
        memset(sums, 0, self.cells * sizeof(double))
        for t in range(self.n):
            for i in range(self.width):
                column = self.design.own + <size_t>i * self.design.length if i < basis else self.series
                row[i] = 0
                for j in range(min(t + 1, self.size)):
                    row[i] += self.weights[j] * column[self.design.times[t - j]]
                for j in range(i + 1):
                    sums[self.cells] = sums[0] + row[i] * row[j]
                    sums += 1
        return True

    cdef double span(self, int a, int b) noexcept nogil:
        cdef double gram[(MOST_BASIS + 1) * (MOST_BASIS + 1)]
        cdef int start = max(a, min(a + self.skip, b - self.width)), i, j, k
        cdef const double* low = self.sums + <size_t>self.cells * start
        cdef const double* high = self.sums + <size_t>self.cells * b
        cdef double pivot, share
        for i in range(self.cells):
            gram[i] = high[i] - low[i]
        for k in range(self.width - 1):
            pivot = gram[k * (k + 3) // 2]
            if pivot > 1e-12 * high[k * (k + 3) // 2]:  # or else it repeats the columns before it
                for i in range(k + 1, self.width):
                    share = gram[i * (i + 1) // 2 + k] / pivot
                    for j in range(k + 1, i + 1):
                        gram[i * (i + 1) // 2 + j] -= share * gram[j * (j + 1) // 2 + k]
        return gram[self.cells - 1] / self.variance + 1.5 * (start - a)
