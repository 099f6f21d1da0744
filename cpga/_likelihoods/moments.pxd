from libc.math cimport log


cdef class Moments:
    # Running sums of a series and of its lagged products. Read-only, and shared by all islands.
    cdef readonly int n
    cdef int lags
    cdef double floor          # the least variance of a regime
    cdef const double* y
    cdef const double* sums    # n + 1 rows: the sum of y, then of y_t y_{t+k} for k = 0..lags
    cdef object arrays
    # Fill `out` with a centre c, then s_i = sum (y_{t-i} - c) for i = 0..p, then the matrix
    # sum (y_{t-i} - c)(y_{t-j} - c), all over a + p <= t < b. c is the mean of [a, b) or 0.
    cdef void of(self, int a, int b, int p, bint centred, double* out) noexcept nogil


cdef inline int moment_size(int p) noexcept nogil:
    return 1 + (p + 1) * (p + 2)


cdef inline double floored(double mean_square, double floor) noexcept nogil:
    """log v + mean_square / v - 1 at its best variance v, which may not be below the floor."""
    return log(mean_square) if mean_square > floor else log(floor) + mean_square / floor - 1
