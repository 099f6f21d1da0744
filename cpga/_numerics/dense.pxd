# Dense linear algebra for the few rows that ARMA orders give. Matrices are k by k, row by row.
from libc.math cimport sqrt


cdef inline void cholesky(double* a, int k) noexcept nogil:
    """The lower factor, in place. A direction with no positive variance gets a zero column."""
    cdef int i, j, l
    cdef double v, inverse
    for j in range(k):
        v = a[j * k + j]
        for l in range(j):
            v -= a[j * k + l] * a[j * k + l]
        v = sqrt(v) if v > 1e-14 * abs(a[j * k + j]) + 1e-24 else 0
        a[j * k + j] = v
        inverse = 1 / v if v > 0 else 0
        for i in range(j + 1, k):
            v = a[i * k + j]
            for l in range(j):
                v -= a[i * k + l] * a[j * k + l]
            a[i * k + j] = v * inverse
            a[j * k + i] = 0


cdef inline void forward(const double* factor, double* x, int k) noexcept nogil:
    cdef int i, j
    for i in range(k):
        for j in range(i):
            x[i] -= factor[i * k + j] * x[j]
        x[i] = x[i] / factor[i * k + i] if factor[i * k + i] > 0 else 0


cdef inline void solve(const double* factor, double* x, int k) noexcept nogil:
    cdef int i, j
    forward(factor, x, k)
    for i in range(k - 1, -1, -1):
        for j in range(i + 1, k):
            x[i] -= factor[j * k + i] * x[j]
        x[i] = x[i] / factor[i * k + i] if factor[i * k + i] > 0 else 0


cdef inline double inner(const double* x, const double* y, int k) noexcept nogil:
    cdef double total = 0
    cdef int i
    for i in range(k):
        total += x[i] * y[i]
    return total
